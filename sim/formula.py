"""A SAT formula in conjunctive normal form."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from numpy.typing import ArrayLike, NDArray


@dataclass(frozen=True, eq=False)
class Formula:
    """Clauses of any length over the variables 1 to `n_variables`.

    Clause m is `literals[offsets[m]:offsets[m + 1]]`. As in DIMACS, -3 means "not variable 3".
    """

    n_variables: int
    literals: NDArray[np.int32]
    offsets: NDArray[np.int64]

    def __post_init__(self) -> None:
        # The compiled kernels index with these arrays unchecked.
        literals, offsets, n = self.literals, self.offsets, self.n_variables
        wrong = (literals == 0) | (literals > n) | (literals < -n)
        if wrong.any():
            raise ValueError(f"literal {literals[wrong][0]} names none of the variables 1 to {n}")
        if offsets[0] != 0 or offsets[-1] != len(literals) or (np.diff(offsets) < 0).any():
            raise ValueError("offsets must rise from 0 to the number of literals")

    @classmethod
    def from_clauses(cls, n_variables: int, clauses: Iterable[Sequence[int]]) -> "Formula":
        """Build a formula from lists of literals, such as `[[1, -2, 3], [2, -3]]`."""
        rows = list(clauses)
        literals = np.array([literal for row in rows for literal in row], dtype=np.int32)
        return cls(n_variables, literals, np.cumsum([0, *map(len, rows)], dtype=np.int64))

    @property
    def n_clauses(self) -> int:
        return len(self.offsets) - 1

    def clauses(self) -> Iterator[list[int]]:
        """Each clause as a list of literals."""
        literals = self.literals.tolist()
        return (literals[start:end] for start, end in pairwise(self.offsets.tolist()))

    def satisfied_by(self, assignment: ArrayLike) -> bool:
        """Whether every clause has a true literal; `assignment[0]` is variable 1."""
        values = np.asarray(assignment, dtype=bool)
        if values.shape != (self.n_variables,):
            raise ValueError(f"expected {self.n_variables} truth values, got {values.shape}")
        true = values[np.abs(self.literals) - 1] == (self.literals > 0)
        true_so_far = np.concatenate([[0], np.cumsum(true)])
        return bool((np.diff(true_so_far[self.offsets]) > 0).all())

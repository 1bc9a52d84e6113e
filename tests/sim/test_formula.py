from itertools import product

import numpy as np
import pytest

from sim import Formula


def test_satisfied_by_agrees_with_the_definition():
    clauses = [[1, -2], [2, 3, 3], [-1, 1], [-3, -1, 2, 4], [-4]]
    formula = Formula.from_clauses(4, clauses)
    assert list(formula.clauses()) == clauses
    for values in product([False, True], repeat=4):
        holds = all(any(values[abs(n) - 1] == (n > 0) for n in clause) for clause in clauses)
        assert formula.satisfied_by(values) == holds


def test_no_clauses_always_hold_and_an_empty_clause_never():
    assert Formula.from_clauses(0, []).satisfied_by([])
    assert not Formula.from_clauses(1, [[1], []]).satisfied_by([True])


def test_an_assignment_needs_every_variable():
    with pytest.raises(ValueError, match="expected 3 truth values"):
        Formula.from_clauses(3, [[1]]).satisfied_by([True])


@pytest.mark.parametrize(
    ("n_variables", "clauses", "message"),
    [
        (3, [[1, 0]], "literal 0 "),
        (3, [[4]], "literal 4 "),
        (3, [[-4]], "literal -4 "),
        (3, [[2**32 + 1]], "literal 4294967297 "),
        (3, [[1.5]], "whole numbers"),
        (3, [["1"]], "whole numbers"),
        (-1, [], "number of variables"),
        (2.5, [[1]], "number of variables"),
        (2**31, [[1]], "number of variables"),
    ],
)
def test_bad_clauses_are_named(n_variables, clauses, message):
    with pytest.raises(ValueError, match=message):
        Formula.from_clauses(n_variables, clauses)


@pytest.mark.parametrize("offsets", [[], [1, 3], [0, 2], [0, 4], [0, 2, 1, 3], [0, 1.5, 3]])
def test_offsets_must_cover_the_literals(offsets):
    with pytest.raises(ValueError, match="offsets"):
        Formula(3, np.array([1, 2, 3], np.int32), np.array(offsets))


def test_arrays_get_the_types_that_kernels_expect():
    formula = Formula(3, [1, -2, 3], np.array([0, 2, 3], np.uint8))
    assert (formula.literals.dtype, formula.offsets.dtype) == (np.int32, np.int64)
    assert list(formula.clauses()) == [[1, -2], [3]]

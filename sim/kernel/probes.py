"""Watch runs from inside the loop.

A probe is a named tuple of arrays, with a compiled function registered for its class. The loop
calls that function once per step, when v, the memories and C all belong to the same time and
`state.dt` is the step that led there. Without a probe the call is compiled away.
"""

from collections.abc import Callable
from typing import Any, NamedTuple

from numba import types
from numba.extending import overload

from sim.kernel.compiling import inlined
from sim.kernel.state import Floats, State

OBSERVERS: dict[type, Callable[..., None]] = {}


def observe(probe: Any, state: State) -> None:
    raise NotImplementedError("only compiled code can call observe()")


@overload(observe, strict=False, inline="always")
def _observe(probe: Any, state: Any) -> Callable[..., None]:
    if isinstance(probe, types.NoneType):
        return lambda probe, state: None
    observer = OBSERVERS[probe.instance_class]
    return lambda probe, state: observer(probe, state)


class History(NamedTuple):
    """The whole state, as [run, step, item], for as many steps as the arrays hold."""

    v: Floats
    memories: Floats
    cost: Floats
    dt: Floats


@inlined
def _copy(source: Floats, lane: int, target: Floats, run: int, step: int) -> None:
    for item in range(len(source)):
        target[run, step, item] = source[item, lane]


@inlined
def _record_history(history: History, s: State) -> None:
    for lane in range(len(s.run)):
        run, step = s.run[lane], s.step[lane]
        if run >= 0 and step < history.v.shape[1]:
            _copy(s.v, lane, history.v, run, step)
            _copy(s.memories, lane, history.memories, run, step)
            _copy(s.cost, lane, history.cost, run, step)
            _copy(s.dt, lane, history.dt, run, step)


OBSERVERS[History] = _record_history

"""exp and log from IEEE operations alone. A C library's differ between machines in the last bit."""

import math
from collections.abc import Callable, Sequence
from functools import reduce

from sim.expression import Program, Value, apply, as_value, maximum, minimum, record, where

# ln 2 in two parts. The first has nine bits, so its product with any exponent is exact.
_LN2_HIGH = 355 / 512
_LN2_LOW = math.log(2) - _LN2_HIGH

_NO_FRACTION = 1.5 * 2**23  # a float32 this large holds a whole number, in its lowest bits


def _exp(x: Value) -> Value:
    """2^n e^r, with x = n ln 2 + r and |r| ≤ (ln 2)/2."""
    x = minimum(maximum(x, -105), 89)  # beyond these the result is 0 or infinite
    n = _rounded(x * (1 / math.log(2)))
    r = x - n * _LN2_HIGH - n * _LN2_LOW
    series = 1 + (r + r * r * _polynomial(r, [1 / math.factorial(i) for i in range(2, 8)]))
    half = _rounded(n * 0.5)  # 2^n itself may not be a normal float32
    return series * _power_of_two(half) * _power_of_two(n - half)


def _log(x: Value) -> Value:
    """n ln 2 + ln(1 + f), with x = 2^n (1 + f), and ln(1 + f) = 2 artanh(f / (2 + f))."""
    subnormal = x < 2.0**-126
    normal = where(subnormal, x * 2.0**23, x)
    mantissa = apply("mantissa", normal)
    high = mantissa > math.sqrt(2)
    n = apply("exponent_bits", normal) - where(subnormal, 127 + 23, 127) + high
    f = where(high, mantissa * 0.5, mantissa) - 1
    s = f / (2 + f)
    tail = s * s * _polynomial(s * s, [2 / 3, 2 / 5, 2 / 7, 2 / 9])
    result = n * _LN2_HIGH + (f - (s * (f - tail) - n * _LN2_LOW))
    return where(x > 0, where(x < math.inf, result, x), where(x == 0, -math.inf, math.nan))


def _rounded(x: Value) -> Value:
    return x + _NO_FRACTION - _NO_FRACTION


def _power_of_two(n: Value) -> Value:
    return apply("shift_to_exponent", n + (_NO_FRACTION + 127))


def _polynomial(x: Value, coefficients: Sequence[float]) -> Value:
    *lower, highest = coefficients
    return reduce(lambda total, c: total * x + c, reversed(lower), as_value(highest))


def _program(function: Callable[[Value], Value]) -> Program:
    x = Value("input")
    return record([x], [function(x)])


EXPANSIONS = {"exp": _program(_exp), "log": _program(_log)}

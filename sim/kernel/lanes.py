"""A Numba type for an LLVM vector of float32, and its arithmetic.

Every operation is one IEEE operation in each lane, so all widths and CPUs give the same bits.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, models, overload, register_model

_INT32 = ir.IntType(32)


class Lanes(types.Type):
    def __init__(self, width: int) -> None:
        self.width = width
        super().__init__(f"Lanes{width}")


def vector_type(width: int) -> ir.Type:
    """One lane is a plain float, so that LLVM may vectorise its loops along the clauses."""
    return ir.FloatType() if width == 1 else ir.VectorType(ir.FloatType(), width)


@register_model(Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, lanes: Lanes) -> None:
        super().__init__(manager, lanes, vector_type(lanes.width))


def filled(kind: ir.Type, number: float) -> ir.Constant:
    return ir.Constant(kind, [number] * kind.count if isinstance(kind, ir.VectorType) else number)


def _llvm(name: str) -> Callable[..., Any]:
    def call(builder: ir.IRBuilder, a: Any) -> Any:
        signature = ir.FunctionType(a.type, [a.type])
        suffix = f"v{a.type.count}f32" if isinstance(a.type, ir.VectorType) else "f32"
        function = cgutils.get_or_insert_function(
            builder.module, signature, f"llvm.{name}.{suffix}"
        )
        return builder.call(function, [a])

    return call


def _comparison(symbol: str) -> Callable[..., Any]:
    def compare(builder: ir.IRBuilder, a: Any, b: Any) -> Any:
        holds = builder.fcmp_unordered if symbol == "!=" else builder.fcmp_ordered
        return builder.uitofp(holds(symbol, a, b), a.type)

    return compare


def _where(builder: ir.IRBuilder, condition: Any, a: Any, b: Any) -> Any:
    return builder.select(builder.fcmp_unordered("!=", condition, filled(a.type, 0)), a, b)


def _bits(builder: ir.IRBuilder, a: Any) -> Any:
    several = isinstance(a.type, ir.VectorType)
    return builder.bitcast(a, ir.VectorType(_INT32, a.type.count) if several else _INT32)


def _exponent_bits(builder: ir.IRBuilder, a: Any) -> Any:
    bits = _bits(builder, a)
    return builder.sitofp(builder.lshr(bits, filled(bits.type, 23)), a.type)


def _mantissa(builder: ir.IRBuilder, a: Any) -> Any:
    """From 1 to 2: the number with the exponent of 1."""
    bits = _bits(builder, a)
    fraction = builder.and_(bits, filled(bits.type, 2**23 - 1))
    return builder.bitcast(builder.or_(fraction, filled(bits.type, 127 << 23)), a.type)


def _shift_to_exponent(builder: ir.IRBuilder, a: Any) -> Any:
    bits = _bits(builder, a)
    return builder.bitcast(builder.shl(bits, filled(bits.type, 23)), a.type)


# The operations of a `Program`. `min` and `max` have the form of x86's own instructions.
OPERATIONS: dict[str, Callable[..., Any]] = {
    "add": ir.IRBuilder.fadd,
    "sub": ir.IRBuilder.fsub,
    "mul": ir.IRBuilder.fmul,
    "div": ir.IRBuilder.fdiv,
    "neg": ir.IRBuilder.fneg,
    "abs": _llvm("fabs"),
    "sqrt": _llvm("sqrt"),
    "min": lambda builder, a, b: builder.select(builder.fcmp_ordered("<", b, a), b, a),
    "max": lambda builder, a, b: builder.select(builder.fcmp_ordered(">", b, a), b, a),
    "lt": _comparison("<"),
    "le": _comparison("<="),
    "eq": _comparison("=="),
    "ne": _comparison("!="),
    "where": _where,
    "exponent_bits": _exponent_bits,
    "mantissa": _mantissa,
    "shift_to_exponent": _shift_to_exponent,
}


def _emit(op: str) -> Callable[..., Any]:
    return lambda context, builder, signature, args: OPERATIONS[op](builder, *args)


def _binary(op: str) -> Any:
    @intrinsic
    def binary(typing: Any, a: Lanes, b: Lanes) -> Any:
        return a(a, b), _emit(op)

    return binary


minimum = _binary("min")
maximum = _binary("max")
equal = _binary("eq")


@intrinsic
def magnitude(typing: Any, a: Lanes) -> Any:
    return a(a), _emit("abs")


@intrinsic
def where(typing: Any, condition: Lanes, a: Lanes, b: Lanes) -> Any:
    return a(condition, a, b), _emit("where")


def _overload_operator(symbol: Callable[..., Any], op: str) -> None:
    binary = _binary(op)

    @overload(symbol, strict=False, inline="always")
    def implementation(a: Any, b: Any) -> Any:
        return (lambda a, b: binary(a, b)) if isinstance(a, Lanes) and a == b else None


_overload_operator(operator.add, "add")
_overload_operator(operator.sub, "sub")
_overload_operator(operator.mul, "mul")
_overload_operator(operator.truediv, "div")


@intrinsic
def in_lane(typing: Any, values: Lanes, lane: types.Integer) -> Any:
    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return args[0] if values.width == 1 else builder.extract_element(*args)

    return types.float32(values, types.intp), codegen

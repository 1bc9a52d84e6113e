"""What the loop is compiled for, a model and a width, and the operations that depend on it.

The loop takes a `Variant` as its first argument. It is empty at run time: its Numba type carries
the width and the model's programs, so Numba specialises the one source for each variant.
"""

from collections.abc import Iterable, Iterator
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import NativeValue, intrinsic, models, register_model, unbox

from sim.equations import Equations
from sim.expression import Program
from sim.kernel.elementary import EXPANSIONS
from sim.kernel.lanes import OPERATIONS, Lanes, filled, vector_type


class VariantType(types.Type):
    def __init__(self, equations: Equations, width: int) -> None:
        self.equations, self.width = equations, width
        super().__init__(f"Variant_{equations.fingerprint}_{width}")

    @property
    def lanes(self) -> Lanes:
        return Lanes(self.width)

    def several(self, count: int) -> types.Type:
        return types.Tuple([self.lanes] * count)


class Variant:
    def __init__(self, equations: Equations, width: int) -> None:
        self._numba_type_ = VariantType(equations, width)


register_model(VariantType)(models.OpaqueModel)


@unbox(VariantType)
def _unbox(variant: VariantType, obj: Any, c: Any) -> NativeValue:
    return NativeValue(c.context.get_dummy_value())


@intrinsic
def splat(typing: Any, k: VariantType, number: types.Number) -> Any:
    """The same number in every lane."""

    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        if k.width == 1:
            return args[1]
        vector = filled(vector_type(k.width), 0)
        for lane in range(k.width):
            vector = builder.insert_element(vector, args[1], ir.IntType(32)(lane))
        return vector

    return k.lanes(k, types.float32), codegen


def _rows(context: Any, builder: ir.IRBuilder, signature: Any, args: Any, count: int) -> list[Any]:
    """Pointers to the `count` vectors of one item, for the arguments (variant, array, item)."""
    data = context.make_array(signature.args[1])(context, builder, args[1]).data
    vectors = builder.bitcast(data, vector_type(signature.args[0].width).as_pointer())
    first = builder.mul(args[2], args[2].type(count))
    return [builder.gep(vectors, [builder.add(first, first.type(i))]) for i in range(count)]


@intrinsic
def load(typing: Any, k: VariantType, array: types.Array, item: types.Integer) -> Any:
    """`array[item, :]` of an aligned [item, lane] array."""

    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return builder.load(_rows(context, builder, signature, args, 1)[0], align=4 * k.width)

    return k.lanes(k, array, types.intp), codegen


@intrinsic
def store(typing: Any, k: VariantType, array: types.Array, item: types.Integer, x: Lanes) -> Any:
    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        builder.store(args[3], _rows(context, builder, signature, args, 1)[0], align=4 * k.width)

    return types.void(k, array, types.intp, x), codegen


@intrinsic
def prefetch(typing: Any, k: VariantType, array: types.Array, item: types.Integer) -> Any:
    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        row = builder.bitcast(_rows(context, builder, signature, args, 1)[0], cgutils.voidptr_t)
        i32 = ir.IntType(32)
        kind = ir.FunctionType(ir.VoidType(), [row.type, i32, i32, i32])
        function = cgutils.get_or_insert_function(builder.module, kind, "llvm.prefetch.p0")
        builder.call(function, [row, i32(0), i32(3), i32(1)])  # to read, for all caches, data

    return types.void(k, array, types.intp), codegen


def _load_several(k: VariantType, array: types.Array, count: int) -> Any:
    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        rows = _rows(context, builder, signature, args, count)
        values = [builder.load(row, align=4 * k.width) for row in rows]
        return context.make_tuple(builder, signature.return_type, values)

    return k.several(count)(k, array, types.intp), codegen


@intrinsic
def load_constants(typing: Any, k: VariantType, array: types.Array, item: types.Integer) -> Any:
    return _load_several(k, array, len(k.equations.parameters) + len(k.equations.memories))


@intrinsic
def load_memories(typing: Any, k: VariantType, array: types.Array, item: types.Integer) -> Any:
    """`array[item, :, :]` of an aligned [clause, memory, lane] array, as a tuple."""
    return _load_several(k, array, len(k.equations.memories))


@intrinsic
def store_memories(
    typing: Any, k: VariantType, array: types.Array, item: types.Integer, x: types.BaseTuple
) -> Any:
    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> None:
        rows = _rows(context, builder, signature, args, len(x))
        for row, value in zip(rows, cgutils.unpack_tuple(builder, args[3], len(x)), strict=True):
            builder.store(value, row, align=4 * k.width)

    return types.void(k, array, types.intp, x), codegen


def _flattened(builder: ir.IRBuilder, signature: Any, args: Any) -> Iterator[Any]:
    for kind, value in zip(signature.args[1:], args[1:], strict=True):
        several = isinstance(kind, types.BaseTuple)
        yield from cgutils.unpack_tuple(builder, value, len(kind)) if several else [value]


def _inline(program: Program, builder: ir.IRBuilder, inputs: Iterable[Any]) -> list[Any]:
    values = list(inputs)
    for step in program.steps:
        operands = [values[i] for i in step.operands]
        if step.op == "constant":
            values.append(filled(values[0].type, step.constant))
        elif step.op in EXPANSIONS:
            values.extend(_inline(EXPANSIONS[step.op], builder, operands))
        else:
            values.append(OPERATIONS[step.op](builder, *operands))
    return [values[i] for i in program.outputs]


@intrinsic
def force(typing: Any, k: VariantType, p: Any, x: Any, C: Lanes, own: Lanes, others: Lanes) -> Any:
    """The model's push on one literal. LLVM shares what a clause's literals have in common."""

    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        return _inline(k.equations.force, builder, _flattened(builder, signature, args))[0]

    return k.lanes(k, p, x, C, own, others), codegen


@intrinsic
def advance(typing: Any, k: VariantType, p: Any, x: Any, C: Lanes, dt: Lanes) -> Any:
    """The model's memories one Euler step later."""

    def codegen(context: Any, builder: ir.IRBuilder, signature: Any, args: Any) -> Any:
        advanced = _inline(k.equations.advance, builder, _flattened(builder, signature, args))
        return context.make_tuple(builder, x, advanced)

    return x(k, p, x, C, dt), codegen

"""Vectors of 64 bytes for Numba, which LLVM maps to whatever instructions the host has.

Numba's own integers widen to 64 bits at every step, and its auto-vectorizer gives up on indexed
rows. Inside compiled code a vector takes + - * / ^ & < and ==, lane by lane.
The functions here exist only in compiled code, and check no bounds.
"""

import operator
from collections.abc import Callable
from typing import Any

from llvmlite import ir
from numba import extending, types
from numba.core import cgutils
from numba.extending import lower_builtin, models, register_model, type_callable

VECTOR_BYTES = 64
_WORD = ir.IntType(64)
# Untyped, because a caller leaves out an intrinsic's first argument.
intrinsic: Callable[[Any], Any] = extending.intrinsic


class Vector(types.Type):
    """Lanes of `dtype`, or of truth values."""

    def __init__(self, dtype: Any, lanes: int) -> None:
        self.dtype = dtype
        self.lanes = lanes
        self.is_float = isinstance(dtype, types.Float)
        super().__init__(f"Vector({dtype}, {self.lanes})")

    @property
    def mask(self) -> "Vector":
        return Vector(types.boolean, self.lanes)

    @property
    def integers(self) -> Any:
        """The LLVM type of the same bits, as integers."""
        return ir.VectorType(ir.IntType(self.dtype.bitwidth), self.lanes)


@register_model(Vector)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, vector: Vector) -> None:
        truth = vector.dtype == types.boolean
        lane = ir.IntType(1) if truth else manager.lookup(vector.dtype).get_value_type()
        super().__init__(manager, vector, ir.VectorType(lane, vector.lanes))


def _row_bytes(array: Any) -> int:
    """An array of shape (rows, lanes, 1) has vectors of half the size.

    A width must be known when compiling, and of a shape Numba then knows only its length.
    """
    return VECTOR_BYTES // 2 if array.ndim == 3 else VECTOR_BYTES


def _row_of(array: Any) -> Vector:
    return Vector(array.dtype, _row_bytes(array) * 8 // array.dtype.bitwidth)


def _binary(operation: Any, emit: Callable[..., Any], *, compares: bool = False) -> None:
    def result(left: Any, right: Any) -> Vector | None:
        if isinstance(left, Vector) and left == right:
            return left.mask if compares else left
        return None

    def lower(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return emit(builder, signature.args[0], *values)

    type_callable(operation)(lambda context: result)
    lower_builtin(operation, Vector, Vector)(lower)


def _compare(builder: Any, vector: Vector, relation: str, left: Any, right: Any) -> Any:
    return (builder.fcmp_ordered if vector.is_float else builder.icmp_signed)(relation, left, right)


def _xor(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    bits = [builder.bitcast(value, vector.integers) for value in (left, right)]
    return builder.bitcast(builder.xor(*bits), left.type)


_binary(operator.add, lambda b, v, x, y: b.fadd(x, y) if v.is_float else b.add(x, y))
_binary(operator.sub, lambda b, v, x, y: b.fsub(x, y) if v.is_float else b.sub(x, y))
_binary(operator.mul, lambda b, v, x, y: b.fmul(x, y) if v.is_float else b.mul(x, y))
_binary(operator.truediv, lambda b, v, x, y: b.fdiv(x, y))
_binary(operator.xor, _xor)
_binary(operator.and_, lambda b, v, x, y: b.and_(x, y))
_binary(operator.lt, lambda b, v, x, y: _compare(b, v, "<", x, y), compares=True)
_binary(operator.eq, lambda b, v, x, y: _compare(b, v, "==", x, y), compares=True)


def minimum(left: Any, right: Any) -> Any:
    """The smaller of each pair of lanes."""


def maximum(left: Any, right: Any) -> Any:
    """The larger of each pair of lanes."""


_binary(minimum, lambda b, v, x, y: b.select(_compare(b, v, "<", x, y), x, y))
_binary(maximum, lambda b, v, x, y: b.select(_compare(b, v, ">", x, y), x, y))


def saturated_difference(left: Any, right: Any) -> Any:
    """left − right, which stops at the ends of an integer lane's range."""


def _saturated_difference(builder: Any, vector: Vector, left: Any, right: Any) -> Any:
    if vector.is_float:
        return builder.fsub(left, right)
    name = f"llvm.ssub.sat.v{vector.lanes}i{vector.dtype.bitwidth}"
    kind = ir.FunctionType(left.type, [left.type] * 2)
    return builder.call(cgutils.get_or_insert_function(builder.module, kind, name), [left, right])


_binary(saturated_difference, _saturated_difference)


def _address(context: Any, builder: Any, signature: Any, values: Any, by_row: bool) -> Any:
    """The vector that lies so many rows, or else bytes, into a contiguous array."""
    array, index = signature.args[:2]
    step = _row_bytes(array) if by_row else 1
    data = context.make_array(array)(context, builder, values[0]).data
    offset = builder.mul(context.cast(builder, values[1], index, types.int64), _WORD(step))
    start = builder.gep(builder.bitcast(data, ir.IntType(8).as_pointer()), [offset], inbounds=True)
    return builder.bitcast(start, context.get_value_type(_row_of(array)).as_pointer())


def _memory_access(*, by_row: bool) -> tuple[Any, Any]:
    def loader(typing: Any, array: Any, index: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
            return builder.load(_address(context, builder, signature, values, by_row), align=1)

        return _row_of(array)(array, index), emit

    def storer(typing: Any, array: Any, index: Any, vector: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, values: Any) -> None:
            builder.store(values[2], _address(context, builder, signature, values, by_row), align=1)

        return types.void(array, index, _row_of(array)), emit

    return intrinsic(loader), intrinsic(storer)


load, store = _memory_access(by_row=True)
"""By row, in an array whose rows are vectors."""
load_at, store_at = _memory_access(by_row=False)
"""By byte offset, in any contiguous array."""


def _broadcast(builder: Any, kind: Any, lane: Any) -> Any:
    first = builder.insert_element(kind(ir.Undefined), lane, _WORD(0))
    return builder.shuffle_vector(first, first, ir.VectorType(ir.IntType(32), kind.count)(None))


@intrinsic
def splat(typing: Any, array: Any, number: Any) -> Any:
    """`number` in every lane of a vector of the array's type."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        lane = context.cast(builder, values[1], number, array.dtype)
        return _broadcast(builder, context.get_value_type(signature.return_type), lane)

    return _row_of(array)(array, number), emit


@intrinsic
def where(typing: Any, mask: Any, chosen: Any, otherwise: Any) -> Any:
    return chosen(chosen.mask, chosen, chosen), lambda c, builder, s, values: builder.select(
        *values
    )


@intrinsic
def sign_bits(typing: Any, vector: Any) -> Any:
    """The mask of lanes whose top bit is set. Unlike `< 0`, it has a meaning after `^`."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.bitcast(values[0], vector.integers)
        return builder.icmp_signed("<", bits, vector.integers(None))

    return vector.mask(vector), emit


@intrinsic
def shift_down(typing: Any, vector: Any, places: Any) -> Any:
    """Each lane's bits moved down by a constant, with zeros coming in."""
    if not isinstance(places, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        amount = vector.integers([places.literal_value] * vector.lanes)
        shifted = builder.lshr(builder.bitcast(values[0], vector.integers), amount)
        return builder.bitcast(shifted, values[0].type)

    return vector(vector, places), emit


@intrinsic
def rounded_product(typing: Any, vector: Any, factors: Any, places: Any) -> Any:
    """vector · factors / 2^places, with ties rounded up. In floating point, the plain product."""
    if not isinstance(places, types.IntegerLiteral):
        return None

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        if vector.is_float:
            return builder.fmul(values[0], values[1])
        wide = ir.VectorType(ir.IntType(2 * vector.dtype.bitwidth), vector.lanes)
        product = builder.mul(builder.sext(values[0], wide), builder.sext(values[1], wide))
        product = builder.add(product, wide([1 << places.literal_value - 1] * vector.lanes))
        shifted = builder.ashr(product, wide([places.literal_value] * vector.lanes))
        return builder.trunc(shifted, values[0].type)

    return vector(vector, vector, places), emit


@intrinsic
def word_of(typing: Any, mask: Any) -> Any:
    """A mask as an integer, with lane 0 in bit 0."""

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        return builder.zext(builder.bitcast(values[0], ir.IntType(mask.lanes)), _WORD)

    return types.int64(mask), emit


@intrinsic
def mask_of(typing: Any, array: Any, word: Any) -> Any:
    """The inverse of `word_of`, for vectors of the array's type."""
    mask = _row_of(array).mask

    def emit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
        bits = builder.trunc(values[1], ir.IntType(mask.lanes))
        return builder.bitcast(bits, context.get_value_type(mask))

    return mask(array, types.int64), emit


@intrinsic
def lowest_bit(typing: Any, word: Any) -> Any:
    """The position of a non-zero word's lowest one."""
    return types.int64(types.int64), lambda c, b, s, values: b.cttz(values[0], ir.IntType(1)(1))

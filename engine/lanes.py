"""A number type for kernels that holds several values in a vector register: trial surfaces, or elements.

Code on `Lanes` reads as scalar code does, with `where` for a branch. A plain number mixes in as the same
value in every lane. Each operation is one rounded single-precision one, so without `fastmath` every
processor gives the same bits.
"""

import operator
from collections.abc import Callable
from typing import Any, TypeAlias

import numpy as np
from llvmlite import ir
from numba import types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable
from numpy.typing import NDArray

from .jit import small_part

WIDTH = 8
NONE = 1e30
"""Above every real value: that of a rejected lane."""

Lanes: TypeAlias = Any
Mask: TypeAlias = Any
Singles = NDArray[np.float32]

_SINGLE, _INDEX = ir.FloatType(), ir.IntType(32)
_VECTOR, _BITS = ir.VectorType(_SINGLE, WIDTH), ir.VectorType(ir.IntType(1), WIDTH)


class _LanesType(types.Type):
    pass


class _MaskType(types.Type):
    pass


_lanes, _mask = _LanesType("Lanes"), _MaskType("Mask")
register_model(_LanesType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _VECTOR))
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _vectors(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """The values, with each plain number spread over the lanes."""
    found = []
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.Number):
            single = context.cast(builder, value, kind, types.float32)
            first = builder.insert_element(_VECTOR(None), single, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))
        found.append(value)
    return found


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(
        builder, *_vectors(context, builder, signature.args, values)
    )


def _operator(function: Any, operand: Any, result: Any, build: Callable[..., Any]) -> None:
    def typer(one: Any, other: Any) -> Any:
        fits = all(kind == operand or isinstance(kind, types.Number) for kind in (one, other))
        return result if fits and operand in (one, other) else None

    type_callable(function)(lambda _: typer)
    for kinds in ((operand, operand), (operand, types.Number), (types.Number, operand)):
        lower_builtin(function, *kinds)(_lowering(build))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, one, other: builder.fcmp_ordered(sign, one, other)


for _name, _build in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _operator(getattr(operator, _prefix + _name), _lanes, _lanes, getattr(ir.IRBuilder, _build))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _operator(getattr(operator, _name), _lanes, _mask, _comparison(_sign))
for _function in (operator.and_, operator.iand):
    _operator(_function, _mask, _mask, ir.IRBuilder.and_)
for _function in (operator.or_, operator.ior):
    _operator(_function, _mask, _mask, ir.IRBuilder.or_)
for _unary, _kind, _make in ((operator.neg, _lanes, "fneg"), (operator.invert, _mask, "not_")):
    type_callable(_unary)(lambda _, kind=_kind: lambda value: kind if value == kind else None)  # type: ignore[misc]
    lower_builtin(_unary, _kind)(_lowering(getattr(ir.IRBuilder, _make)))


def _llvm(name: str) -> Any:
    def build(builder: Any, value: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR])
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}f32")
        return builder.call(function, [value])

    return intrinsic(lambda _, value: (_lanes(value), _lowering(build)))


def _choice(sign: str) -> Any:
    build = _lowering(lambda b, x, y: b.select(b.fcmp_ordered(sign, x, y), x, y))
    return intrinsic(lambda _, one, other: (_lanes(one, other), build))


sqrt, magnitude, whole = _llvm("sqrt"), _llvm("fabs"), _llvm("floor")
lower, higher = _choice("<"), _choice(">")
"""Where the first of the two is NaN, these give the second."""
spread: Any = intrinsic(lambda _, value: (_lanes(value), _lowering(lambda builder, x: x)))
where: Any = intrinsic(lambda _, mask, yes, no: (_lanes(mask, yes, no), _lowering(ir.IRBuilder.select)))


def _any(builder: Any, mask: Any) -> Any:
    bits = ir.IntType(WIDTH)
    return builder.icmp_unsigned("!=", builder.bitcast(mask, bits), bits(0))


def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.fpext(builder.extract_element(*values), ir.DoubleType())


def _address(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """Of the row of lanes that an index picks from a C-ordered array whose last axis is the lanes."""
    array = context.make_array(signature.args[0])(context, builder, values[0])
    shape = cgutils.unpack_tuple(builder, array.shape)
    first, *rest = cgutils.unpack_tuple(builder, values[1]) if len(shape) > 2 else [values[1]]
    for length, index in zip(shape[1:], rest, strict=False):
        first = builder.add(builder.mul(first, length), index)
    start = builder.gep(array.data, [builder.mul(first, first.type(WIDTH))])
    return builder.bitcast(start, _VECTOR.as_pointer())


def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_address(context, builder, signature, values), align=4, typ=_VECTOR)


def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    [value] = _vectors(context, builder, signature.args[2:], values[2:])
    builder.store(value, _address(context, builder, signature, values), align=4)
    return context.get_dummy_value()


def _run(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    """The address of the lanes that start at any place in a flat array."""
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    return builder.bitcast(builder.gep(data, [values[1]]), _VECTOR.as_pointer())


def _load_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_run(context, builder, signature, values), align=4, typ=_VECTOR)


def _store_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _run(context, builder, signature, values), align=4)
    return context.get_dummy_value()


def _shifted(builder: Any, before: Any, after: Any) -> Any:
    order = ir.VectorType(_INDEX, WIDTH)(list(range(WIDTH - 1, 2 * WIDTH - 1)))
    return builder.shuffle_vector(before, after, order)


def _gather(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, values[0]).data
    places, found = builder.fptosi(values[1], ir.VectorType(_INDEX, WIDTH)), _VECTOR(None)
    for number in map(_INDEX, range(WIDTH)):
        value = builder.load(builder.gep(data, [builder.extract_element(places, number)]))
        found = builder.insert_element(found, value, number)
    return found


any_of: Any = intrinsic(lambda _, mask: (types.boolean(mask), _lowering(_any)))
lane: Any = intrinsic(lambda _, values, number: (types.float64(values, types.intp), _lane))
load: Any = intrinsic(lambda _, array, index: (_lanes(array, index), _load))
store: Any = intrinsic(lambda _, array, index, value: (types.none(array, index, value), _store))
load_at: Any = intrinsic(lambda _, array, start: (_lanes(array, types.intp), _load_at))
store_at: Any = intrinsic(lambda _, array, start, value: (types.none(array, types.intp, value), _store_at))
shifted: Any = intrinsic(lambda _, before, after: (_lanes(before, after), _lowering(_shifted)))
"""The lanes of `after`, moved up by one, with the last of `before` in the first."""
gather: Any = intrinsic(lambda _, array, places: (_lanes(array, places), _gather))


@small_part
def within(value: Lanes, low: Lanes, high: Lanes) -> Lanes:
    return lower(higher(value, low), high)


@small_part
def parts_of(sizes: Lanes, most: int) -> int:
    """How many parts make the largest of the sizes 1 or less."""
    count = 1
    while count < most and any_of(sizes > count):
        count += 1
    return count


def aligned_zeros(*shape: int) -> Singles:
    """On a boundary of the cache's lines, so that no load or store of whole lanes straddles two.

    At least one more zero follows, which a load that is shifted by a lane may read.
    """
    count = int(np.prod(shape))
    room = np.zeros(count + 16, np.float32)
    start = -room.ctypes.data % 64 // 4
    return room[start : start + count].reshape(shape)

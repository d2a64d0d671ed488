"""A number type for kernels that holds several values in vector registers: surfaces, elements or systems.

Code on `Lanes` reads as scalar code does, with `where` for a branch. A plain number mixes in as the same
value in every lane. Each operation rounds once, so without `fastmath` or `fused` every processor gives
the same bits. Lanes are in single precision, unless `load_at` took them from doubles.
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
    def __init__(self, element: Any) -> None:
        super().__init__(f"Lanes({element})")
        self.element = element


class _MaskType(types.Type):
    pass


def _lanes_model(manager: Any, kind: _LanesType) -> Any:
    element = manager.lookup(kind.element).get_value_type()
    return models.PrimitiveModel(manager, kind, ir.VectorType(element, WIDTH))


_lanes, _mask = _LanesType(types.float32), _MaskType("Mask")
register_model(_LanesType)(_lanes_model)
register_model(_MaskType)(lambda manager, kind: models.PrimitiveModel(manager, kind, _BITS))


def _kind(*kinds: Any) -> _LanesType:
    """That of the lanes among them."""
    return next((each for each in kinds if isinstance(each, _LanesType)), _lanes)


def _vectors(context: Any, builder: Any, kinds: Any, values: Any) -> list[Any]:
    """The values, with each plain number spread over the lanes."""
    found, like = [], _kind(*kinds)
    for kind, value in zip(kinds, values, strict=True):
        if isinstance(kind, types.Number):
            number = context.cast(builder, value, kind, like.element)
            first = builder.insert_element(context.get_value_type(like)(None), number, _INDEX(0))
            value = builder.shuffle_vector(first, first, ir.VectorType(_INDEX, WIDTH)(None))
        found.append(value)
    return found


def _lowering(build: Callable[..., Any]) -> Callable[..., Any]:
    return lambda context, builder, signature, values: build(
        builder, *_vectors(context, builder, signature.args, values)
    )


def _operator(function: Any, operand: type, build: Callable[..., Any], result: Any = None) -> None:
    def typer(one: Any, other: Any) -> Any:
        kinds = {each for each in (one, other) if not isinstance(each, types.Number)}
        kind = kinds.pop() if len(kinds) == 1 else None
        return (result or kind) if isinstance(kind, operand) else None

    type_callable(function)(lambda _: typer)
    for kinds in ((operand, operand), (operand, types.Number), (types.Number, operand)):
        lower_builtin(function, *kinds)(_lowering(build))


def _comparison(sign: str) -> Callable[..., Any]:
    return lambda builder, one, other: builder.fcmp_ordered(sign, one, other)


for _name, _build in {"add": "fadd", "sub": "fsub", "mul": "fmul", "truediv": "fdiv"}.items():
    for _prefix in ("", "i"):
        _operator(getattr(operator, _prefix + _name), _LanesType, getattr(ir.IRBuilder, _build))
for _name, _sign in {"lt": "<", "le": "<=", "gt": ">", "ge": ">="}.items():
    _operator(getattr(operator, _name), _LanesType, _comparison(_sign), _mask)
for _function in (operator.and_, operator.iand):
    _operator(_function, _MaskType, ir.IRBuilder.and_)
for _function in (operator.or_, operator.ior):
    _operator(_function, _MaskType, ir.IRBuilder.or_)
for _unary, _of, _make in ((operator.neg, _LanesType, "fneg"), (operator.invert, _MaskType, "not_")):
    type_callable(_unary)(lambda _, of=_of: lambda value: value if isinstance(value, of) else None)  # type: ignore[misc]
    lower_builtin(_unary, _of)(_lowering(getattr(ir.IRBuilder, _make)))


def _llvm(name: str) -> Callable[..., Any]:
    def build(builder: Any, *values: Any) -> Any:
        vector = values[0].type
        kind, suffix = ir.FunctionType(vector, [vector] * len(values)), vector.element.intrinsic_name
        function = cgutils.get_or_insert_function(builder.module, kind, f"llvm.{name}.v{WIDTH}{suffix}")
        return builder.call(function, values)

    return _lowering(build)


def _function_of_one(name: str) -> Any:
    return intrinsic(lambda _, value: (_kind(value)(value), _llvm(name)))


def _choice(sign: str) -> Any:
    build = _lowering(lambda b, x, y: b.select(b.fcmp_ordered(sign, x, y), x, y))
    return intrinsic(lambda _, one, other: (_kind(one, other)(one, other), build))


sqrt, magnitude, whole = map(_function_of_one, ("sqrt", "fabs", "floor"))
lower, higher = _choice("<"), _choice(">")
"""Where the first of the two is NaN, these give the second."""
fused: Any = intrinsic(lambda _, a, b, c: (_kind(a, b, c)(a, b, c), _llvm("fmuladd")))
"""a b + c, as one instruction where the processor has it."""
spread: Any = intrinsic(lambda _, value: (_lanes(value), _lowering(lambda builder, x: x)))
where: Any = intrinsic(
    lambda _, mask, yes, no: (_kind(yes, no)(mask, yes, no), _lowering(ir.IRBuilder.select))
)


def _bits(builder: Any, mask: Any) -> Any:
    return builder.zext(builder.bitcast(mask, ir.IntType(WIDTH)), ir.IntType(64))


def _any(builder: Any, mask: Any) -> Any:
    return builder.icmp_unsigned("!=", _bits(builder, mask), ir.IntType(64)(0))


def _lowest_bit(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.cttz(values[0], cgutils.true_bit)


def _lane(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return context.cast(builder, builder.extract_element(*values), signature.args[0].element, types.float64)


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
    vector = context.get_value_type(_LanesType(signature.args[0].dtype))
    return builder.bitcast(builder.gep(data, [values[1]]), vector.as_pointer())


def _load_at(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    vector = context.get_value_type(signature.return_type)
    return builder.load(_run(context, builder, signature, values), align=4, typ=vector)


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
_bits_of: Any = intrinsic(lambda _, mask: (types.int64(mask), _lowering(_bits)))
_first_of: Any = intrinsic(lambda _, bits: (types.int64(bits), _lowest_bit))
lane: Any = intrinsic(lambda _, values, number: (types.float64(values, types.intp), _lane))
load: Any = intrinsic(lambda _, array, index: (_lanes(array, index), _load))
store: Any = intrinsic(lambda _, array, index, value: (types.none(array, index, value), _store))
load_at: Any = intrinsic(lambda _, array, start: (_LanesType(array.dtype)(array, types.intp), _load_at))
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


@small_part
def list_lanes(mask: Mask, first: int, places: NDArray[Any], count: int) -> int:
    """Add the chosen lanes, numbered from `first`, to the `count` that are in `places`. Returns the total."""
    bits = _bits_of(mask)
    while bits:
        places[np.uint64(count)] = first + _first_of(bits)
        bits, count = bits & (bits - 1), count + 1
    return count


def aligned_zeros(*shape: int) -> Singles:
    """On a boundary of the cache's lines, so that no load or store of whole lanes straddles two.

    At least one more zero follows, which a load that is shifted by a lane may read.
    """
    count = int(np.prod(shape))
    room = np.zeros(count + 16, np.float32)
    start = -room.ctypes.data % 64 // 4
    return room[start : start + count].reshape(shape)

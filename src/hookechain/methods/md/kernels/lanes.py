"""Arithmetic that is written once, for a double or for a vector of them.

A vector has a *lane* for each of several realizations. numba vectorises only loops whose turns are
independent, and a sweep along the chain carries values from one particle to the next. With this
type a sweep reads as scalar code, and LLVM maps it onto whatever vectors the CPU has.

Each operation rounds a lane just as it would round a double, so the width changes no bit.
"""

import operator
from collections.abc import Callable
from functools import cache, partial
from typing import Any

from llvmlite import ir
from numba import njit, types
from numba.core import cgutils
from numba.extending import intrinsic, lower_builtin, models, register_model, type_callable

# Nothing here allocates, and counting references or wrapping for C would only cost time.
inlined = njit(_nrt=False, error_model="numpy", forceinline=True, no_cfunc_wrapper=True)
internal = njit(
    _nrt=False,
    error_model="numpy",
    forceinline=True,
    no_cfunc_wrapper=True,
    no_cpython_wrapper=True,  # so Python must never call such a function
)


class _Lanes(types.Type):
    """The numba type of so many doubles."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes({width})")
        self.width = width


class _Rows(types.Type):
    """The numba type of an array of such vectors. Its index is not checked."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Rows({width})")
        self.width = width


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.width))


@register_model(_Rows)
class _RowsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, kind: Any) -> None:
        super().__init__(manager, kind, ir.VectorType(ir.DoubleType(), kind.width).as_pointer())


def _shaped_as(value: Any, element: Any) -> Any:
    """LLVM's type with this element, and as many of them as the value has."""
    is_vector = isinstance(value.type, ir.VectorType)
    return ir.VectorType(element, value.type.count) if is_vector else element


def _converted(context: Any, builder: Any, value: Any, kind: Any, wanted: Any) -> Any:
    """A number is copied into every lane."""
    if kind == wanted or not isinstance(wanted, _Lanes):
        return context.cast(builder, value, kind, wanted)
    vector = ir.Constant(context.get_value_type(wanted), None)
    for lane in range(wanted.width):
        number = context.cast(builder, value, kind, types.float64)
        vector = builder.insert_element(vector, number, ir.IntType(32)(lane))
    return vector


# Rows of vectors


@cache
def rows_of(width: int) -> Callable[[Any], Any]:
    """A compiled function that sees a flat array of doubles as rows of this width."""

    @intrinsic
    def rows(_: Any, array: Any) -> Any:
        kind = _Rows(width) if width > 1 else array

        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            data = context.make_array(array)(context, builder, args[0]).data
            return builder.bitcast(data, context.get_value_type(kind)) if width > 1 else args[0]

        return kind(array), emit

    return rows  # type: ignore[no-any-return]


@type_callable(operator.getitem)
def _type_of_row(_: Any) -> Any:
    def typer(rows: Any, index: Any) -> Any:
        return _Lanes(rows.width) if isinstance(rows, _Rows) else None

    return typer


@type_callable(operator.setitem)
def _type_of_store(_: Any) -> Any:
    def typer(rows: Any, index: Any, value: Any) -> Any:
        return types.none if isinstance(rows, _Rows) else None

    return typer


@lower_builtin(operator.getitem, _Rows, types.Integer)
def _load(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    return builder.load(builder.gep(args[0], [args[1]]), align=8)


@lower_builtin(operator.setitem, _Rows, types.Integer, _Lanes)
def _store(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    builder.store(args[2], builder.gep(args[0], [args[1]]), align=8)
    return context.get_dummy_value()


@intrinsic
def row_of_singles(_: Any, array: Any, row: Any, like: Any) -> Any:
    """A row of a contiguous float32 array, as doubles. A row is as wide as `like`."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        rows = builder.bitcast(data, _shaped_as(args[2], ir.FloatType()).as_pointer())
        return builder.fpext(builder.load(builder.gep(rows, [args[1]]), align=4), args[2].type)

    return like(array, types.intp, like), emit


@intrinsic
def at(_: Any, values: Any, index: Any) -> Any:
    """Particle n's value of a constant, or of each constant in a tuple.

    A constant is a row of doubles, or one double for all. True stands for 1 and None for 0: the
    compiler then knows the value, and saves an operation.
    """

    def read(context: Any, builder: Any, kind: Any, value: Any, n: Any) -> Any:
        if isinstance(kind, types.BaseTuple):
            items = zip(kind, cgutils.unpack_tuple(builder, value, len(kind)), strict=True)
            return context.make_tuple(
                builder, result, [read(context, builder, *i, n) for i in items]
            )
        if isinstance(kind, types.Array):
            data = context.make_array(kind)(context, builder, value).data
            return builder.load(builder.gep(data, [n]))
        known = {types.boolean: 1.0, types.none: -0.0}  # adding -0 changes no number
        return ir.DoubleType()(known[kind]) if kind in known else value

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return read(context, builder, values, *args)

    is_tuple = isinstance(values, types.BaseTuple)
    result = types.Tuple([types.float64] * len(values)) if is_tuple else types.float64
    return result(values, types.intp), emit


@intrinsic
def call_at(_: Any, address: Any, arguments: Any) -> Any:
    """Call a `cfunc` that was compiled apart, so that its caller need not be compiled again."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        values = cgutils.unpack_tuple(builder, args[1])
        kind = ir.FunctionType(context.get_value_type(types.none), [v.type for v in values])
        return builder.call(builder.inttoptr(args[0], kind.as_pointer()), values)

    return types.none(types.intp, arguments), emit


# Operations


def _widest(*kinds: Any) -> Any:
    number = types.float32 if set(kinds) == {types.float32} else types.float64
    return next((kind for kind in kinds if isinstance(kind, _Lanes)), number)


def _elementwise(build: Callable[..., Any]) -> Any:
    """A compiled function of doubles and vectors, from one that builds its instructions."""

    @intrinsic
    def apply(_: Any, *kinds: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            given = zip(cgutils.unpack_tuple(builder, args[0]), signature.args[0], strict=True)
            result = signature.return_type
            return build(builder, *(_converted(context, builder, *each, result) for each in given))

        return _widest(*kinds)(types.StarArgTuple.from_types(kinds)), emit

    return apply


def _of_llvm(name: str, builder: Any, *values: Any) -> Any:
    kind = values[0].type
    suffix = f"v{kind.count}f64" if isinstance(kind, ir.VectorType) else kind.intrinsic_name
    signature = ir.FunctionType(kind, [kind] * len(values))
    function = cgutils.get_or_insert_function(builder.module, signature, f"llvm.{name}.{suffix}")
    return builder.call(function, values)


def _choice(comparison: str, builder: Any, a: Any, b: Any, then: Any, otherwise: Any) -> Any:
    return builder.select(builder.fcmp_ordered(comparison, a, b), then, otherwise)


def _bits(builder: Any, value: Any) -> Any:
    return builder.bitcast(value, _shaped_as(value, ir.IntType(64)))


def _shifted(places: int, builder: Any, value: Any) -> Any:
    bits = _bits(builder, value)
    return builder.bitcast(builder.shl(bits, ir.Constant(bits.type, places)), value.type)


def _exclusive_or(builder: Any, a: Any, b: Any) -> Any:
    return builder.bitcast(builder.xor(_bits(builder, a), _bits(builder, b)), a.type)


def _first(builder: Any, value: Any, like: Any) -> Any:
    return value


fma = _elementwise(partial(_of_llvm, "fma"))  # a·b + c, rounded once and so alike on every CPU
sqrt, log, absolute = (_elementwise(partial(_of_llvm, name)) for name in ("sqrt", "log", "fabs"))
if_less = _elementwise(partial(_choice, "<"))  # if_less(a, b, then, otherwise)
if_equal = _elementwise(partial(_choice, "=="))
as_wide_as = _elementwise(_first)
# These work on a double's bits. The first two move its last bits to its exponent, or to its sign.
last_bits_as_exponent = _elementwise(partial(_shifted, 52))
last_bit_as_sign = _elementwise(partial(_shifted, 63))
exclusive_or = _elementwise(_exclusive_or)


def _product(builder: Any, base: Any, count: int) -> Any:
    if count == 1:
        return base
    root = _product(builder, base, count // 2)
    square = builder.fmul(root, root)
    return builder.fmul(square, base) if count % 2 else square


@intrinsic(prefer_literal=True)
def power(_: Any, base: Any, exponent: Any) -> Any:
    """A whole power is a product, which is much quicker."""
    whole = exponent.literal_value if isinstance(exponent, types.IntegerLiteral) else 0
    result = _widest(base, exponent)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        x = _converted(context, builder, args[0], base, result)
        if not whole:
            return _of_llvm(
                "pow", builder, x, _converted(context, builder, args[1], exponent, result)
            )
        product = _product(builder, x, abs(whole))
        return product if whole > 0 else builder.fdiv(ir.Constant(x.type, 1.0), product)

    return result(base, exponent), emit


def _define(operation: Any, instruction: str) -> None:
    @type_callable(operation)
    def type_of_result(_: Any) -> Any:
        def typer(a: Any, b: Any = None) -> Any:
            return _widest(a, b) if isinstance(a, _Lanes) or isinstance(b, _Lanes) else None

        return typer

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        given = zip(args, signature.args, strict=True)
        values = [_converted(context, builder, *each, signature.return_type) for each in given]
        return getattr(builder, instruction)(*values)

    for kinds in [_Lanes], [_Lanes, _Lanes], [_Lanes, types.Number], [types.Number, _Lanes]:
        lower_builtin(operation, *kinds)(emit)


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")
_define(operator.truediv, "fdiv")
_define(operator.neg, "fneg")

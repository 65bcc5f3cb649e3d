"""A SIMD vector of doubles for numba, so that the kernel steps several realizations at once.

numba vectorises only loops whose iterations are independent, and a sweep along the chain
carries values from one particle to the next. With this type the kernel reads as scalar code and
the carried values stay in registers. LLVM maps it onto whatever vectors the CPU has.
"""

import operator
import os
from typing import Any

from llvmlite import ir
from numba import types
from numba.core import cgutils, config
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model


def chosen_width() -> int | None:
    """The one that the user insists on."""
    chosen = os.environ.get("HOOKECHAIN_LANES")
    return int(chosen) if chosen in ("4", "8") else None


def _widest() -> int:
    """Eight doubles with AVX-512, whose 32 registers hold two stages of them; otherwise four."""
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 8 if "+avx512f" in features else 4


LANES = chosen_width() or _widest()


class _Lanes(types.Type):
    """The numba type of so many doubles."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Lanes({width})")
        self.width = width


class _Vectors(types.Type):
    """The numba type of an array of such vectors."""

    def __init__(self, width: int) -> None:
        super().__init__(f"Vectors({width})")
        self.width = width


def _vector(width: int) -> Any:
    return ir.VectorType(ir.DoubleType(), width)


def _width(*given: Any) -> int:
    """That of the vectors among these numba types. A plain array has rows of LANES."""
    return next((each.width for each in given if isinstance(each, _Lanes | _Vectors)), LANES)


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _vector(numba_type.width))


@register_model(_Vectors)
class _VectorsModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _vector(numba_type.width).as_pointer())


def _widen(builder: Any, value: Any, width: int) -> Any:
    """Copy a scalar into every lane; leave a vector as it is."""
    if value.type == _vector(width):
        return value
    vector = ir.Constant(_vector(width), None)
    for lane in range(width):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _first_row(context: Any, builder: Any, kind: Any, array: Any, width: int) -> Any:
    if isinstance(kind, _Vectors):
        return array
    data = context.make_array(kind)(context, builder, array).data
    return builder.bitcast(data, _vector(width).as_pointer())


def lanes_of(width: int) -> tuple[int, ...]:
    """How to tell compiled code a width: a tuple's length is part of its type."""
    return (0,) * width


@intrinsic
def vectors(_: Any, array: Any, lanes: Any) -> Any:
    """A C-contiguous array as rows of `lanes_of(width)` doubles, or of LANES for None."""
    width = len(lanes) if isinstance(lanes, types.UniTuple) else LANES

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return _first_row(context, builder, array, args[0], width)

    return _Vectors(width)(array, lanes), emit


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Read array[row] of `vectors`, or of a (rows, LANES) array, with no bounds check."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        first = _first_row(context, builder, array, args[0], _width(array))
        return builder.load(builder.gep(first, [args[1]]), align=8)

    return _Lanes(_width(array))(array, types.intp), emit


@intrinsic
def load_singles(_: Any, array: Any, row: Any, like: Any) -> Any:
    """Read a row of a C-contiguous float32 array as doubles. Rows are as wide as `like`'s."""
    width = _width(like)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        data = context.make_array(array)(context, builder, args[0]).data
        first = builder.bitcast(data, ir.VectorType(ir.FloatType(), width).as_pointer())
        return builder.fpext(builder.load(builder.gep(first, [args[1]]), align=4), _vector(width))

    return _Lanes(width)(array, types.intp, like), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write array[row] of `vectors`, or of a (rows, LANES) array, with no bounds check."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        first = _first_row(context, builder, array, args[0], _width(array))
        builder.store(args[2], builder.gep(first, [args[1]]), align=8)

    return types.void(array, types.intp, _Lanes(_width(array))), emit


@intrinsic
def at(_: Any, values: Any, index: Any) -> Any:
    """values[index] of a contiguous row of doubles, or a double for all of them, or True for 1."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        if isinstance(values, types.Boolean):  # a constant, so that its product is compiled away
            return ir.Constant(ir.DoubleType(), 1.0)
        if not isinstance(values, types.Array):
            return args[0]
        data = context.make_array(values)(context, builder, args[0]).data
        return builder.load(builder.gep(data, [args[1]]))

    return types.float64(values, types.intp), emit


@intrinsic
def fma(_: Any, a: Any, b: Any, c: Any) -> Any:
    """a * b + c on vectors or doubles, in one instruction where the CPU has it."""
    width = _width(a, b, c)

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_vector(width), [_vector(width)] * 3)
        call = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{width}f64")
        return builder.call(call, [_widen(builder, arg, width) for arg in args])

    return _Lanes(width)(a, b, c), emit


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            widened = (_widen(builder, arg, _width(a, b)) for arg in args)
            return getattr(builder, instruction)(*widened)

        return _Lanes(_width(a, b))(a, b), emit

    @overload(operation)
    def _(a, b):  # type: ignore[no-untyped-def]  # numba wants the lambda's own signature
        if isinstance(a, _Lanes) or isinstance(b, _Lanes):
            return lambda a, b: apply(a, b)
        return None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

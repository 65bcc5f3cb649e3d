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


def _widest() -> int:
    """Eight doubles with AVX-512, whose 32 registers hold two stages of them; otherwise four."""
    if (chosen := os.environ.get("HOOKECHAIN_LANES")) in ("4", "8"):
        return int(chosen)
    features = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
    return 8 if "+avx512f" in features else 4


LANES = _widest()
_VECTOR = ir.VectorType(ir.DoubleType(), LANES)


class _Lanes(types.Type):
    """The numba type of LANES doubles."""


_lanes = _Lanes("Lanes")


@register_model(_Lanes)
class _LanesModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _VECTOR)


def _widen(builder: Any, value: Any) -> Any:
    """Copy a scalar into every lane; leave a vector as it is."""
    if value.type == _VECTOR:
        return value
    vector = ir.Constant(_VECTOR, None)
    for lane in range(LANES):
        vector = builder.insert_element(vector, value, ir.IntType(32)(lane))
    return vector


def _row(context: Any, builder: Any, signature: Any, args: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, args[0]).data
    return builder.gep(builder.bitcast(data, _VECTOR.as_pointer()), [args[1]])


@intrinsic
def load(_: Any, array: Any, row: Any) -> Any:
    """Read array[row] of a C-contiguous (rows, LANES) array, with no bounds check."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        return builder.load(_row(context, builder, signature, args), align=8)

    return _lanes(array, types.intp), emit


@intrinsic
def store(_: Any, array: Any, row: Any, value: Any) -> Any:
    """Write array[row] of a C-contiguous (rows, LANES) array, with no bounds check."""

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> None:
        builder.store(args[2], _row(context, builder, signature, args), align=8)

    return types.void(array, types.intp, _lanes), emit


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

    def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
        kind = ir.FunctionType(_VECTOR, [_VECTOR] * 3)
        call = cgutils.get_or_insert_function(builder.module, kind, f"llvm.fmuladd.v{LANES}f64")
        return builder.call(call, [_widen(builder, arg) for arg in args])

    return _lanes(a, b, c), emit


def _define(operation: Any, instruction: str) -> None:
    @intrinsic
    def apply(_: Any, a: Any, b: Any) -> Any:
        def emit(context: Any, builder: Any, signature: Any, args: Any) -> Any:
            return getattr(builder, instruction)(*(_widen(builder, arg) for arg in args))

        return _lanes(a, b), emit

    @overload(operation)
    def _(a, b):  # type: ignore[no-untyped-def]  # numba wants the lambda's own signature
        return (lambda a, b: apply(a, b)) if _lanes in (a, b) else None


_define(operator.sub, "fsub")
_define(operator.mul, "fmul")

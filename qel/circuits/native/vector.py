"""A vector of `LANES` float32 for Numba, with `+`, `-`, `*`, `load`, `store` and `splat`.

LLVM lowers it to whatever the processor has: AVX-512, AVX2, SSE or NEON. Left to vectorise plain loops
by itself, Numba is about four times slower.
"""

import operator
from collections.abc import Callable
from typing import Any

import numpy as np
from llvmlite import ir
from numba import config, njit, types
from numba.core.codegen import get_host_cpu_features
from numba.extending import intrinsic, models, overload, register_model

# One vector per register: wider ones would spill out of the 16 registers that AVX2 has.
_FEATURES = get_host_cpu_features() if config.CPU_FEATURES is None else config.CPU_FEATURES
LANES = 16 if "+avx512f" in _FEATURES else 8
_LLVM_VECTOR = ir.VectorType(ir.FloatType(), LANES)


class VectorType(types.Type):
    def __init__(self) -> None:
        super().__init__(f"float32x{LANES}")


VECTOR = VectorType()


@register_model(VectorType)
class _VectorModel(models.PrimitiveModel):
    def __init__(self, manager: Any, numba_type: Any) -> None:
        super().__init__(manager, numba_type, _LLVM_VECTOR)


def _address(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
    data = context.make_array(signature.args[0])(context, builder, arguments[0]).data
    element = builder.gep(data, [builder.mul(arguments[1], arguments[1].type(LANES))])
    return builder.bitcast(element, _LLVM_VECTOR.as_pointer())


@intrinsic
def load(typing: Any, array: Any, row: Any) -> Any:
    """A row of a contiguous `[rows, LANES]` array, unchecked."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.load(_address(context, builder, signature, arguments), align=4)

    return VECTOR(array, types.intp), generate


@intrinsic
def store(typing: Any, array: Any, row: Any, vector: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        builder.store(arguments[2], _address(context, builder, signature, arguments), align=4)

    return types.void(array, types.intp, VECTOR), generate


@intrinsic
def splat(typing: Any, number: Any) -> Any:
    """The same number in every lane."""

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        first = builder.insert_element(ir.Constant(_LLVM_VECTOR, None), arguments[0], ir.IntType(32)(0))
        return builder.shuffle_vector(first, first, ir.Constant(ir.VectorType(ir.IntType(32), LANES), None))

    return VECTOR(types.float32), generate


def _define(operation: Callable[..., Any], instruction: str) -> None:
    @intrinsic
    def apply(typing: Any, left: Any, right: Any) -> Any:
        def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
            # "contract" allows fused multiply-add; "fast" would also assume that no seed ever diverges to NaN.
            return getattr(builder, instruction)(*arguments, flags=["contract"])

        return VECTOR(VECTOR, VECTOR), generate

    @overload(operation)
    def on_vectors(left, right):  # type: ignore[no-untyped-def]  # Numba wants the signature of the lambda.
        return (lambda left, right: apply(left, right)) if left == VECTOR and right == VECTOR else None


_define(operator.add, "fadd")
_define(operator.sub, "fsub")
_define(operator.mul, "fmul")


@njit
def vectors(rows: int) -> np.ndarray:
    """`[rows, LANES]` zeros, aligned so that no vector straddles two cache lines."""
    buffer = np.zeros((rows + 1) * LANES, np.float32)
    start = -(np.int64(buffer.ctypes.data) // 4) % LANES
    return buffer[start : start + rows * LANES].reshape(rows, LANES)

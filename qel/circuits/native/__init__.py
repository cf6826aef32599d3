"""The `native` engine: a whole ansatz and its adjoint gradient as two Numba kernels on explicit SIMD vectors."""

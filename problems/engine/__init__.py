"""The compiler behind `problems.engine.maths`: NumPy-style expressions become SIMD loops.

`compiled`, `maths` and `memory` are light. The other modules load Numba, so import them on first use.
"""

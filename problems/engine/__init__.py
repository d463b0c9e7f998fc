"""The compiler behind `problems.engine.maths`: NumPy-style expressions become SIMD loops.

Only `problems.engine.compiled` and the lab's core import this, on first use, because it loads Numba.
"""

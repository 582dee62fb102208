"""Compiling and caching Numba functions, for the solvers and the checker alike."""

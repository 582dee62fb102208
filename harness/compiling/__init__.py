"""Compiling kernels before they are called, on several cores."""

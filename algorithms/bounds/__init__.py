"""The default algorithm of `solve`, which adds lower bounds to annealing."""

"""From text to rows of cells, and from cells to numbers."""

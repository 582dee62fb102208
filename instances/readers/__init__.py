"""One reader per format. `rows`, `numbers`, `source` and `assembly` hold what they share."""

"""Encodings of spanning trees as genotypes, with their crossovers and mutations. docs/encodings.md compares them."""

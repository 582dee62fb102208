"""Encodings of spanning trees as genotypes, with their crossovers and mutations.

docs/explanation/encodings.md compares them.
"""

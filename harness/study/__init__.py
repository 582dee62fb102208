"""The stored form of a study: its schema, and writing and reading it."""

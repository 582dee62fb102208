"""One run, in this process: its algorithm, its clock, and the scoring of what it finds."""

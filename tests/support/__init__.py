"""Right answers from outside the code under test, and helpers that several test modules share."""

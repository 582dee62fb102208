"""A reader for each format that says itself what its content means."""

"""What each command does, from its request to its stored results: a package or module for each."""

"""A sweep: its plan, the pool of Ray actors, and the supervised process in which each actor runs its runs."""

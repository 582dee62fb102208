"""What runs on a node: the actor, and the runner process that it supervises."""

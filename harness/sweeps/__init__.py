"""A sweep under way: which run goes to which worker, and how far it has come."""

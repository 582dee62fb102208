"""Lower bounds on layered graphs, with no solver."""

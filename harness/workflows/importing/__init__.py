"""`treefront import`: results that were made elsewhere, as trees or as published costs."""

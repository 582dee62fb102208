"""Linear and mixed-integer models, and the solver that python-mip drives for them."""

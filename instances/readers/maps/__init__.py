"""Map data: positions, geometries, coordinate reference systems, and links for many sites."""

"""What geometries and coordinates mean."""

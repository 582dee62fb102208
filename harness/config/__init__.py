"""From Hydra's configs and overrides to checked descriptions of a sweep."""

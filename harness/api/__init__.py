"""What `import harness` offers: `solve`, `sweep` and `load`, and what they return."""

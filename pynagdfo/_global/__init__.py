"""The global solver: multilevel coordinate search."""

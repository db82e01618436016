"""NAG's options: their tables, strings and files."""

"""The C-style routines, which report through a `NagError`."""

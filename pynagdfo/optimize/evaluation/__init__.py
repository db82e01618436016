"""The way from a solver's request to the user's objective, and the record of it."""

"""The array COMM, and the global solver behind it."""

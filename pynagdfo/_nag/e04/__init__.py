"""The handle, and the local solver behind it."""

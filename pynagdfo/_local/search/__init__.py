"""The iterations, and the tests that end them."""

"""NAG's error numbers, and its two conventions for reporting them."""

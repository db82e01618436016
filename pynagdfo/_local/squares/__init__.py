"""What the search for several outputs needs for a sum of squares: its step and its ending."""

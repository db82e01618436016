"""What constraints add to the search by outputs: a start, a model, a step and a check."""

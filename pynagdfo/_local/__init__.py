"""The local solver: a model-based trust-region method, as a state machine."""

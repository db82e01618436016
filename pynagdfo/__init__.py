"""Derivative-free optimizers behind NAG's documented calling conventions."""

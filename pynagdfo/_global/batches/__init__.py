"""Rounds of simultaneous evaluations."""

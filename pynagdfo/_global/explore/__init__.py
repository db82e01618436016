"""Searches for new valleys between the sweeps."""

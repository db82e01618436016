"""Refusals and the endings of a solve, each declared once for all interfaces."""

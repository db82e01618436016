"""Local searches from the candidates that the sweeps find."""

"""Least squares in SciPy's style: `dfls`, `curve_fit`, their result and its picture."""

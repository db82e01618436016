"""What every interface validates: scalars, arrays, bounds, text and compiled callbacks."""

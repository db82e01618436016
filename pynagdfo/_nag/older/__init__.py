"""The local solver behind the arguments of NAG's older optimizers, one family to a file."""

"""The parts of `AskTell`: solvers that pause for values, and the points that wait for them."""

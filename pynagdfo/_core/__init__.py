"""What both solvers stand on: linear algebra, the objective, random numbers and signals."""

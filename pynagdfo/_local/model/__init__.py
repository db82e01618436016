"""The quadratic model: its interpolation set, Cholesky factor and metric."""

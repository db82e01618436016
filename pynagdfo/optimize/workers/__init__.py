"""Evaluation of a batch of points on processes, an executor, a Dask cluster or a map."""

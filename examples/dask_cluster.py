"""Evaluate independent points on a Dask cluster. Client also takes a scheduler's address."""

import time

import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

from pynagdfo import dfno


def simulation(x: NDArray[np.float64], delay: float) -> float:
    time.sleep(delay)
    return float(np.sum((x - np.arange(len(x))) ** 2) + 1)


if __name__ == "__main__":
    with (
        LocalCluster(n_workers=2, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster) as client,
    ):
        result = dfno(
            simulation, np.zeros(4), args=(0.01,), workers=client, tol=1e-3, progress=True
        )
    print(f"{result.fun:.5f} at {result.x.round(2) + 0}")

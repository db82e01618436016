"""Eight Dask workers shorten a solve once `batch` gives them all something to do."""

import time

import numpy as np
from distributed import Client, LocalCluster
from numpy.typing import NDArray

from pynagdfo import dfno


def simulation(x: NDArray[np.float64], seconds: float) -> float:
    time.sleep(seconds)
    return float(np.sum(4 * (x[1:] - x[:-1] ** 2) ** 2 + (1 - x[:-1]) ** 2))


if __name__ == "__main__":
    # Threads on this machine stand in for a cluster. For a real one, give Client its address.
    threads = {"n_workers": 1, "threads_per_worker": 8, "processes": False, "protocol": "tcp://"}
    private = {"dashboard": False, "dashboard_address": "127.0.0.1:0"}
    with (
        LocalCluster(**threads, host="127.0.0.1", scheduler_kwargs=private) as cluster,
        Client(cluster) as client,
    ):
        for batch in (1, 8):
            began = time.perf_counter()
            result = dfno(simulation, [0.2] * 4, (0.1,), workers=client, batch=batch, target=1e-5)
            print(
                f"batch={batch}: {time.perf_counter() - began:.1f} s for {result.nfev} "
                f"evaluations, minimum at {result.x.round(1)}"
            )

"""The array arguments of e05jbf and e05jbc, and the search that fills them."""

import math

from numpy.typing import ArrayLike

from pynagdfo._checks import arrays
from pynagdfo._checks.arrays import Output
from pynagdfo._global.driver import Search
from pynagdfo._global.settings import Initialization, Status
from pynagdfo._nag import callbacks
from pynagdfo._nag.e05 import global_solve
from pynagdfo._nag.e05.comm import LENGTH, load, save
from pynagdfo._outcomes.codes import Ending


class Solve:
    """One call. `value` is valid however it ends."""

    def __init__(self, objfun: object, monit: object, iuser: object, ruser: object) -> None:
        self._objfun, self._monit, self._user_data = objfun, monit, (iuser, ruser)
        self.value, self.status = math.nan, Status.RUNNING

    def run(
        self,
        n: object,
        ibound: object,
        iinit: object,
        bl: object,
        bu: object,
        sdlist: object,
        given: tuple[object, object, object],
        x: object,
        comm: object,
        lcomm: object,
    ) -> Ending:
        """Search with the arguments of these names; `given` is (list, numpts, initpt)."""
        state = load(comm, lcomm)
        problem = global_solve.read_problem(state, n, ibound, iinit, bl, bu, sdlist, given)
        size = len(problem.lower)
        point = Output("x", x, (size,))
        bounds = (Output("bl", bl, (size,)), Output("bu", bu, (size,))) if ibound != 0 else ()
        lists = _list_outputs(problem, *given)
        arrays.check_outputs(point, *bounds, *lists, Output("comm", comm, (LENGTH,)))
        objective = callbacks.global_objective(size, self._objfun, *self._user_data)
        monitor = callbacks.global_monitor(size, self._monit, *self._user_data)
        search = global_solve.make_search(state, problem, objective, monitor)
        save(state, comm, lcomm)
        reported = global_solve.reported_bounds(state, problem)
        for output, values in zip(bounds, reported, strict=False):
            output.write(values)
        try:
            self.status = search.run()
        finally:
            self.value = search.best_value
            _deliver(search, point, lists)
        return global_solve.ending_of(state, self.status)


def _list_outputs(
    problem: global_solve.Problem, values: object, counts: object, start: object
) -> tuple[Output, ...]:
    if problem.initialization is Initialization.GIVEN:
        return ()
    size = len(problem.lower)
    return (
        Output("list", values, (size, problem.list_size)),
        Output("numpts", counts, (size,), integers=True),
        Output("initpt", start, (size,), integers=True),
    )


def _deliver(search: Search, point: Output, lists: tuple[Output, ...]) -> None:
    values, counts, start = search.initialization_list()
    results: list[ArrayLike] = [search.best_point, values, counts, start + 1]
    writes = zip((point, *lists), results, strict=False)
    arrays.write_results(search.best_point, search.best_value, *writes)

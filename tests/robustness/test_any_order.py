"""The handle and COMM routines, called in any order, against a simple model of their state."""

import io

import numpy as np
from calls import Global, Local, bowl, get_option, new_comm
from hypothesis import settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, invariant, precondition, rule

import pynagdfo as nag

BUDGET, LIMIT = "DFO Max Objective Calls", "Function Evaluations Limit"
budgets = st.integers(-1, 12)


class HandleMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.solve = Local(bowl, (1, 1))
        self.create()

    def expected(self, otherwise=0):
        return 1 if self.freed else 2 if self.solving else otherwise

    @rule()
    def create(self):
        self.solve.handle, _ = nag.e04raf(self.solve.handle, 2, 0)
        nag.e04zmf(self.solve.handle, "Print Level = 0", 0)
        self.freed = self.solving = self.has_objective = False
        self.budget, self.lowest = 500, -np.inf

    @rule()
    def free(self):
        assert nag.e04rzf(self.solve.handle, 1)[1] == self.freed
        self.freed, self.solving = True, False

    @rule()
    def declare_objective(self):
        assert nag.e04rgf(self.solve.handle, 2, [1, 2], 1) == self.expected()
        self.has_objective |= self.expected() == 0

    @rule(lowest=st.sampled_from([-1, 0.5, 9]))
    def bound(self, lowest):
        ifail = nag.e04rhf(self.solve.handle, 2, [lowest] * 2, [2, 2], 1)
        assert ifail == self.expected(10 if lowest > 2 else 0)
        self.lowest = self.lowest if ifail else lowest

    @rule(budget=budgets, from_file=st.booleans())
    def set_budget(self, budget, from_file):
        line, handle = f"{BUDGET} = {budget}", self.solve.handle
        file = io.StringIO(f"Begin\n{BUDGET} = 77\n{line}\nEnd")
        ifail = nag.e04zpf(handle, file, 1) if from_file else nag.e04zmf(handle, line, 1)
        assert ifail == self.expected(15 if budget < 1 else 0)
        self.budget = self.budget if ifail else budget

    def assert_finished(self, solve):
        assert solve.stats[0] == len(solve.calls) <= self.budget
        if solve.calls:
            solve.calls.assert_best(solve.best, solve.rinfo[0])
            assert np.min(solve.calls.points) >= self.lowest

    @rule()
    def solve_with_a_callback(self):
        other = Local(bowl, (1, 1)).run("e04jdf", handle=self.solve.handle)
        if refusal := self.expected(0 if self.has_objective else 2):
            assert other.ifail == refusal and not other.calls
        else:
            self.assert_finished(other)

    @rule()
    def first_call(self):
        refusal, solve = self.expected(0 if self.has_objective else 2), Local(bowl, (1, 1))
        solve.handle = self.solve.handle
        assert (solve.call(0), solve.ifail) == (0 if refusal else 1, refusal)
        if not refusal:
            self.solve, self.solving = solve, True

    @precondition(lambda self: self.solving)
    @rule(stop=st.booleans())
    def reenter(self, stop):
        if not stop:
            self.solve.answer()
        self.solving = self.solve.call(-2 if stop else 1) != 0
        if not self.solving:
            assert self.solve.ifail in ((20,) if stop else (0, 21))
            self.assert_finished(self.solve)

    @invariant()
    def the_option_reads_back(self):
        assert self.freed or get_option(self.solve.handle, BUDGET) == self.budget


class CommMachine(RuleBasedStateMachine):
    def __init__(self):
        super().__init__()
        self.comm, self.sound, self.budget = np.zeros(100), False, None

    @rule()
    def initialize(self):
        assert nag.e05jaf(2, self.comm, 100, 1) == 0
        self.sound, self.budget = True, None

    @rule(place=st.integers(0, 99))
    def damage(self, place):
        self.comm[place] += 1
        self.sound = False

    @rule()
    def copy(self):
        self.comm = np.array(self.comm.tolist())

    @rule(budget=budgets, typed=st.booleans())
    def set_budget(self, budget, typed):
        rest = self.comm, 100, 1
        ifail = (
            nag.e05jff(LIMIT, budget, *rest) if typed else nag.e05jdf(f"{LIMIT} {budget}", *rest)
        )
        assert ifail == (1 if not self.sound else 3 if budget < 1 else 0)
        self.budget = self.budget if ifail else budget

    @rule()
    def defaults(self):
        assert nag.e05jdf("Defaults", self.comm, 100, 1) == (not self.sound)
        self.budget = None

    @rule(n=st.integers(1, 2))
    def solve(self, n):
        box = [0] * n, [1] * n
        call = Global(bowl, *box, comm=self.comm).run()
        if not self.sound or n != 2:
            assert call.ifail == 1 and not call.calls
        else:
            fresh = new_comm(2, *([f"{LIMIT} {self.budget}"] if self.budget else []))
            assert call.calls.path() == Global(bowl, *box, comm=fresh).run().calls.path()

    @invariant()
    def the_option_reads_back(self):
        answers = nag.e05jkf(LIMIT, 0, self.comm, 100, 1), nag.e05jhf(LIMIT, self.comm, 100, 1)
        sound = (self.budget or 400, 0), (self.budget is not None, 0)
        assert answers == (sound if self.sound else ((0, 1), (0, 1)))


TestHandle, TestComm = HandleMachine.TestCase, CommMachine.TestCase
TestHandle.settings = TestComm.settings = settings(max_examples=settings().max_examples // 3)

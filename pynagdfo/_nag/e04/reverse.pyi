from typing import final

from pynagdfo._checks.arrays import Writable
from pynagdfo._nag.e04.handle import Handle
from pynagdfo._nag.e04.local_run import LocalRun
from pynagdfo._nag.errors.reporting import NagError
from pynagdfo._nag.io.units import Units

@final
class Exchange(LocalRun): ...

def communicate(
    handle: object,
    irevcm: object,
    maxeval: object,
    nvar: object,
    x: object,
    f: object,
    rinfo: object,
    stats: object,
    units: Units,
    nres: object = ...,
) -> tuple[int, int]: ...
def e04jef(
    handle: Handle | None,
    irevcm: int,
    neval: int,
    maxeval: int,
    nvar: int,
    x: Writable,
    f: Writable,
    rinfo: Writable,
    stats: Writable,
    ifail: int,
) -> tuple[int, int, int]: ...
def e04jec(
    handle: Handle | None,
    irevcm: int,
    neval: int,
    maxeval: int,
    nvar: int,
    x: Writable,
    f: Writable,
    rinfo: Writable,
    stats: Writable,
    fail: NagError | None,
) -> tuple[int, int]: ...
def e04fgf(
    handle: Handle | None,
    irevcm: int,
    neval: int,
    maxeval: int,
    nvar: int,
    x: Writable,
    nres: int,
    rx: Writable,
    rinfo: Writable,
    stats: Writable,
    ifail: int,
) -> tuple[int, int, int]: ...
def e04fgc(
    handle: Handle | None,
    irevcm: int,
    neval: int,
    maxeval: int,
    nvar: int,
    x: Writable,
    nres: int,
    rx: Writable,
    rinfo: Writable,
    stats: Writable,
    fail: NagError | None,
) -> tuple[int, int]: ...

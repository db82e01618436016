"""What library this is, under the name of `naginterfaces.library.info`."""

from pynagdfo._nag.io.advice import advise, implementation
from pynagdfo.base.utils import FileObjManager
from pynagdfo.library._calls import Call


def impl_details(io_manager: FileObjManager | None = None) -> None:
    """Print the name and the version of this library."""
    advise(Call("info.impl_details", io_manager).units, implementation())

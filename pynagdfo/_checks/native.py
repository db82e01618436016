"""Recognizes compiled callbacks, and checks them against NAG's or SciPy's signatures."""

import contextlib
import ctypes
import re
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import LowLevelCallable

from pynagdfo._checks.guard import Listener
from pynagdfo._checks.scalars import brief
from pynagdfo._outcomes.codes import BAD_ARGUMENT, Refusal

# A signature lists what each argument points to.
INTEGER, REAL, POINTER, ANYTHING = "int32_t", "double", "void *", "void"
Signature = tuple[str, ...]

_C_NAMES = {
    "int": INTEGER,
    "int32_t": INTEGER,
    "npy_int32": INTEGER,
    "double": REAL,
    "npy_float64": REAL,
    "void*": POINTER,
    "void": ANYTHING,
} | ({"long": INTEGER} if ctypes.sizeof(ctypes.c_long) == 4 else {})


class Routine(NamedTuple):
    address: int
    owner: object  # keeps the code alive, and the listener for its exceptions
    needs_gil: bool = False


def _ctypes_form(callback: Any) -> Any:
    """`callback` as a ctypes function, or None. A Numba cfunc carries one."""
    for candidate in (callback, getattr(callback, "ctypes", None)):
        if isinstance(candidate, ctypes._CFuncPtr):  # type: ignore[attr-defined]
            return candidate
    return None


def is_native(callback: object) -> bool:
    return isinstance(callback, LowLevelCallable) or _ctypes_form(callback) is not None


def routine(name: str, callback: Any, signature: Signature) -> Routine:
    """The entry point of a native callback. A signature that it declares must match."""
    if isinstance(callback, LowLevelCallable):
        if callback.user_data is not None:
            message = (
                f"{name} has user_data, which NAG's signature cannot pass: use iuser and ruser."
            )
            raise Refusal(BAD_ARGUMENT, message)
        if (wrapped := _ctypes_form(callback.function)) is None:
            _check_declaration(name, *_parse_declaration(callback.signature), signature)
            return Routine(_capsule_address(callback), (callback, Listener()))
        return routine(name, wrapped, signature)._replace(owner=(callback, Listener()))
    function = _ctypes_form(callback)
    if function.argtypes is not None:
        # A library's symbol keeps ctypes' default result type unless the user changes it.
        void = function.restype is None or (
            function.restype is ctypes.c_int and not hasattr(function, "_argtypes_")
        )
        result = ANYTHING if void else getattr(function.restype, "__name__", "a value")
        _check_declaration(name, result, tuple(map(_ctypes_target, function.argtypes)), signature)
    address = ctypes.cast(function, ctypes.c_void_p).value
    if not address:
        raise Refusal(BAD_ARGUMENT, f"{name} is a null function pointer.")
    python_api = ctypes._FUNCFLAG_PYTHONAPI  # type: ignore[attr-defined]
    return Routine(address, (callback, Listener()), needs_gil=bool(function._flags_ & python_api))


def _capsule_address(callback: Any) -> int:
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object, ctypes.c_char_p)
    get_pointer = prototype(("PyCapsule_GetPointer", ctypes.pythonapi))
    return int(get_pointer(tuple.__getitem__(callback, 0), callback.signature.encode()))


def _ctypes_target(argument: Any) -> str:
    if argument is ctypes.c_void_p:
        return ANYTHING
    target = getattr(argument, "_dtype_", None)  # from numpy.ctypeslib.ndpointer
    if target is None and isinstance(argument, type) and issubclass(argument, ctypes._Pointer):
        target = getattr(argument, "_type_", None)
    if target is ctypes.c_void_p:
        return POINTER
    for name, forms in (
        (INTEGER, (ctypes.c_int32, np.int32)),
        (REAL, (ctypes.c_double, np.float64)),
    ):
        if target in forms:
            return name
    return f"<{getattr(argument, '__name__', argument)}>"


def _parse_declaration(declaration: str) -> tuple[str, Signature]:
    """The result type and the targets in a declaration such as `void (int *, double *)`."""
    result, _, rest = declaration.partition("(")
    targets = []
    for argument in rest.rstrip(") ").split(","):
        words = "".join(word for word in argument.replace("*", " * ").split() if word != "const")
        target = _C_NAMES.get(words[:-1]) if words.endswith("*") else None
        targets.append(target or f"<{argument.strip()}>")
    return result.strip(), tuple(targets)


def _spelled(result: str, targets: Signature) -> str:
    arguments = (item[1:-1] if item[0] == "<" else f"{item} *" for item in targets)
    return f"{result} ({', '.join(arguments)})".replace("* *", "**")


def _check_declaration(name: str, result: str, targets: Signature, expected: Signature) -> None:
    fits = len(targets) == len(expected) and all(
        target in (ANYTHING, wanted) for target, wanted in zip(targets, expected, strict=True)
    )
    if result != ANYTHING or not fits:
        raise Refusal(
            BAD_ARGUMENT,
            f"{name} is declared as {_spelled(result, targets)}, "
            f"but its signature must be {_spelled(ANYTHING, expected)}.",
        )


def user_arrays(iuser: object, ruser: object) -> tuple[NDArray[Any], NDArray[Any]]:
    """IUSER and RUSER, which a native callback gets by address."""
    return _user_array("iuser", iuser, np.int32), _user_array("ruser", ruser, np.float64)


def _user_array(name: str, array: object, dtype: type[np.generic]) -> NDArray[Any]:
    if isinstance(array, np.ndarray) and array.dtype == dtype:
        flags = array.flags
        if flags.writeable and flags.aligned and (flags.c_contiguous or flags.f_contiguous):
            return array
    raise Refusal(
        BAD_ARGUMENT,
        f"{name} = {brief(array)} is passed by address to a compiled callback, so it must be a "
        f"writable, contiguous NumPy array of {dtype.__name__}.",
    )


def user_pointer(cpuser: object) -> int:
    """The address that CPUSER stands for."""
    if cpuser is None:
        return 0
    if isinstance(cpuser, ctypes.c_void_p | ctypes._Pointer | ctypes.Array):
        return ctypes.cast(cpuser, ctypes.c_void_p).value or 0
    if isinstance(cpuser, int) and 0 <= cpuser < 256 ** ctypes.sizeof(ctypes.c_void_p):
        return cpuser
    raise Refusal(
        BAD_ARGUMENT,
        f"cpuser = {brief(cpuser)} is passed to a compiled callback, so it must be None, "
        "an address or a ctypes pointer.",
    )


class PlainRoutine(NamedTuple):
    """A compiled `double f(int n, double *x)` or `void f(int n, double *x, int m, double *out)`.

    Either may take a pointer to its data as well.
    """

    address: int
    owner: object  # keeps the code alive, and the listener for its exceptions
    needs_gil: bool
    wide: bool  # n has the size of a pointer
    takes_data: bool
    data: int
    data_owners: tuple[object, ...]  # the array or the pointer that `data` came from


_COUNT, _REALS = r"(?P<count>[\w ]+)", r"(?:(?:const )?double ?\*|ndpointer_<f8[^,]*)"
_DATA = r"(?:, ?(?P<data>[\w ]+\*|ndpointer_[^,]+))?"
_RETURNS = re.compile(rf"(?:double|npy_float64) ?\({_COUNT}, ?{_REALS}{_DATA}\)")
_FILLS = re.compile(rf"void ?\({_COUNT}, ?{_REALS}, ?(?P=count), ?{_REALS}{_DATA}\)")
_COUNT_SIZES = {
    **dict.fromkeys(("int", "int32_t", "npy_int32"), 4),
    **dict.fromkeys(("long long", "longlong", "int64_t", "npy_int64"), 8),
    **dict.fromkeys(("long", "ulong"), ctypes.sizeof(ctypes.c_long)),
    **dict.fromkeys(
        ("intptr_t", "npy_intp", "Py_ssize_t", "size_t"), ctypes.sizeof(ctypes.c_void_p)
    ),
}
_NUMPY_NAMES = {  # where they are not C's
    "float": "single",
    "int": "intc",
    "unsigned int": "uintc",
    "long": "l",
    "long long": "longlong",
    "long double": "longdouble",
    "size_t": "uintp",
    "Py_ssize_t": "intp",
    "intptr_t": "intp",
}


def _as_low_level(name: str, callback: Any) -> Any:
    if isinstance(callback, LowLevelCallable):
        return callback
    function = _ctypes_form(callback)
    if not ctypes.cast(function, ctypes.c_void_p).value:
        raise ValueError(f"{name} is a null function pointer.")
    if function.argtypes is None:
        raise ValueError(f"{name} is compiled, so its argtypes and restype must be set.")
    return LowLevelCallable(function)


def plain_routine(name: str, callback: Any, args: tuple[object, ...], fills: bool) -> PlainRoutine:
    """The entry point of a function that `fills` a vector, or else has a signature of SciPy's."""
    low_level = _as_low_level(name, callback)
    match = (_FILLS if fills else _RETURNS).fullmatch(low_level.signature)
    count_size = _COUNT_SIZES.get(match["count"].strip()) if match else None
    if match is None or count_size not in (4, ctypes.sizeof(ctypes.c_void_p)):
        start = "void (int, double *, int, double *" if fills else "double (int, double *"
        raise ValueError(
            f"{name} is declared as {low_level.signature}, but its signature must be "
            f"{start}) or {start}, void *)."
        )
    function, takes_data = _ctypes_form(low_level.function), match["data"] is not None
    python_api = ctypes._FUNCFLAG_PYTHONAPI  # type: ignore[attr-defined]
    data = _data_address(name, low_level, match["data"], args)
    return PlainRoutine(
        address=_capsule_address(low_level),
        owner=(callback, low_level, Listener()),
        needs_gil=function is not None and bool(function._flags_ & python_api),
        wide=count_size != 4,
        takes_data=takes_data,
        data=data,
        data_owners=args or ((ctypes.c_void_p(data),) if data else ()),
    )


def _element_type(declared: str, function: Any) -> np.dtype[Any] | None:
    """What a data argument such as `const double *` points to, if that is a number."""
    if function is not None and function.argtypes:
        pointer = function.argtypes[-1]
        target = getattr(pointer, "_dtype_", None) or getattr(pointer, "_type_", None)
        if isinstance(target, np.dtype) or hasattr(target, "from_param"):
            kind = np.dtype(target)
            return kind if kind.kind in "fiubc" else None
    name = " ".join(word for word in declared.rstrip("* ").split() if word != "const")
    name = _NUMPY_NAMES.get(name, name.removeprefix("npy_").removesuffix("_t"))
    with contextlib.suppress(TypeError):
        return kind if (kind := np.dtype(name)).kind in "fiubc" else None
    return None


def _data_address(name: str, callback: Any, declared: str | None, args: tuple[object, ...]) -> int:
    """The `user_data` of a LowLevelCallable, or else the address of the one array in `args`."""
    prototype = ctypes.PYFUNCTYPE(ctypes.c_void_p, ctypes.py_object)
    get_context = prototype(("PyCapsule_GetContext", ctypes.pythonapi))
    context = int(get_context(tuple.__getitem__(callback, 0)) or 0)
    if not args and (context or declared is None or "void" in declared):
        return context
    array = args[0] if len(args) == 1 and declared and not context else None
    if isinstance(array, np.ndarray) and array.flags.forc and not array.dtype.hasobject:
        wanted = _element_type(str(declared), _ctypes_form(callback.function))
        if wanted is not None and (array.dtype != wanted or not array.flags.aligned):
            raise ValueError(
                f"args holds an array of {array.dtype}, but the compiled {name} declares its data "
                f"as {declared}. Pass an aligned array of {wanted}."
            )
        if not array.dtype.isnative or np.ma.is_masked(array):
            raise ValueError(
                f"args holds an array that is masked or has a foreign byte order, which the "
                f"compiled {name} would not see. Pass a plain array."
            )
        return int(array.ctypes.data)
    raise ValueError(
        f"args = {brief(args)} does not fit the compiled {name}. If that has an argument for data "
        "and no user_data, args is one contiguous NumPy array, which it gets by address."
    )

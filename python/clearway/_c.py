"""Loads the C library, and converts values to and from C.

A `keep` argument is a list that holds C buffers alive for as long as a struct points to them.
"""

import dataclasses
import os
import reprlib
import sys
import threading
import warnings
from collections.abc import Callable, Iterable, Mapping
from typing import Any, TypeVar

import numpy as np
from numpy.typing import ArrayLike, NDArray

from ._ffi import ffi as ffi
from ._transforms import pose_of
from .errors import BY_STATUS, BadInput, InputWarning, WrongType

lib: Any = ffi.dlopen(os.path.join(os.path.dirname(__file__), "_library.so"))
os.register_at_fork(before=lib.cw_python_before_fork)

Array = NDArray[np.float64]
File = str | os.PathLike[str]
T = TypeVar("T")
NULL = ffi.NULL
DOUBLES, ERROR = ffi.typeof("double[]"), ffi.typeof("cw_error *")


def text(pointer: Any) -> Any:
    """Returns a C string as a str, or None for NULL."""
    return os.fsdecode(ffi.string(pointer)) if pointer else None


class Unconvertible(WrongType):
    """A value cannot be converted for C. It keeps the value, so that the message can name the argument at fault."""

    def __init__(self, message: str, value: object = None, needed: str = "") -> None:
        super().__init__(message)
        self.value, self.needed = value, needed

    def __reduce__(self) -> tuple[Any, ...]:
        return WrongType, self.args


def unconvertible(what: str, value: object, needed: str) -> Unconvertible:
    found = reprlib.repr(value) if isinstance(value, str | list | tuple | None) else type(value).__name__
    return Unconvertible(f"{what} must be {needed}, not {found}", value, f"{needed}, not {found}")


def c_text(value: File | None) -> Any:
    if value is None:
        return NULL
    try:
        encoded = os.fsencode(value)
    except TypeError:
        raise unconvertible("a name", value, "a str") from None
    if b"\0" in encoded:
        raise BadInput(f"{value!r} holds a zero byte")
    return ffi.new("char[]", encoded)


def c_texts(values: Iterable[File], keep: list[Any]) -> tuple[Any, int]:
    texts = [c_text(value) for value in ([values] if isinstance(values, str) else values)]
    keep += texts, (array := ffi.new("char *[]", texts))
    return array, len(texts)


class Width(int):
    """The number of values in a state. Given as the size of an array, it lets the array's states be given by name."""

    def look_up(self, given: Any, base: Any = None) -> Array | None:
        """Returns the state that `given` names, or None if it is not of a kind that names one."""
        raise NotImplementedError

    def __reduce__(self) -> tuple[Any, ...]:
        return int, (int(self),)


def with_states(values: Any, width: Width) -> Any:
    """Replaces the states that are given by name in nested lists."""
    if isinstance(values, list | tuple):
        return [with_states(value, width) for value in values]
    state = width.look_up(values)
    return values if state is None else state


def as_array(values: Any, dtype: type, what: str, width: int = 0) -> Any:
    """Converts to a contiguous array. It refuses None, text and complex arrays, which NumPy would convert silently."""
    if not (values is None or isinstance(values, str) or (isinstance(values, np.ndarray) and values.dtype.kind == "c")):
        try:
            return np.ascontiguousarray(values, dtype)
        except (TypeError, ValueError, OverflowError):
            pass
    if isinstance(width, Width) and values is not None:
        return as_array(with_states(values, width), dtype, what)
    raise unconvertible(what, values, "numbers, in rows of equal length if there are several")


def c_each(values: Any, size: int, what: str, dtype: type = np.float64) -> Any:
    """Converts one value for all the items, or one for each."""
    is_one = np.isscalar(values) or getattr(values, "ndim", None) == 0
    array = as_array([values] * size if is_one else values, dtype, what, 0 if is_one else size)
    if array.shape != (size,):
        raise BadInput(f"{what} must be one value or have {size} values, not the shape {array.shape}")
    return c_rows(array, dtype=dtype)[0]


def c_vector(values: ArrayLike | Mapping[str, float], size: int, what: str = "a state") -> Any:
    array = as_array(values, np.float64, what, size)
    if array.shape != (size,):
        raise BadInput(f"{what} must have {size} values, not the shape {array.shape}")
    return ffi.from_buffer(DOUBLES, array)


def c_rows(values: Any, *shape: int, dtype: type = np.float64) -> tuple[Any, int]:
    """Returns a C array of any number of items of that shape, and their count. A single item needs no first axis."""
    array = as_array(values, dtype, "an array", shape[-1] if shape else 0)
    if array.shape not in (shape, (0,)) and array.shape[1:] != shape:
        raise BadInput(f"an array must have the shape ({', '.join(map(str, ('n', *shape)))}), not {array.shape}")
    array = array.reshape(-1, *shape)
    return ffi.from_buffer(
        {"d": "double[]", "f": "float[]", "i": "int[]", "?": "bool[]"}[array.dtype.char], array
    ), len(array)


def c_placement(pose: ArrayLike) -> Any:
    values = as_array(pose, np.float64, "a pose")
    if values.shape == (4, 4):
        values = pose_of(values)
    if values.shape not in ((3,), (7,)):
        raise BadInput("a pose must be x, y, z, or x, y, z, qx, qy, qz, qw, or a 4 x 4 matrix")
    return [values[:3].tolist(), values[3:].tolist() or [0, 0, 0, 1]]


def short_names(enum: Any) -> dict[str, int]:
    """Maps the Python name of each enum constant to its value. For example, CW_CHECK_PROVED is named "proved"."""
    common = os.path.commonprefix(list(enum.relements)).rfind("_") + 1
    return {name[common:].lower(): value for name, value in enum.relements.items()}


def c_choice(enum: Any, name: str) -> int:
    if name not in (names := short_names(enum)):
        raise BadInput(f"{name!r} is not one of {', '.join(sorted(names))}")
    return names[name]


def rows(pointer: Any, count: int, width: int) -> Array:
    """Copies a C array of doubles into a new array with shape (count, width)."""
    array = np.empty((count, width))
    if count:
        ffi.memmove(array, pointer, array.nbytes)
    return array


def record(kind: type[T], struct: Any, **given: Any) -> T:
    """Builds a dataclass from the struct's fields of the same names. Keywords override those fields."""
    ctype = ffi.typeof(struct)
    fields = dict((ctype.item if ctype.kind == "pointer" else ctype).fields)
    for name in (field.name for field in dataclasses.fields(kind) if field.name not in given):  # type: ignore[arg-type]
        value, own = getattr(struct, name), fields[name].type
        if own.kind == "enum":
            value = next(short for short, number in short_names(own).items() if number == value)
        elif own.kind in ("pointer", "array"):
            value = text(value) if own.item.cname == "char" else tuple(value)
        given[name] = value
    return kind(**given)


def fail(status: int, error: Any, result: Any = None) -> None:
    """Raises the exception for a status, unless it is CW_OK."""
    if status:
        failure = BY_STATUS[status](ffi.string(error.message).decode(errors="replace"))
        failure.result = result
        raise failure


def call(function: Callable[..., int], *arguments: Any) -> None:
    error = ffi.new(ERROR)
    fail(function(*arguments, error), error)


def warn_of(lines: Iterable[str]) -> None:
    """Issues warnings that point at the line of the user's program that called the package."""
    for line in lines:
        frame, level = sys._getframe(), 1
        while frame.f_back and frame.f_globals.get("__package__") == __package__:
            frame, level = frame.f_back, level + 1
        warnings.warn(line, InputWarning, stacklevel=level)


def warn(lines: Any) -> None:
    warn_of(text(lines).splitlines())


class Handle:
    """Owns a C object. Calls into the library release the GIL, so an object that can change is used under its lock."""

    def _own(self, kind: str, create: Callable[..., int], *arguments: Any) -> None:
        made, error = ffi.new(f"cw_{kind} **"), ffi.new(ERROR)
        status = create(*arguments, made, error)
        self._c = ffi.gc(made[0], getattr(lib, f"cw_{kind}_destroy"))
        self._lock = threading.RLock()
        fail(status, error)

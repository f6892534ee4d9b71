"""Prepares the public functions for people: short signatures for `help()`, and our own message for a wrong type.

Types are looked at only after a call has failed, so a correct call pays for no check.
"""

import functools
import inspect
import os
import re
import textwrap
import types
import typing
from collections import abc
from collections.abc import Callable, Iterator
from typing import Any

from . import options
from ._c import Unconvertible
from .errors import BadInput, Error, WrongType

MAX_C_INT = 2**31 - 1
DESCRIPTIONS = {
    float: "a number",
    int: "a whole number",
    str: "a str",
    bool: "True or False",
    type(None): "None",
    os.PathLike: "a path",
    abc.Mapping: "a dict",
    abc.Callable: "a function",
    abc.Sequence: "a list",
    tuple: "a tuple",
}


def alternatives(hint: Any) -> tuple[Any, ...]:
    is_union = typing.get_origin(hint) in (typing.Union, types.UnionType)
    return typing.get_args(hint) if is_union else (hint,)


def kind_of(hint: Any) -> Any:
    """Returns the class that the hint stands for, or None if we cannot check it, as with NumPy's ArrayLike."""
    kind = str if typing.get_origin(hint) is typing.Literal else typing.get_origin(hint) or hint
    is_ours = isinstance(kind, type) and kind.__module__.startswith(__package__)
    return kind if is_ours or kind in DESCRIPTIONS else None


def fits(value: Any, hint: Any) -> bool:
    kind = kind_of(hint)
    if kind is None or kind is bool:
        return True
    if kind in (float, int):
        return hasattr(value, "__float__" if kind is float else "__index__") and getattr(value, "ndim", 0) == 0
    if kind is tuple:
        parts = typing.get_args(hint)
        is_as_long = isinstance(value, tuple | list) and (Ellipsis in parts or len(value) == len(parts))
        return is_as_long and (Ellipsis in parts or all(map(fits_any, value, parts)))
    if kind is abc.Sequence:
        items = value if isinstance(value, tuple | list) else ()
        return isinstance(value, abc.Iterable) and all(fits_any(item, typing.get_args(hint)[0]) for item in items)
    return isinstance(value, kind)


def fits_any(value: Any, hint: Any) -> bool:
    return any(fits(value, one) for one in alternatives(hint))


def describe(hint: Any) -> str:
    kind = kind_of(hint)
    if kind in (tuple, abc.Sequence):
        parts = [describe(part) for part in typing.get_args(hint) if part is not Ellipsis]
        return f"a tuple of {' and '.join(parts)}" if kind is tuple else f"a list in which each is {parts[0]}"
    if kind is None:
        choices = alternatives(hint)
        return " or ".join(map(describe, choices)) if all(map(kind_of, choices)) else "an array"
    return DESCRIPTIONS.get(kind) or f"a clearway.{kind.__name__}"


def evaluate(annotation: Any, names: dict[str, Any]) -> Any:
    """An annotation may be a text, with names that are imported only for the type checker."""
    holder = types.SimpleNamespace(__annotations__={"hint": annotation})
    try:
        return typing.get_type_hints(holder, names)["hint"]
    except (NameError, TypeError):
        return Any


def options_of(function: Callable[..., Any]) -> Any:
    """Returns the class that lists the function's keyword options, or None."""
    named = re.search(r"\w+Options", str(function.__annotations__.get("options")))
    return getattr(options, named[0], None) if named else None


def typed_arguments(function: Any, given: tuple[Any, ...], named: dict[str, Any]) -> Iterator[tuple[str, Any, Any]]:
    """Yields the name, the value and the annotation of each argument."""
    signature = inspect.signature(function)
    try:
        arguments = signature.bind(*given, **named).arguments
    except TypeError:
        return
    for name, value in arguments.items():
        parameter = signature.parameters[name]
        if parameter.kind is parameter.VAR_KEYWORD:
            known = getattr(options_of(function), "__annotations__", {})
            yield from ((key, one, known[key]) for key, one in value.items() if key in known and one is not None)
        elif parameter.kind is not parameter.VAR_POSITIONAL and parameter.annotation is not parameter.empty:
            yield name, value, parameter.annotation


def better_error(fault: Exception, name: str, value: Any, hint: Any) -> Error | None:
    """Returns an error about this argument if it is what caused the fault."""
    # Unconvertible holds the `value` that could not be converted for C, and a text that says what is `needed`.
    if isinstance(fault, Unconvertible) and fault.value is not value:
        return None
    if not fits_any(value, hint):
        found = textwrap.shorten(repr(value), 60) if isinstance(value, list | tuple) else type(value).__name__
        return WrongType(f"{name} must be {describe(hint)}, not {found}")
    if isinstance(fault, Unconvertible):
        return WrongType(f"{name} must be {fault.needed}")
    if isinstance(fault, OverflowError) and isinstance(value, int) and not 0 <= value <= MAX_C_INT:
        return BadInput(f"{name} cannot be {value}")
    return None


def explaining(function: Any, package: dict[str, Any]) -> Callable[..., Any]:
    @functools.wraps(function)
    def explained(*given: Any, **named: Any) -> Any:
        try:
            return function(*given, **named)
        except (TypeError, AttributeError, ValueError, OverflowError) as fault:
            if isinstance(fault, Error) and not isinstance(fault, Unconvertible):
                raise
            where = function.__qualname__.removesuffix(".__init__")
            names = {**vars(options), **package, **inspect.unwrap(function).__globals__}
            for name, value, annotation in typed_arguments(function, given, named):
                if error := better_error(fault, f"{where}: `{name}`", value, evaluate(annotation, names)):
                    raise error from None
            raise

    return explained


def presentable(function: Any, package: dict[str, Any]) -> Callable[..., Any]:
    """The signature leaves the types out, since NumPy's alone fill a screen. Type checkers still read the source."""
    public: Any = explaining(function, package)
    signature = inspect.signature(function)
    plain = [parameter.replace(annotation=parameter.empty) for parameter in signature.parameters.values()]
    public.__signature__ = signature.replace(parameters=plain, return_annotation=signature.empty)
    if kind := options_of(function):
        listed = f"help(clearway.options.{kind.__name__}) explains the options: {', '.join(kind.__annotations__)}."
        public.__doc__ = f"{inspect.getdoc(function)}\n\n{textwrap.fill(listed, 100)}"
    return public  # type: ignore[no-any-return]


def publish_methods(kind: type, package: dict[str, Any]) -> None:
    for name, member in list(vars(kind).items()):
        if name.startswith("_") and name != "__init__":
            continue
        if inspect.isfunction(member):
            setattr(kind, name, presentable(member, package))
        elif isinstance(member, staticmethod | classmethod):
            setattr(kind, name, type(member)(presentable(member.__func__, package)))


def publish(package: dict[str, Any]) -> None:
    """Prepares each function and class in the package's __all__."""
    for name in package["__all__"]:
        if inspect.isfunction(package[name]):
            package[name] = presentable(package[name], package)
            package[name].__module__ = package["__name__"]  # This is where pickle must look for it.
        elif inspect.isclass(package[name]):
            publish_methods(package[name], package)

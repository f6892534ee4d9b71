"""Robots, worlds and scenes pickle as the calls that made them. These helpers make sure that the copy is the same."""

import os
from collections.abc import Iterator, Set
from typing import Any

import numpy as np

from ._c import Handle
from ._states import values_by_name
from .errors import BadInput


def snapshot(value: Any) -> Any:
    """A copy of an argument that later changes to the original cannot reach."""
    if value is None or isinstance(value, str | bytes | int | float | os.PathLike | Handle):
        return value
    if isinstance(value, tuple | list | Set | Iterator):
        return tuple(map(snapshot, value))
    if (values := values_by_name(value)) is not None:
        return dict(values)
    array = np.array(value)
    return array.item() if array.ndim == 0 else array


def confirm_same(what: str, original: int | None, copy: int | None) -> None:
    """Compares digests. A pickle from a release that had none gives None."""
    if original is not None and original != copy:
        raise BadInput(f"the pickled {what} cannot be restored: a file that it was loaded from has changed since")

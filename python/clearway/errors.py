"""The exceptions that stand for the C library's status codes."""

from typing import Any


class Error(Exception):
    """The base class of this package's exceptions. Its message names the cause.

    Attributes:
        result: After a failed plan, the `Path` with whatever was found. It is None if there is nothing to give.
    """

    result: Any = None


class BadInput(Error, ValueError):
    """A file or an argument is wrong, or asks for something that is not supported."""


class WrongType(BadInput, TypeError):
    """An argument is not of a type that the call takes."""


class OutOfMemory(Error, MemoryError):
    """The library could not allocate memory."""


class Unavailable(Error):
    """The back end, device or kernel variant that was asked for cannot be used here."""


class PlanFailed(Error):
    """The base class for a well-formed query that gave no path. Its `result` is a `Path` with the details."""


class InvalidStart(PlanFailed):
    """The start is in collision, or breaks a limit or a constraint. `result.contact` names any collision."""


class InvalidGoal(PlanFailed):
    """The goal is in collision, breaks a limit or a constraint, or is a pose that was not reached."""


class Timeout(PlanFailed):
    """The search ran out of time. A path may still exist."""


class NoPath(PlanFailed):
    """The iterations ran out, or a straight move could not finish."""


class Uncertain(PlanFailed):
    """No path is certain enough. `result` is the best path, and `result.refine` has the boxes to sense again."""


class NotFree(Error):
    """The path given to `check_path` is not free. `result` is the `Contact`."""


class Cancelled(Error):
    """The call was ended through its `Cancel`."""


class InputWarning(UserWarning):
    """A warning of something odd in a file or a query, which did not stop the call."""


# In the order of cw_status.
BY_STATUS = (
    Error,
    BadInput,
    OutOfMemory,
    Unavailable,
    InvalidStart,
    InvalidGoal,
    Timeout,
    NoPath,
    NotFree,
    Uncertain,
    Cancelled,
)

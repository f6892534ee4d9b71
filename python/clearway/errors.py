"""What the library's statuses become."""

from typing import Any


class Error(Exception):
    """It carries the library's message. After a plan, `result` is the `Path` as far as there is one."""

    result: Any = None


class BadInput(Error, ValueError):
    """A file or an argument is wrong, or asks for something that is not supported."""


class OutOfMemory(Error, MemoryError):
    pass


class Unavailable(Error):
    """This machine lacks the back end or kernel variant."""


class PlanFailed(Error):
    """The query was sound, and has no answer."""


class InvalidStart(PlanFailed):
    pass


class InvalidGoal(PlanFailed):
    pass


class Timeout(PlanFailed):
    """A path may still exist."""


class NoPath(PlanFailed):
    """The iterations ran out, or a straight move could not finish."""


class Uncertain(PlanFailed):
    """`result` is the best path, with the boxes to sense again."""


class NotFree(Error):
    """`result` is the `Contact`."""


class Cancelled(Error):
    pass


class InputWarning(UserWarning):
    """Something odd in a file or a query."""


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

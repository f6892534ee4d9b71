"""The back ends on which calls run, and the flag that cancels a call."""

import os
import threading
from dataclasses import dataclass
from typing import Literal

from ._c import Handle, c_choice, c_text, ffi, lib, record

MAX_LISTED = 64  # More variants or devices than a machine has.


@dataclass(frozen=True)
class Variant:
    """One version of the collision kernel, such as for one instruction set.

    Attributes:
        name: The name to give to `Workspace`.
        backend: "cpu" or "opencl".
        lanes: The number of states that it checks at once.
        available: True if this CPU has the instructions. An OpenCL variant needs a device as well.
    """

    name: str
    backend: str
    lanes: int
    available: bool


@dataclass(frozen=True)
class Device:
    """An OpenCL device.

    Attributes:
        name, platform: The names that the driver gives to the device and its platform.
        is_gpu: True for a GPU.
        compute_units: The number of its compute units.
    """

    name: str
    platform: str
    is_gpu: bool
    compute_units: int


def variants() -> list[Variant]:
    """Returns the kernel variants in this build, the fastest first."""
    found = ffi.new("cw_variant_info[]", MAX_LISTED)
    return [record(Variant, found[i]) for i in range(lib.cw_list_variants(found, MAX_LISTED))]


def devices() -> list[Device]:
    """Returns this machine's OpenCL devices. The list is empty if there are none."""
    found = ffi.new("cw_device_info[]", MAX_LISTED)
    return [record(Device, found[i]) for i in range(lib.cw_list_devices(found, MAX_LISTED))]


class Workspace(Handle):
    """Scratch memory and a back end, for one call at a time. A call that is given none borrows one on the CPU.

    Args:
        backend: "cpu", "opencl", or "auto" for the CPU with a GPU for large batches where that measures faster.
        variant: A name from `variants()`, or None for the fastest.
        device: An index into `devices()`, or -1 for the first GPU, else the first device.
        threads: The number of threads that share a batch, or 0 for all cores.

    Raises:
        Unavailable: The back end, variant or device is not on this machine.
    """

    def __init__(
        self,
        backend: Literal["auto", "cpu", "opencl"] = "auto",
        variant: str | None = None,
        device: int = -1,
        threads: int = 0,
    ) -> None:
        name = c_text(variant)
        options = ffi.new(
            "cw_workspace_options *", [c_choice(ffi.typeof("cw_backend"), backend), name, device, threads]
        )
        self._own("workspace", lib.cw_workspace_create, options)
        # OpenCL does not survive a fork.
        self._only_in = None if backend == "cpu" else os.getpid()
        self._in_use = threading.Lock()


class Cancel:
    """A flag with which another thread can end a search. Give it to the call as the option `cancel`."""

    def __init__(self) -> None:
        self._flag = ffi.new("int *")

    def set(self) -> None:
        """Makes the calls that have this flag raise `Cancelled`. Any thread may call it, and the flag stays set."""
        self._flag[0] = 1

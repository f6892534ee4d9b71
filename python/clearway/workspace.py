"""Where calls run, and how to stop them."""

import os
import threading
from dataclasses import dataclass
from typing import Literal

from ._c import Handle, c_choice, c_text, ffi, lib, record


@dataclass(frozen=True)
class Variant:
    name: str
    backend: str
    lanes: int
    available: bool


@dataclass(frozen=True)
class Device:
    name: str
    platform: str
    is_gpu: bool
    compute_units: int


def variants() -> list[Variant]:
    found = ffi.new("cw_variant_info[64]")
    return [record(Variant, found[i]) for i in range(lib.cw_list_variants(found, 64))]


def devices() -> list[Device]:
    found = ffi.new("cw_device_info[64]")
    return [record(Device, found[i]) for i in range(lib.cw_list_devices(found, 64))]


class Workspace(Handle):
    """Scratch memory and a back end, for one call at a time. A call that is given none borrows one on the CPU."""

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
    """Give it to a call as `cancel`; `set`, from any thread, ends that call with `Cancelled`."""

    def __init__(self) -> None:
        self._flag = ffi.new("int *")

    def set(self) -> None:
        self._flag[0] = 1

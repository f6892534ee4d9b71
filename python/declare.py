"""Writes cffi's table of the public headers, so that Python's view of the C API cannot drift from it."""

import re
import sys
from pathlib import Path

from cffi import FFI

HERE = Path(__file__).resolve().parent


def declarations(header: Path, seen: set[Path]) -> str:
    if header in seen:
        return ""
    seen.add(header)
    text = header.read_text()
    before = "".join(
        declarations(HERE.parent / "include" / name, seen) for name in re.findall(r"#include <(clearway/.*)>", text)
    )
    return before + re.sub(r"^#(?!define \w+ \d+).*|CW_API|volatile", "", text, flags=re.M)


ffi = FFI()
read: set[Path] = set()
headers = HERE.parent / "include/clearway/clearway.h", HERE / "process.h", HERE / "digest.h", HERE / "packages.h"
ffi.cdef("".join(declarations(header, read) for header in headers))
ffi.set_source("clearway._ffi", None)  # type: ignore[arg-type]
Path(sys.argv[1]).unlink(missing_ok=True)
ffi.emit_python_code(sys.argv[1])

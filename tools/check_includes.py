"""Refuses an include that points to a later layer of host/, and any circle of includes between files."""

import graphlib
import re
import sys
from collections.abc import Iterator
from pathlib import Path

HOST = Path(__file__).resolve().parent.parent / "host"

# A folder may include only itself and those before it. docs/developing.md says what each is for.
LAYERS = (
    "base geometry model io collide backend kinematics validity graph learn sensing plan path trajectory study view "
    "query cli"
).split()

# The commands use the public API alone. This header is only a macro that embeds files in the program.
OPEN_TO_COMMANDS = Path("base/embed.h")


def includes(host: Path) -> Iterator[tuple[Path, Path]]:
    """Each source file with each header of host/ that it includes, both relative to host/."""
    for file in sorted(host.rglob("*.[ch]")):
        for name in re.findall(r'^\s*#\s*include "([^"]+)"', file.read_text(), re.M):
            found = [path.resolve() for path in (file.parent / name, host / name) if path.is_file()]
            if found and found[0].is_relative_to(host):
                yield file.relative_to(host), found[0].relative_to(host)


def layer_fault(file: Path, header: Path) -> str | None:
    own, other = file.parts[0], header.parts[0]
    if own not in LAYERS or other not in LAYERS:
        return f"{file} or {header} is in a folder that is not among the layers"
    if LAYERS.index(other) > LAYERS.index(own):
        return f"{file} includes {header}, but {other}/ comes after {own}/"
    if own == "cli" and other != "cli" and header != OPEN_TO_COMMANDS:
        return f"{file} includes {header}, but the commands may use only the public API"
    return None


def circles(pairs: list[tuple[Path, Path]]) -> Iterator[str]:
    """A source file and its header count as one."""
    needs: dict[str, set[str]] = {}
    for file, header in pairs:
        if file.with_suffix("") != header.with_suffix(""):
            needs.setdefault(str(file.with_suffix("")), set()).add(str(header.with_suffix("")))
    while True:
        try:
            graphlib.TopologicalSorter(needs).prepare()
            return
        except graphlib.CycleError as error:
            circle: list[str] = error.args[1][::-1]
            yield "a circle of includes: " + " -> ".join(circle)
            needs[circle[0]].remove(circle[1])


def faults(host: Path) -> list[str]:
    pairs = list(includes(host.resolve()))
    return [fault for pair in pairs if (fault := layer_fault(*pair))] + list(circles(pairs))


if __name__ == "__main__":
    sys.exit("\n".join(faults(HOST)) or None)

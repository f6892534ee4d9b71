"""Turns xacro, MJCF and MoveIt configuration packages into URDF and SRDF. This is also the `clearway-convert` command,
which the `clearway` command runs."""

import argparse
import contextlib
import dataclasses
import json
import os
import re
import shlex
import sys
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import Any

from . import _mjcf
from ._c import c_text, lib
from ._moveit_config import read_package
from ._sources import Sources
from ._xacro import Expander, find_package
from .errors import BadInput, WrongType

XACRO_MARKS = ("<xacro:", "xmlns:xacro")


def is_xml(value: object) -> bool:
    """Whether the value is the text of a file, rather than its name."""
    return isinstance(value, str) and value.lstrip("\ufeff \t\r\n").startswith("<")


def plain_source(robot: Any) -> Any:
    """Turns a file's bytes into its text, and a MuJoCo specification into its model."""
    if isinstance(robot, bytes) and is_xml(content := robot.decode(errors="replace")):
        return content
    return _mjcf.compile_spec(robot) if type(robot).__name__ == "MjSpec" else robot


def is_xacro(file: str | None, content: str | None) -> bool:
    if content is not None:
        return any(mark in content for mark in XACRO_MARKS)
    return bool(lib.cw_robot_format_of(c_text(file)) == lib.CW_ROBOT_XACRO)


def spell_arguments(arguments: Mapping[str, object]) -> dict[str, str]:
    """xacro's arguments are texts, and its files expect "true" and "false" in lower case."""
    return {name: str(value).lower() if isinstance(value, bool) else str(value) for name, value in arguments.items()}


def find_sources(robot: Any, srdf: str | None, package_paths: Sequence[str]) -> tuple[Sources, dict[str, str]]:
    """Returns the robot's sources, which may still be xacro, and the default arguments for them."""
    if _mjcf.is_live(robot):
        return _mjcf.convert_live(robot), {}
    if is_xml(robot):
        return _mjcf.convert_text(robot) if _mjcf.is_mjcf(robot) else Sources("(URDF text)", robot), {}
    if not isinstance(robot, str | bytes | os.PathLike):
        raise WrongType(f"a robot must be a file, a folder, a text or a MuJoCo model, not {type(robot).__name__}")
    file = os.fsdecode(robot)
    kind = lib.cw_robot_format_of(c_text(file))
    if kind == lib.CW_ROBOT_MOVEIT_CONFIG:
        return read_package(Path(file), srdf, package_paths)
    return _mjcf.convert_file(file) if kind == lib.CW_ROBOT_MJCF else Sources(file), {}


def convert(robot: Any, srdf: str | None, xacro_args: Mapping[str, object], package_paths: Sequence[str]) -> Sources:
    """Returns what the C library can load for a robot in any form that `Robot` takes. `srdf` is a file or a text."""
    sources, defaults = find_sources(robot, srdf, package_paths)
    if srdf is not None:
        sources.srdf_file, sources.srdf_text = ("(SRDF text)", srdf) if is_xml(srdf) else (srdf, None)
    expander = Expander(spell_arguments(xacro_args), package_paths)
    if is_xacro(sources.urdf_file, sources.urdf_text):
        sources.urdf_text = expander.expand(sources.urdf_file, defaults, sources.urdf_text)
    if sources.srdf_file and is_xacro(sources.srdf_file, sources.srdf_text):
        sources.srdf_text = expander.expand(sources.srdf_file, defaults, sources.srdf_text)
    if sources.urdf_text is not None or os.path.exists(sources.urdf_file):
        expander.confirm_all_used(sources.urdf_file)
    return sources


def mesh_folders(sources: Sources, package_paths: Sequence[str]) -> Iterator[str]:
    """Yields where the meshes are. Their names are relative to the original file, not to the converted one."""
    yield from package_paths
    for name in dict.fromkeys(re.findall(r"package://([\w-]+)/", sources.urdf_text or "")):
        with contextlib.suppress(BadInput):  # It may have only visuals. Otherwise loading the robot will name it.
            yield find_package(name, sources.urdf_file, package_paths)
    yield os.path.dirname(os.path.abspath(sources.urdf_file))


def save(sources: Sources, folder: Path, package_paths: Sequence[str]) -> list[str]:
    """Writes the converted texts into the folder, and returns the flags that load them."""
    folder.mkdir(parents=True, exist_ok=True)
    flags = []
    for flag, name, file, content in (
        ("--robot", "robot.urdf", sources.urdf_file, sources.urdf_text),
        ("--srdf", "robot.srdf", sources.srdf_file, sources.srdf_text),
        ("--limits", "", sources.limits_file, None),
    ):
        if content is not None:
            if file and os.path.exists(file) and (folder / name).exists() and (folder / name).samefile(file):
                raise BadInput(f"{file} would be replaced by its own conversion; give another --out")
            (folder / name).write_text(content, "utf-8")
        if file:
            flags += [flag, file if content is None else str(folder / name)]
    for path in dict.fromkeys(mesh_folders(sources, package_paths)):
        flags += ["--package-path", path]
    return flags


def parse_xacro_arguments(words: Sequence[str]) -> dict[str, str]:
    for word in words:
        if word.find(":=") < 1:
            raise BadInput(f"--xacro-arg takes NAME:=VALUE, not '{word}'")
    return dict(word.split(":=", 1) for word in words)


def parse_flags() -> argparse.Namespace:
    parser = argparse.ArgumentParser("clearway-convert", description="Converts a robot to URDF and SRDF for clearway.")
    parser.add_argument("--robot", required=True, help="a xacro or MJCF file, or a MoveIt configuration package")
    parser.add_argument("--srdf", metavar="FILE", help="the robot's SRDF, which may be xacro")
    parser.add_argument("--xacro-arg", action="append", default=[], metavar="NAME:=VALUE", help="may be repeated")
    parser.add_argument("--package-path", action="append", default=[], metavar="DIR", help="where to find packages")
    output = parser.add_mutually_exclusive_group(required=True)
    output.add_argument("--out", metavar="DIR", type=Path, help="write the files here, and print the flags for them")
    output.add_argument("--json", action="store_true", help="print the texts as JSON, for the clearway command")
    return parser.parse_args()


def main() -> int:
    flags = parse_flags()
    try:
        with contextlib.redirect_stdout(sys.stderr):  # A xacro file can print.
            sources = convert(flags.robot, flags.srdf, parse_xacro_arguments(flags.xacro_arg), flags.package_path)
        if flags.json:
            print(json.dumps(dataclasses.asdict(sources) | {"warnings": "".join(f"{w}\n" for w in sources.warnings)}))
            return 0
        for warning in sources.warnings:
            print(f"clearway-convert: warning: {warning}", file=sys.stderr)
        print(shlex.join(save(sources, flags.out, flags.package_path)))
    except (BadInput, OSError) as fault:
        if flags.json:
            print(json.dumps({"error": str(fault)}))
        else:
            print(f"clearway-convert: {fault}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())

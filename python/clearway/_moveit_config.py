"""Finds the URDF, the SRDF and the limits in a MoveIt configuration package, as MoveIt's own launch files do."""

import shlex
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ._sources import Sources
from ._xacro import find_package
from .errors import BadInput

SETTINGS_KEY = "moveit_setup_assistant_config"


def read_settings(file: Path) -> dict[str, Any]:
    """Returns the sections of .setup_assistant. ROS 1 spells their names in capitals."""
    if not file.is_file():
        return {}
    import yaml

    refusal = f"{file}: this is not as MoveIt's Setup Assistant writes it"
    try:
        document = yaml.safe_load(file.read_bytes())
    except (yaml.YAMLError, OSError, ValueError) as fault:
        raise BadInput(f"{refusal}: {' '.join(str(fault).split())}") from None
    sections = document.get(SETTINGS_KEY) if isinstance(document, dict) else None
    if not isinstance(sections, dict):
        raise BadInput(f"{refusal}: it has no section '{SETTINGS_KEY}'")
    wanted = {str(name).lower(): section for name, section in sections.items() if str(name).lower() in ("urdf", "srdf")}
    for name, section in wanted.items():
        if not isinstance(section, dict):
            raise BadInput(f"{refusal}: its section '{name}' has no relative_path")
    return wanted


def only_file(folder: Path, kind: str) -> Path:
    """Returns the package's one URDF or SRDF. A plain file is preferred to xacro."""
    for pattern in (f"*.{kind}", f"*.{kind}.xacro"):
        found = [file for part in ("config", kind) for file in sorted((folder / part).glob(pattern))]
        if len(found) == 1:
            return found[0]
        if found:
            names = ", ".join(file.name for file in found)
            raise BadInput(f"{folder} has several {kind.upper()}s, so give the robot's files one by one: {names}")
    raise BadInput(
        f"{folder} is a folder, but not a MoveIt configuration package: no .setup_assistant names its {kind.upper()}, "
        f"and there is no config/*.{kind}. Give the robot's own file"
    )


def find_urdf(folder: Path, section: dict[str, Any], package_paths: Sequence[str]) -> Path:
    if not section.get("relative_path"):
        return only_file(folder, "urdf")
    relative = Path(str(section["relative_path"]))
    # The Setup Assistant wraps the maker's file in one of its own, to which users add their tools.
    wrapper = folder / "config" / f"{relative.name.split('.')[0]}.urdf.xacro"
    if wrapper.is_file():
        return wrapper
    if not section.get("package"):
        return folder / relative
    try:
        return find_package(str(section["package"]), str(folder / ".setup_assistant"), package_paths) / relative
    except BadInput as fault:
        raise BadInput(f"{folder}: {fault}") from None


def read_package(folder: Path, srdf: str | None, package_paths: Sequence[str]) -> tuple[Sources, dict[str, str]]:
    """Returns the package's files, and the xacro arguments that it gives them. `srdf` overrides its SRDF."""
    settings = read_settings(folder / ".setup_assistant")
    urdf = settings.get("urdf", {})
    named_srdf = settings.get("srdf", {}).get("relative_path")
    limits = folder / "config/joint_limits.yaml"
    sources = Sources(
        urdf_file=str(find_urdf(folder, urdf, package_paths)),
        srdf_file=srdf or str(folder / str(named_srdf) if named_srdf else only_file(folder, "srdf")),
        limits_file=str(limits) if limits.is_file() else None,
    )
    try:
        words = shlex.split(str(urdf.get("xacro_args") or ""))
    except ValueError as fault:
        raise BadInput(f"{folder}/.setup_assistant: its xacro_args cannot be read: {fault}") from None
    return sources, dict(word.split(":=", 1) for word in words if ":=" in word)

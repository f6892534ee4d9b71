"""Expands xacro with ROS's own `xacro` package, which needs ROS only to find other packages. We find those for it."""

import os
import re
import threading
from collections.abc import Iterator, Mapping, Sequence
from contextlib import contextmanager
from typing import Any

from ._c import c_text, c_texts, call, ffi, lib, text
from .errors import BadInput

LOCK = threading.Lock()  # xacro keeps its state in globals.
MAX_PATH = 4096


def find_package(name: str, file: str, package_paths: Sequence[str]) -> str:
    """Returns the folder of the package that `file` refers to."""
    keep: list[Any] = []
    found = ffi.new("char[]", MAX_PATH)
    call(lib.cw_python_find_package, c_text(name), c_text(file), *c_texts(package_paths, keep), found, MAX_PATH)
    if not text(found):
        raise BadInput(
            f"package '{name}' is not found. Clone it beside this one, or give its folder as --package-path "
            "(package_paths in Python)"
        )
    return str(text(found))


class Arguments(dict[str, str]):
    """xacro's arguments. It notes in `asked` the names that a file declares or reads."""

    def __init__(self, values: Mapping[str, str], asked: set[str]) -> None:
        super().__init__(values)
        self.asked = asked

    def __contains__(self, name: object) -> bool:
        self.asked.add(str(name))
        return super().__contains__(name)

    def __getitem__(self, name: str) -> str:
        self.asked.add(name)
        return super().__getitem__(name)


@contextmanager
def finding_packages(substitutions: Any, file: str, package_paths: Sequence[str]) -> Iterator[None]:
    """Makes $(find NAME) use our search. xacro has no public hook for that."""
    known: dict[str, str] = {}

    def find(name: str) -> str:
        if name not in known:
            known[name] = find_package(name, file, package_paths)
        return known[name]

    before = substitutions._eval_find, substitutions._eval_dict["find"]
    substitutions._eval_find = substitutions._eval_dict["find"] = find
    try:
        yield
    finally:
        substitutions._eval_find, substitutions._eval_dict["find"] = before


def declare_early(root: Any, arguments: dict[str, str]) -> None:
    """Gives their defaults to the arguments that the root element reads, such as the robot's name. xacro evaluates that
    element before the declarations inside it."""
    read = re.findall(r"\$\(arg\s+([^\s)]+)", " ".join(value for _, value in root.attributes.items()))
    for child in root.childNodes:
        if child.nodeName == "xacro:arg" and child.getAttribute("name") in read:
            default = child.getAttribute("default")
            if default and "$" not in default:
                arguments.setdefault(child.getAttribute("name"), default)


class Expander:
    """Expands the files of one robot, which share their arguments."""

    def __init__(self, arguments: Mapping[str, str], package_paths: Sequence[str]) -> None:
        self.arguments, self.package_paths = arguments, package_paths
        self.asked: set[str] = set()

    def expand(self, file: str, defaults: Mapping[str, str] | None = None, content: str | None = None) -> str:
        """Returns the expanded text of the file, or of `content` as if it were in that file."""
        try:
            import xacro.substitution_args
        except ImportError:
            raise BadInput(f"{file} is unexpanded xacro, which needs `pip install xacro`") from None
        arguments = Arguments({**(defaults or {}), **self.arguments}, self.asked)
        with LOCK, finding_packages(xacro.substitution_args, file, self.package_paths):
            xacro.init_stacks(os.path.abspath(file))
            try:
                document = xacro.parse(content, os.path.abspath(file))
                declare_early(document.documentElement, arguments)
                xacro.process_doc(document, mappings=arguments)
            except Exception as fault:  # The expressions in a file can raise anything.
                raise BadInput(self.describe(file, fault, xacro.filestack, arguments)) from None
        return str(document.toxml())

    @staticmethod
    def describe(file: str, fault: Exception, open_files: list[str], arguments: Mapping[str, str]) -> str:
        """A file often fails because it needs an argument, so the message lists those that it has declared so far."""
        inner = f", in {open_files[-1]}" if len(open_files) > 1 else ""
        message = f"{file}: the unexpanded xacro has an error{inner}: {' '.join(str(fault).split())}"
        if missing := re.search(r"Undefined substitution argument (\S+)", message):
            return f"{message}. Give it as --xacro-arg {missing[1]}:=VALUE (xacro_args in Python)"
        if not arguments or "--package-path" in message:
            return message
        short = [f"{name}:={value}" for name, value in arguments.items() if "/" not in value]
        return f"{message}. Set its arguments with --xacro-arg (xacro_args in Python); they are {' '.join(short)}"

    def confirm_all_used(self, file: str) -> None:
        """Refuses an argument that no file asked for. It is probably misspelt, which would give the wrong robot."""
        for name in self.arguments:
            if name not in self.asked:
                known = f"it has {', '.join(sorted(self.asked))}" if self.asked else "it has none"
                raise BadInput(f"{file} has no xacro argument '{name}'; {known}")

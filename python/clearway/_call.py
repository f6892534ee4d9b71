"""One call into the library: its options, its workspace, its callbacks, and Ctrl-C."""

import difflib
import os
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

from ._c import ERROR, NULL, Array, Handle, c_choice, c_each, c_text, c_texts, c_vector, fail, ffi, lib, rows, warn
from .batched import Batched
from .errors import BadInput, Unavailable, WrongType
from .poses import c_bounds, c_joint_bounds
from .scene import Scene
from .workspace import Workspace

IDLE: list[Workspace] = []  # Workspaces to lend to calls that are given no workspace.
WATCHED: list[Any] = [NULL]  # The cancel flags of the main thread's running calls, the innermost last.
FLAG = ffi.typeof("int *")


@dataclass(frozen=True, eq=False)
class Growth:
    """The creation of a tree's root, or one attempt to grow a tree. The option `observer` receives these.

    Attributes:
        parent: The node from which the attempt started, or -1 for a root.
        node: The new node, or -1 if the attempt failed. Nodes count from 0 across all the trees of a search.
        state: The new node's state, or None.
        joins: True if the node is the first to reach the other tree or the goal.
    """

    parent: int
    node: int
    state: Array | None
    joins: bool


def find_fields(struct: Any, path: tuple[str, ...] = ()) -> dict[str, tuple[tuple[str, ...], str, Any]]:
    """Maps each keyword to its field in an options struct, as (enclosing structs, field name, C type)."""
    found: dict[str, tuple[tuple[str, ...], str, Any]] = {}
    for name, field in struct.fields:
        if field.type.kind == "struct":
            found |= find_fields(field.type, (*path, name))
        elif not name.endswith(("user", "_count")):
            found["cell_" * ("cells" in path) + name] = path, name, field.type
    return found


class Kind:
    """One of the C API's options structs, with its fields and its defaults."""

    def __init__(self, name: str) -> None:
        self.pointer, self.fields = ffi.typeof(f"cw_{name}_options *"), find_fields(ffi.typeof(f"cw_{name}_options"))
        self.plain = {key for key, (path, _, ctype) in self.fields.items() if not path and ctype.kind == "primitive"}
        self.default = getattr(lib, f"cw_default_{name}_options")()


CHECK, PLAN, STRAIGHT, TIMING = map(Kind, ("check", "plan", "straight", "timing"))


class Call:
    """Converts keywords to a C options struct. As a context manager, it holds a workspace and watches for Ctrl-C."""

    __slots__ = "scene given options error keep locked raised own flag workspace watches usage".split()

    def __init__(self, kind: Kind, scene: Scene, given: Mapping[str, Any]) -> None:
        if scene._self_margin_m and given.get("self_margin_m") is None:
            given = {**given, "self_margin_m": scene._self_margin_m}
        self.given = given
        self.scene, self.options, self.error = scene, ffi.new(kind.pointer, kind.default), ffi.new(ERROR)
        self.keep: list[Any] = []
        self.locked: list[Handle] = []
        self.raised: BaseException | None = None
        self.own: Workspace | None = given.get("workspace")
        self.flag = cancel._flag if (cancel := given.get("cancel")) else ffi.new(FLAG)
        if kind is PLAN:
            self.options.cancel = self.flag
        for key, value in given.items():
            if key in kind.plain and value is not None:
                setattr(self.options, key, value)
            elif key != "workspace" and key not in kind.fields:
                near = "".join(f"; did you mean {name!r}?" for name in difflib.get_close_matches(key, kind.fields, 1))
                raise TypeError(f"there is no option {key!r} here{near}")
            elif key not in ("workspace", "cancel") and value is not None:
                self.set(*kind.fields[key], value)

    def set(self, path: tuple[str, ...], name: str, ctype: Any, value: Any) -> None:
        struct = self.options
        for part in path:
            struct = getattr(struct, part)
        if ctype.kind == "enum":
            value = c_choice(ctype, value)
        elif ctype.kind != "primitive":
            self.keep.append(value := self.convert(struct, name, ctype, value))
        setattr(struct, name, value)

    def convert(self, struct: Any, name: str, ctype: Any, value: Any) -> Any:
        """Returns the C pointer for an option that is neither a number nor an enum."""
        # The number of values in a state.
        width = self.scene._width
        if name == "planner":
            return c_text(value)
        if name == "upright":
            struct.upright_count = len(value)
            return c_bounds(value, self.keep)
        if name == "joint_bounds":
            struct.joint_bound_count = len(value)
            return c_joint_bounds(value, self.keep)
        if name == "approach_axis":
            return list(c_vector(value, 3, name))
        if name == "exact_names":
            names, struct.exact_count = c_texts(value, self.keep)
            return names
        if name == "is_valid" and isinstance(value, Batched):
            struct.user = self.batched_test(value)
            return lib.cw_batched_validity
        if name == "is_valid":
            return self.callback(ctype, lambda q, _: bool(value(rows(q, 1, width)[0])), False)
        if name == "sense":
            return self.callback(
                ctype, lambda boxes, count, _: self.adopt(value(rows(boxes, count, 6).reshape(-1, 2, 3))), NULL
            )
        if name in ("roadmap", "observer") and isinstance(value, Handle):
            if type(value).__name__ != ("Roadmap" if name == "roadmap" else "Metrics") or value._width != width:  # type: ignore[attr-defined]
                raise BadInput(f"the {name} is of another kind, or for other joints")
            self.locked.append(value)
            struct.observer_user = value._c if name == "observer" else struct.observer_user
            return value._c if name == "roadmap" else lib.cw_metrics_observe
        if name == "model":
            if type(value).__name__ != "Model":
                raise BadInput("the option model takes a Model")
            self.locked.append(value)
            return value._c
        if name == "observer":
            return self.callback(ctype, lambda event, _: self.observe(value, event), lib.CW_CANCELLED)
        if ctype.item.kind != "primitive":
            raise WrongType(f"the option {name!r} cannot be a {type(value).__name__}")
        return c_each(value, width, name)

    def batched_test(self, test: Batched) -> Any:
        def answer(states: Any, count: int, is_valid: Any, _: object) -> None:
            ffi.memmove(is_valid, test._answers(rows(states, count, self.scene._width)), count)

        callback = self.callback(ffi.typeof("cw_batch_callback *"), answer, None)
        self.keep += callback, (struct := ffi.new("cw_batched_test *", [callback, NULL, test.batch_size]))
        return struct

    def observe(self, observer: Callable[[Growth], None], e: Any) -> int:
        observer(Growth(e.parent, e.node, rows(e.state, 1, self.scene._width)[0] if e.state else None, e.joins))
        return 0

    def adopt(self, scene: Scene | None) -> Any:
        """Keeps the scene that the `sense` callback returned alive until the call ends."""
        self.keep.append(scene)
        return scene._c if scene else NULL

    def callback(self, ctype: Any, function: Callable[..., Any], failure: Any) -> Any:
        """Wraps a function for C. An exception in it cancels the call, and `status` raises that exception again."""

        def note(_: object, raised: BaseException, __: object) -> None:
            self.raised, self.flag[0] = self.raised or raised, 1

        return ffi.callback(ctype, lambda *given: failure if self.raised else function(*given), failure, note)

    def __enter__(self) -> "Call":
        if not (workspace := self.own):
            try:
                workspace = IDLE.pop()
            except IndexError:
                workspace = Workspace("cpu")
        elif workspace._only_in not in (None, os.getpid()):
            raise Unavailable("a workspace that may use OpenCL cannot be used after a fork; start processes by 'spawn'")
        elif not workspace._in_use.acquire(blocking=False):
            raise BadInput("the workspace is in use by another call")
        self.workspace = workspace
        for handle in self.locked:
            handle._lock.acquire()
        self.watches = threading.get_ident() == threading.main_thread().ident
        if self.watches:
            WATCHED.append(self.flag)
            lib.cw_python_watch(self.flag)
        return self

    def __exit__(self, *_: object) -> None:
        if self.watches:
            lib.cw_python_watch(WATCHED[-2])
            WATCHED.pop()
        for handle in self.locked:
            handle._lock.release()
        if self.own:
            self.own._in_use.release()
        else:
            IDLE.append(self.workspace)
        if model := self.given.get("model"):
            model._raise_failure()

    def status(self, function: Callable[..., int], *arguments: Any) -> int:
        """Calls a C function with the workspace and the scene, issues its warnings, and returns its status."""
        status = function(self.workspace._c, self.scene._c, *arguments, self.error)
        if self.raised:
            raise self.raised
        self.usage = lib.cw_workspace_usage(self.workspace._c)
        if self.usage.warnings[0] != b"\0":
            warn(self.usage.warnings)
        return status

    def run(self, function: Callable[..., int], *arguments: Any) -> None:
        fail(self.status(function, *arguments), self.error)

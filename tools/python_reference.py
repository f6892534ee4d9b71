"""Writes docs/python-reference.md from the package's docstrings. It reads the sources, so it needs no build."""

import ast
import re
import sys
import textwrap
from collections.abc import Iterator
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
PACKAGE = ROOT / "python/clearway"
PAGE = ROOT / "docs/python-reference.md"

Definition = ast.ClassDef | ast.FunctionDef

TASKS = {
    "Load a robot": "Robot Link Joint TouchingPair Arm",
    "Describe its surroundings": "World Scene Request",
    "Plan a path": "plan plan_batch Path Goal Bound PlanOptions Cancel",
    "Check for collisions": "check_path check_states check_edges clearances end_contacts Contact "
    "EndContact Clearances CheckOptions",
    "Reach a pose": "solve_pose move_straight move_through StraightOptions",
    "Pick and place": "Task Stage",
    "Make a trajectory": "plan_trajectory time_path fill_joint_trajectory Trajectory MotionOptions TimingOptions "
    "TrajectoryOptions",
    "Replan on the move": "first_blocked replan Blockage",
    "Show the result": "view Page draw_svg",
    "Use roadmaps and find several routes": "Roadmap plan_routes choose_route check_facets",
    "Allow for sensing errors": "edge_certainties path_survival fit_cell_model ErrorOptions",
    "Study a search": "diagnose Diagnosis explore Growth Metrics Span Node Bubble plot_metrics",
    "Predict free space": "Model Prediction Batched",
    "Compare planners": "Report Standing Estimate",
    "Choose the hardware": "Workspace variants Variant devices Device",
    "Handle errors": "Error BadInput WrongType PlanFailed InvalidStart InvalidGoal Timeout NoPath Uncertain NotFree "
    "Cancelled Unavailable OutOfMemory InputWarning",
}

INTRODUCTION = """\
# Python reference

This program plans a path and turns it into a trajectory. Run it from the root of the repository.

```python
import clearway as cw

robot = cw.Robot("scenes/shelf/arm.urdf", "scenes/shelf/arm.srdf")
world = cw.World(robot, "scenes/shelf/scene0001.yaml")
request = world.load_request("scenes/shelf/request0001.yaml")
scene = cw.Scene(cw.Arm(robot, request=request, world=world), world)

path = cw.plan(scene, request.start, request.goals)
print("proved free:", path.proved)
trajectory = cw.time_path(scene, path, acceleration_limits=2.0)
print(trajectory.position.shape[1], "joints, sampled every", trajectory.time_s[1], "s")
```

It prints:

```text
proved free: True
7 joints, sampled every 0.01 s
```

Units are metres, radians and seconds. A *state* is an array with one value for each of `Scene.joint_names`, a dict of
those values, or the name of a state. A *pose* is `(x, y, z)`, `(x, y, z, qx, qy, qz, qw)` or a 4×4 matrix.
Any call may raise `BadInput` for a wrong argument.
`clearway.PLANNERS` holds the names of the planners. [The Python guide](python.md) covers threads and pickling.

This page is made from the docstrings. To change it, edit them and run `python3 tools/python_reference.py`.
"""


def definitions(package: Path) -> dict[str, Definition]:
    """Returns the top-level classes and functions of all the modules, by name."""
    nodes = (node for file in sorted(package.glob("*.py")) for node in ast.parse(file.read_text()).body)
    return {node.name: node for node in nodes if isinstance(node, Definition)}


def exported(package: Path) -> list[str]:
    """Returns the names in the package's __all__."""
    for node in ast.parse((package / "__init__.py").read_text()).body:
        if isinstance(node, ast.Assign) and ast.unparse(node.targets[0]) == "__all__":
            return list(ast.literal_eval(node.value))
    raise ValueError(f"{package} has no __all__")


def with_methods(node: Definition) -> Iterator[tuple[str, Definition]]:
    """Yields the definition and then its public methods, each with its full name."""
    yield node.name, node
    if isinstance(node, ast.ClassDef):
        for member in node.body:
            if isinstance(member, ast.FunctionDef) and not member.name.startswith("_"):
                yield f"{node.name}.{member.name}", member


def called_function(node: Definition) -> ast.FunctionDef | None:
    """Returns the function itself, or the constructor of a class that has one."""
    if isinstance(node, ast.FunctionDef):
        return node
    return next((one for one in node.body if isinstance(one, ast.FunctionDef) and one.name == "__init__"), None)


def fields(node: Definition) -> list[ast.AnnAssign]:
    """Returns the fields of a dataclass, or the keywords of an options class."""
    return [one for one in node.body if isinstance(one, ast.AnnAssign)] if isinstance(node, ast.ClassDef) else []


def names_to_explain(node: Definition) -> set[str]:
    """Returns the arguments, fields and attributes that the docstring must explain."""
    names = {ast.unparse(field.target) for field in fields(node)}
    function = called_function(node)
    if function:
        arguments = function.args
        names |= {one.arg for one in (*arguments.args, *arguments.kwonlyargs, arguments.vararg) if one}
        for one in ast.walk(function):
            if isinstance(one, ast.Attribute) and isinstance(one.ctx, ast.Store) and ast.unparse(one.value) == "self":
                names.add(one.attr)
    return {name for name in names - {"self", "cls"} if not name.startswith("_")}


def faults(package: Path = PACKAGE) -> list[str]:
    """Returns a line for each public name that the reference would not explain."""
    known = definitions(package)
    listed = " ".join(TASKS.values()).split()
    found = [f"{name} is in none of the TASKS" for name in exported(package) if name in known and name not in listed]
    for name, node in (entry for top in listed for entry in with_methods(known[top])):
        docstring = ast.get_docstring(node)
        if not docstring:
            found.append(f"{name} has no docstring")
            continue
        explained = set(re.findall(r"`(\w+)`", docstring))
        for entry in re.findall(r"^    (\w[\w, ]*): ", docstring, re.M):
            explained.update(entry.split(", "))
        found += [f"{name} does not explain {one}" for one in sorted(names_to_explain(node) - explained)]
    return found


def signature(name: str, node: Definition) -> str:
    """Returns how to call it, with defaults but without types. It is empty for a property or a plain record."""
    function = called_function(node)
    if not function or "property" in map(ast.unparse, function.decorator_list):
        return ""
    arguments = function.args
    words = [one.arg for one in arguments.args]
    for i, default in enumerate(arguments.defaults, len(words) - len(arguments.defaults)):
        words[i] += f"={ast.unparse(default)}"
    if arguments.vararg:
        words.append(f"*{arguments.vararg.arg}")
    for one, value in zip(arguments.kwonlyargs, arguments.kw_defaults, strict=True):
        words.append(f"{one.arg}={ast.unparse(value)}" if value else one.arg)
    if arguments.kwarg:
        words.append(f"**{arguments.kwarg.arg}")
    call = ", ".join(word for word in words if word not in ("self", "cls"))
    return f"{name}({call})".replace("=ORIGIN", "=(0, 0, 0)").replace("'", '"')


def markdown(docstring: str) -> str:
    """Turns the indented "name: text" entries of a docstring into lists."""
    text = re.sub(r"^    (\w[\w, ]*): ", lambda m: f"- `{m[1].replace(', ', '`, `')}`: ", docstring, flags=re.M)
    text = re.sub(r"^        ", "  ", text, flags=re.M)
    text = re.sub(r"^    ", "", text, flags=re.M)
    text = re.sub(r"^Args:$", "Arguments:", text, flags=re.M)
    return re.sub(r"^(\w+:)$", r"\1\n", text, flags=re.M)


def describe(name: str, node: Definition) -> Iterator[str]:
    """Yields the paragraphs about one class, function or method."""
    yield f"#### {name}" if "." in name else f"### {name}"
    call = signature(name, node)
    if call:
        yield f"`{call}`"
    yield markdown(ast.get_docstring(node) or "")
    if isinstance(node, ast.ClassDef):
        defaults = [
            f"`{ast.unparse(field.target)}={ast.unparse(field.value)}`".replace("'", '"')
            for field in fields(node)
            if field.value and not isinstance(field.value, ast.Call)
        ]
        if defaults:
            yield textwrap.fill(f"Defaults: {', '.join(defaults)}.", 120)
        bases = [
            f"`{base}`" for base in map(ast.unparse, node.bases) if not base.endswith(("Handle", "Dict", "Options"))
        ]
        if bases:
            yield f"It is a subclass of {' and '.join(bases)}."


def page() -> str:
    """Returns the text of the reference."""
    known = definitions(PACKAGE)
    contents = [f"- [{task}](#{task.lower().replace(' ', '-')})" for task in TASKS]
    paragraphs = [INTRODUCTION.rstrip(), "\n".join(contents)]
    for task, names in TASKS.items():
        paragraphs.append(f"## {task}")
        for name in names.split():
            for full_name, node in with_methods(known[name]):
                paragraphs += describe(full_name, node)
    return "\n\n".join(paragraphs) + "\n"


if __name__ == "__main__":
    PAGE.write_text(page())
    sys.exit("\n".join(faults()) or None)

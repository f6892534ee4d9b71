"""Plans many queries in one call, on all cores or on an OpenCL device."""

from __future__ import annotations

import sys
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Any

from numpy.typing import ArrayLike
from tqdm import tqdm

from ._c import c_vector, fail, ffi, lib, warn
from ._call import PLAN, Call
from ._conditions import conditions_from, request_conditions
from .errors import BadInput, PlanFailed
from .options import PlanOptions
from .planning import Path, completed_goal, read_path
from .poses import Goals, c_goals
from .scene import Scene
from .workspace import Workspace

if TYPE_CHECKING:
    from typing_extensions import Unpack

Query = tuple[Scene, ArrayLike, Goals]
ONE_AT_A_TIME = ("roadmap", "model", "observer", "is_valid", "sense", "race")  # Options that only a single plan takes.


def describe(query: Query, options: dict[str, Any], struct: Any) -> tuple[Call, dict[str, Any]]:
    """Fills a C query. Returns the call that keeps its memory alive, and the conditions that its path remembers."""
    if not (isinstance(query, Sequence) and len(query) == 3 and isinstance(query[0], Scene)):
        raise BadInput("each query must be a scene, a start and a goal")
    scene, start, goal = query
    asked = request_conditions(goal)
    call = Call(PLAN, scene, {**{key: asked[key] for key in asked if key in PLAN.fields}, **options})
    # `_width` is the number of joints, and `call.keep` holds the C memory that must outlive the call.
    goals = c_goals(completed_goal(scene, goal, start), scene._width, call.keep)
    call.keep += goals, (state := c_vector(start, scene._width, "the start"))
    struct.scene, struct.start, struct.options = scene._c, state, call.options
    struct.goals, struct.goal_count = goals, len(goals)
    return call, asked | conditions_from(call.given)


def plan_batch(
    queries: Iterable[Query],
    seeds: Iterable[int] | None = None,
    progress: bool | None = None,
    **options: Unpack[PlanOptions],
) -> list[Path | PlanFailed]:
    """Plans many queries at once, and returns a `Path` or a `PlanFailed` for each, in their order.

    The queries are shared among the threads of the workspace, which by default has one for each core. With
    `planner="device-rrt-connect"` they run on an OpenCL device. Each path is the one that `plan` would return.

    Args:
        queries: Each is a scene, a start and a goal, as `plan` takes them.
        seeds: A seed for each query, in place of the option `seed`.
        progress: Whether to show a progress bar. By default it is shown on a terminal.
        options: See `PlanOptions`. They apply to all the queries. A roadmap, a model, callbacks and `race` are
            refused.

    Raises:
        BadInput: A query or an option is not valid.
        Cancelled: The option `cancel` was set.
    """
    given: dict[str, Any] = {key: value for key, value in options.items() if value is not None}
    if refused := [key for key in ONE_AT_A_TIME if given.get(key, False) is not False]:
        raise BadInput(f"plan_batch does not take the option {refused[0]!r}")
    queries = list(queries)
    each = [given] * len(queries) if seeds is None else [given | {"seed": seed} for seed in seeds]
    if len(each) != len(queries):
        raise BadInput(f"there are {len(queries)} queries, but {len(each)} seeds")
    if not queries:
        return []
    structs = ffi.new("cw_query[]", len(queries))
    described = [describe(query, each[i], structs[i]) for i, query in enumerate(queries)]
    on_device = given.get("planner") == "device-rrt-connect"
    whole = Call(PLAN, queries[0][0], {"workspace": Workspace("auto" if on_device else "cpu", threads=0)} | given)
    for call, _ in described:
        call.options.cancel = whole.flag
    results: list[Any] = [None] * len(queries)
    bar = tqdm(total=len(queries), unit=" plans", disable=not (sys.stderr.isatty() if progress is None else progress))

    def receive(index: int, status: int, result: Any, error: Any, own: Any, _: object) -> None:
        call, conditions = described[index]
        call.usage = lib.cw_workspace_usage(own)
        warn(call.usage.warnings)
        results[index] = read_path(call, result, status, conditions)
        try:
            fail(status, error, results[index])
        except PlanFailed as failure:
            results[index] = failure
        bar.update()

    with whole, bar:
        receiver = whole.callback(ffi.typeof("cw_result_receiver *"), receive, None)
        whole.run(lambda own, _, error: lib.cw_plan_batch(own, structs, len(queries), receiver, ffi.NULL, error))
    return results

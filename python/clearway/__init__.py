"""Motion planning for arms, with paths proved free of collision. Units are metres, radians and seconds.

    robot = clearway.Robot("arm.urdf")
    world = clearway.World(robot)
    world.add_box("crate", (0.2, 0.2, 0.8), pose=(0.3, 0.5, 0.4))
    scene = clearway.Scene(clearway.Arm(robot), world)
    path = clearway.plan(scene, "rest", clearway.Bound.at("hand", (-0.3, 0.6, 0.3)))
    clearway.view(scene, path).save("path.html")

A state is a list with a value for each of `Scene.joint_names`, a dict of those values, or the name of a state in the
SRDF. A pose is (x, y, z), (x, y, z, qx, qy, qz, qw) or a 4 x 4 matrix.
"""

from ._c import lib as _lib
from ._c import text as _text
from ._public import publish as _publish
from .batched import Batched
from .batches import plan_batch
from .checks import (
    Clearances,
    Contact,
    EndContact,
    check_edges,
    check_facets,
    check_path,
    check_states,
    clearances,
    edge_certainties,
    end_contacts,
    fit_cell_model,
    path_survival,
)
from .errors import (
    BadInput,
    Cancelled,
    Error,
    InputWarning,
    InvalidGoal,
    InvalidStart,
    NoPath,
    NotFree,
    OutOfMemory,
    PlanFailed,
    Timeout,
    Unavailable,
    Uncertain,
    WrongType,
)
from .exploring import Diagnosis, Growth, Metrics, diagnose, explore, plot_metrics
from .model import Model, Prediction
from .motion import Trajectory, move_straight, move_through, solve_pose, time_path
from .planning import PLANNERS, Path, plan, plan_routes
from .poses import Bound, Goal
from .reports import Report, Standing
from .roadmaps import Roadmap, choose_route, draw_svg
from .robot import Joint, Link, Robot, TouchingPair
from .ros import fill_joint_trajectory
from .scene import Arm, Scene
from .tasks import Stage, Task
from .trajectories import Blockage, first_blocked, plan_trajectory, replan
from .viewer import Page, view
from .workspace import Cancel, Workspace, devices, variants
from .world import Request, World

__version__: str = _text(_lib.cw_version())

# fmt: off
__all__ = [
    "Arm", "BadInput", "Batched", "Bound", "Cancel", "Cancelled", "Clearances", "Contact", "Diagnosis", "Error", "Goal",
    "Growth", "InputWarning", "InvalidGoal", "InvalidStart", "Joint", "Link", "Metrics", "Model", "NoPath", "NotFree",
    "OutOfMemory", "PLANNERS", "Page", "Path", "PlanFailed", "Prediction", "Report", "Request", "Roadmap", "Robot",
    "Scene", "Standing", "Timeout", "TouchingPair", "Trajectory", "Unavailable", "Uncertain", "Workspace", "World",
    "check_edges", "check_facets", "check_path", "check_states", "clearances", "devices", "diagnose", "draw_svg",
    "edge_certainties", "explore", "fit_cell_model", "move_straight", "plan", "plan_routes", "plot_metrics",
    "solve_pose", "time_path", "variants", "view", "Blockage", "first_blocked", "plan_trajectory", "replan",
    "WrongType", "fill_joint_trajectory", "path_survival", "choose_route", "plan_batch",
    "EndContact", "end_contacts", "move_through", "Stage", "Task",
]
# fmt: on

_publish(globals())

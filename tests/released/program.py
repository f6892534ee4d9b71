"""A program written against release 0.1, which must pass with every later one. Add others; never change this one."""

import clearway as cw
import numpy as np

robot = cw.Robot(urdf="scenes/shelf/arm.urdf", srdf="scenes/shelf/arm.srdf", limits="scenes/shelf/joint_limits.yaml")
world = cw.World(robot, file="scenes/shelf/scene0001.yaml")
request = world.load_request("scenes/shelf/request0001.yaml")
world.add_box("crate", sides_m=(0.1, 0.1, 0.1), pose=(-1, 0, 1))
world.add_cloud("dust", points_m=np.full((3, 3), 2.0), radius_m=0.01)
scene = cw.Scene(cw.Arm(robot, group="arm"), world)

path = cw.plan(scene, request.start, request.goals, planner="rrt-connect", seed=2, timeout_s=500, margin_m=0.002)
assert path.proved and path.waypoints.shape[1] == len(scene.joint_names) == 7 and path.length > 0
assert cw.check_edges(scene, path.waypoints[:-1], path.waypoints[1:]).all() and cw.check_states(scene, path).all()
assert cw.clearances(scene, path).world_m.min() > 0.002
rows = cw.time_path(scene, path, rate_hz=50, speed_scale=0.5)
assert rows.position.shape == rows.velocity.shape == rows.acceleration.shape == (len(rows.time_s), 7)
pose = scene.link_pose(rows.position[-1], "hand")
assert len(cw.solve_pose(scene, request.start, cw.Bound.at("hand", pose), most=2)) == 2
assert cw.Roadmap(scene, planner="prm", nodes=50).nodes.shape == (50, 7)
assert "<html" in cw.view(scene, rows, title="shelf").html
try:
    cw.plan(scene, request.start, request.goals, margin_m=1)
    raise AssertionError
except cw.InvalidStart as failure:
    assert isinstance(failure, cw.PlanFailed) and failure.result.contact.link

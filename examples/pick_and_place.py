"""Picks a box from a table, places it on a shelf, and writes a page to watch. Run it from the top of the repository."""

import sys

import clearway as cw

FORWARD, LEFT = (0, 0.7071068, 0, 0.7071068), (0, 0, 0.7071068, 0.7071068)

robot = cw.Robot("scenes/pick/robot.urdf", "scenes/pick/robot.srdf", limits="scenes/pick/joint_limits.yaml")
world = cw.World(robot)
world.add_box("table", (0.45, 0.7, 0.2), pose=(0.7, -0.1, 0.1))
world.add_box("shelf", (0.64, 0.02, 0.9), pose=(0, 0.86, 0.45))
for x in (-0.31, 0.31):
    world.add_box("shelf", (0.02, 0.3, 0.9), pose=(x, 0.7, 0.45))
for z in (0.19, 0.54, 0.89):
    world.add_box("shelf", (0.6, 0.3, 0.02), pose=(0, 0.7, z))
world.add_box("box", (0.05, 0.05, 0.16), pose=(0.65, -0.1, 0.28))

task = cw.Task(cw.Arm(robot, "arm"), world, "ready")
task.move_gripper("open", name="open")
task.plan(cw.Bound.at("tool", (0.65, -0.1, 0.31, *FORWARD)), name="reach", approach_m=0.1)
task.grasp("box", "hand", "closed")
task.move_by("box", (0, 0, 0.05), name="lift")
place = (0, 0.68, 0.63, *LEFT)
upright = [cw.Bound.upright("box", place)]
task.plan(cw.Bound.at("box", place), name="carry", upright=upright, approach_m=0.03, approach_axis=(0, 0, -1))
task.release("box", "open")
task.move_by("tool", (0, -0.12, 0), name="retreat")

trajectory = task.time(rate_hz=100)
for stage in task.stages:
    print(stage.name, *(f"({contact.link} touches {contact.other} at the {contact.end})" for contact in stage.contacts))
print(f"the task takes {trajectory.time_s[-1]:.2f} s")
cw.view(task).save(sys.argv[1] if len(sys.argv) > 1 else "task.html")

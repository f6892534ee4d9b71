"""Plans to a pose around a post, times the path, and writes a page to watch. Run it from the top of the repository."""

import sys

import clearway as cw

robot = cw.Robot("scenes/shelf/arm.urdf", "scenes/shelf/arm.srdf", limits="scenes/shelf/joint_limits.yaml")
world = cw.World(robot)
world.add_cylinder("post", radius_m=0.05, length_m=0.8, pose=(0.3, 0.5, 0.4))
scene = cw.Scene(cw.Arm(robot), world)

start = [0, 0.6, 0, 1.4, 0, -0.4, 0]
path = cw.plan(scene, start, cw.Bound.at("hand", (-0.3, 0.6, 0.3)), margin_m=0.01)
trajectory = cw.time_path(scene, path, rate_hz=100, margin_m=0.01)
print(f"{len(path.waypoints)} waypoints, proved: {path.proved}; the move takes {trajectory.time_s[-1]:.2f} s")
cw.view(scene, trajectory).save(sys.argv[1] if len(sys.argv) > 1 else "path.html")

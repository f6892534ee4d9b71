"""A ball drifts into the arm's way, and the arm replans on the move. Run it from the top of the repository."""

import dataclasses
import sys

import clearway as cw
import numpy as np

CYCLE_S = 0.1  # The scene is sensed this often, and a new trajectory reaches the controller within this time.
MARGIN_M = 0.08  # It covers how far the ball moves before the arm can react.


def ball_at(time_s: float) -> tuple[float, float, float]:
    return 0.62, 0, min(0.1 + 0.25 * time_s, 0.45)


robot = cw.Robot("scenes/shelf/arm.urdf", "scenes/shelf/arm.srdf", limits="scenes/shelf/joint_limits.yaml")
arm, world = cw.Arm(robot), cw.World(robot)
world.add_sphere("ball", radius_m=0.08, pose=ball_at(0))
scene = cw.Scene(arm, world)

start, goal = [-1.6, 0.6, 0, 1.2, 0, 0.3, 0], [1.6, 0.6, 0, 1.2, 0, 0.3, 0]
running = cw.plan_trajectory(scene, start, goal, speed_scale=0.4, jerk_limits=50, margin_m=MARGIN_M)
times, positions, gaps_m, now_s = [], [], [], 0.0
while now_s <= running.time_s[-1]:
    world.move("ball", ball_at(now_s))
    scene = cw.Scene(arm, world)
    # The check has a smaller margin than the plan, so that not every small move of the ball calls for a new plan.
    if blockage := cw.first_blocked(scene, running, now_s, margin_m=MARGIN_M / 2):
        running = cw.replan(scene, running, now_s, delay_s=CYCLE_S)
        print(f"at {now_s:.1f} s the motion was blocked at {blockage.time_s:.2f} s, and was replanned")
    # A real program sends `running` to its controller. This one records what the controller would do in this cycle.
    done = (running.time_s >= now_s) & (running.time_s < now_s + CYCLE_S)
    times += list(running.time_s[done])
    positions += list(running.position[done])
    gaps_m += list(cw.clearances(scene, running.position[done]).world_m)
    now_s += CYCLE_S

followed = dataclasses.replace(running, time_s=np.array(times), position=np.array(positions))
page = cw.view(scene, followed, moving={"ball": (times, [ball_at(time_s) for time_s in times])})
page.save(sys.argv[1] if len(sys.argv) > 1 else "moving_obstacle.html")
print(f"the arm arrived after {times[-1]:.2f} s, and its least gap to the ball was {min(gaps_m):.3f} m")

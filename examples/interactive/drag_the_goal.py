"""Plans again whenever you drag the goal in a browser. It needs `pip install viser`. Run it from the repository's root.

For your own robot, give its file and the link that must reach the goal. The page is served to this computer only.
"""

import argparse
import threading
import time
from typing import Any

import clearway as cw
import numpy as np
import viser

CRATE_SIDES_M, CRATE_CENTRE_M = (0.2, 0.2, 0.6), (0.0, 0.5, 0.3)
FRAME_S = 1 / 60
TIMEOUT_S = 0.05  # A goal that cannot be reached must not hold up the next one.


def place(handle: Any, pose: Any) -> None:
    handle.position, handle.wxyz = pose[:3], np.roll(pose[3:], 1)


class Playground:
    def __init__(self, server: Any, robot: cw.Robot, hand: str) -> None:
        world = cw.World(robot)
        world.add_box("crate", CRATE_SIDES_M, CRATE_CENTRE_M)
        self.server, self.hand, self.scene = server, hand, cw.Scene(cw.Arm(robot), world)
        self.state = self.scene.state("rest")
        self.ahead = [self.state]  # The states that are still to be shown.
        self.has_moved = threading.Event()

        server.scene.add_grid("/floor", 2, 2)
        server.scene.add_box("/crate", (200, 170, 120), CRATE_SIDES_M, position=CRATE_CENTRE_M)
        meshes = {link.name: robot.link_mesh(link.name) for link in robot.links}
        self.links = {
            name: server.scene.add_mesh_simple(f"/link{i}", vertices, triangles, flat_shading=True)
            for i, (name, (vertices, triangles)) in enumerate(meshes.items())
            if len(triangles)
        }
        self.goal = server.scene.add_transform_controls("/goal", scale=0.25)
        place(self.goal, self.scene.link_pose(self.state, hand))
        self.goal.on_update(lambda _: self.has_moved.set())
        self.keeps_rotation = server.gui.add_checkbox("Match the rotation", False)
        self.keeps_rotation.on_update(lambda _: self.has_moved.set())
        self.status = server.gui.add_text("Plan", "Drag the goal.", multiline=True, disabled=True)

    def replan(self) -> None:
        """Plans from where the arm is now. If that fails, the arm goes on along its last path."""
        pose = (*self.goal.position, *np.roll(self.goal.wxyz, -1))
        goal = cw.Bound.at(self.hand, pose if self.keeps_rotation.value else pose[:3])
        try:
            path = cw.plan(self.scene, self.state, goal, timeout_s=TIMEOUT_S)
        except cw.PlanFailed as failure:
            self.status.value = str(failure)
            return
        self.status.value = f"Proved free in {1000 * (path.plan_s + path.simplify_s):.1f} ms."
        trajectory = cw.time_path(self.scene, path, rate_hz=1 / FRAME_S, acceleration_limits=10)
        self.ahead = list(trajectory.position)
        trace = self.scene.link_pose(trajectory.position, self.hand)[:, :3]
        self.server.scene.add_line_segments("/trace", np.stack([trace[:-1], trace[1:]], 1), (30, 110, 235))

    def step(self) -> None:
        if self.has_moved.is_set():
            self.has_moved.clear()
            self.replan()
        if self.ahead:
            self.state = self.ahead.pop(0)
            with self.server.atomic():
                for name, handle in self.links.items():
                    place(handle, self.scene.link_pose(self.state, name))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--robot", default="scenes/shelf/arm.urdf")
    parser.add_argument("--link", default="hand")
    parser.add_argument("--port", type=int, default=8080)
    flags = parser.parse_args()
    playground = Playground(viser.ViserServer("127.0.0.1", flags.port), cw.Robot(flags.robot), flags.link)
    while True:
        playground.step()
        time.sleep(FRAME_S)


if __name__ == "__main__":
    main()

"""Plans with MuJoCo as the validity test, and prints the calls that the regression model saves.

Only MuJoCo knows the obstacles. clearway knows the robot, so that its model can measure distance between the links. Run
this from the top of the repository, after `pip install mujoco`.
"""

from typing import Any

import clearway as cw
import mujoco
import numpy as np
from numpy.typing import NDArray

URDF, SRDF = "scenes/shelf/arm.urdf", "scenes/shelf/arm.srdf"
QUERIES = 20
STEP = 0.05  # The distance in joint space between the states that MuJoCo tests.

# The centre and the half sides of each board of a shelf.
BOARDS = [
    *(((0.78, 0, z), (0.2, 0.32, 0.01)) for z in (0.37, 0.67, 0.99)),
    *(((0.78, y, 0.5), (0.2, 0.01, 0.5)) for y in (-0.33, 0.33)),
    ((0.99, 0, 0.5), (0.01, 0.34, 0.5)),
]
ON_EACH_BOARD = np.array([[0, 0.45, 0, 0.75, 0, 0.37, 0], [0, 0.6, 0, 1.4, 0, -0.43, 0]])


class Simulator:
    """Says which states are free of contact with the shelf, and counts the states that it is asked about."""

    def __init__(self, joint_names: list[str]) -> None:
        spec = mujoco.MjSpec.from_file(URDF)
        for geom in spec.geoms:  # clearway checks the links against each other.
            geom.contype, geom.conaffinity = 1, 0
        for centre, half_sides in BOARDS:
            spec.worldbody.add_geom(type=mujoco.mjtGeom.mjGEOM_BOX, pos=centre, size=half_sides)
        self.model = spec.compile()
        self.data = mujoco.MjData(self.model)
        self.columns = [self.model.joint(name).qposadr[0] for name in joint_names]
        self.calls = 0

    def __call__(self, states: NDArray[np.float64]) -> list[bool]:
        self.calls += len(states)
        return [self.is_free(state) for state in states]

    def is_free(self, state: NDArray[np.float64]) -> bool:
        self.data.qpos[self.columns] = state
        mujoco.mj_kinematics(self.model, self.data)
        mujoco.mj_collision(self.model, self.data)
        return bool(self.data.ncon == 0)


def main() -> None:
    scene = cw.Scene(cw.Arm(cw.Robot(URDF, SRDF)))
    simulator = Simulator(scene.joint_names)
    # This simulator takes its states one after another. Give a larger batch size if yours runs them together.
    test = cw.Batched(simulator, batch_size=1)

    random = np.random.default_rng(1)
    places: list[NDArray[np.float64]] = []
    while len(places) <= QUERIES:  # The arm goes back and forth between new places on the two boards.
        place = ON_EACH_BOARD[len(places) % 2] + random.uniform(-0.1, 0.1, 7)
        if cw.check_states(scene, place, is_valid=test)[0]:
            places.append(place)

    def count_calls(**options: Any) -> int:
        simulator.calls = 0
        for query in range(QUERIES):
            start, goal = places[query : query + 2]
            cw.plan(scene, start, goal, is_valid=test, step=STEP, seed=query, simplify=False, **options)
        return simulator.calls

    model = cw.Model(scene)
    with_model = count_calls(planner="predictive-prm", model=model)
    print(f"predictive-prm: {with_model} calls for {QUERIES} queries; its model keeps {model.sample_count} samples")
    for planner in ("rrt-connect", "lazy-prm"):
        calls = count_calls(planner=planner)
        print(f"{planner}: {calls} calls, so the model saves {calls - with_model}, or {1 - with_model / calls:.0%}")


if __name__ == "__main__":
    main()

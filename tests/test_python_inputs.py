"""Tests the forms in which people give things to the Python package, and what it says about the wrong ones."""

import array
import pickle
import pydoc
import sys
import types
from unittest import mock

import clearway as cw
import numpy as np
from program import SHELF, ProgramTest

JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
STATES = """<group name="wrist"><joint name="pitch"/><joint name="spin"/></group>
<group_state name="ready" group="arm"><joint name="lift" value="0.5"/><joint name="pitch" value="1"/></group_state></robot>"""
READY = [0, 0.5, 0, 0, 0, 1, 0]
QUARTER_TURN = np.array([[0, -1, 0, 0.1], [1, 0, 0, 0.2], [0, 0, 1, 0.3], [0, 0, 0, 1]])


class RclpyMessage(types.SimpleNamespace):
    """Has the interface by which rclpy's messages list their fields."""

    def get_fields_and_field_types(self):
        return dict.fromkeys(vars(self))


class Inputs(ProgramTest):
    @classmethod
    def setUpClass(cls):
        srdf = (SHELF / "arm.srdf").read_text().replace("</robot>", STATES)
        cls.robot = cw.Robot((SHELF / "arm.urdf").read_text(), srdf, package_paths=[SHELF])
        cls.arm = cw.Arm(cls.robot)
        cls.scene = cw.Scene(cls.arm)

    def test_a_robot_from_texts_equals_the_one_from_files_and_pickles(self):
        copy = pickle.loads(pickle.dumps(self.robot))
        self.assertEqual(copy.links, cw.Robot(SHELF / "arm.urdf").links)
        self.assertEqual(copy.named_states, {"ready": {"lift": 0.5, "pitch": 1}})
        with self.assertRaisesRegex(cw.BadInput, r"\(URDF text\):2: joint 'j' has no <parent>"):
            cw.Robot("<robot><link name='a'/>\n<joint name='j' type='fixed'/></robot>")

    def test_a_state_may_be_a_dict_or_a_name_wherever_one_is_taken(self):
        by_name = dict(reversed(list(zip(JOINTS, READY, strict=True))))
        path = cw.plan(self.scene, "ready", {"turn": 1})
        self.assertEqual(path.waypoints.tolist(), [READY, [1, *READY[1:]]])
        self.assertEqual(cw.check_states(self.scene, [by_name, "rest", READY]).tolist(), [True] * 3)
        self.assertEqual(
            cw.time_path(self.scene, ["rest", by_name], acceleration_limits=1).position[-1].tolist(), READY
        )
        world = cw.World(self.robot)
        world.add_sphere("ball", 0.01, (1, 1, 1))
        world.attach("ball", "hand", at=(self.arm, by_name))
        by_name["lift"] = 0
        held = pickle.loads(pickle.dumps(cw.Scene(self.arm, world)))
        np.testing.assert_allclose(held.link_pose("ready", "ball")[:3], 1)

    def test_a_state_cannot_lose_a_joint_or_move_one_that_is_held(self):
        wrist = cw.Scene(cw.Arm(self.robot, "wrist"))
        for state, says in (
            ({"pitch": 0}, "no value for joint 'spin'"),
            ({"pitch": 0, "spinn": 0}, "no joint 'spinn'; did you mean 'spin'"),
            ("ready", "puts joint 'lift' at 0.5, but that joint is not planned, and is held at 0"),
            ("reddy", "no state named 'reddy'; they have 'rest', 'ready'"),
        ):
            with self.subTest(says), self.assertRaisesRegex(cw.BadInput, says):
                wrist.state(state)
        self.assertEqual(cw.Scene(cw.Arm(self.robot, "wrist", held="ready")).state("ready").tolist(), [1, 0])

    def test_a_pose_may_be_a_matrix(self):
        np.testing.assert_allclose(cw.Bound.at("hand", QUARTER_TURN).target_xyzw, (0, 0, 0.5**0.5, 0.5**0.5))
        states = np.random.default_rng(1).uniform(*self.scene.joint_ranges, (20, 7))
        for pose, matrix in zip(
            self.scene.link_pose(states, "hand"), self.scene.link_pose(states, "hand", as_matrix=True), strict=True
        ):
            bound = cw.Bound.at("hand", matrix)
            self.assertEqual((bound.turn, bound.placement[:3]), ("within_angle", tuple(pose[:3])))
            self.assertAlmostEqual(abs(np.dot(bound.target_xyzw, pose[3:])), 1)
        for matrix, says in (
            (QUARTER_TURN.T, "transposed"),
            (np.diag([2, 2, 2, 1]), "scale"),
            (np.diag([1, 1, -1, 1]), "mirror"),
        ):
            with self.assertRaisesRegex(cw.BadInput, says):
                cw.World(self.robot).add_sphere("ball", 1, matrix)

    def test_kinematics_keep_the_shape_of_an_array_of_states(self):
        states = np.zeros((2, 3, 7))
        states[1, 2, 0] = np.pi / 2
        matrices = self.scene.link_pose(states, "hand", as_matrix=True)
        self.assertEqual((matrices.shape, self.scene.link_pose(states[0, :0], "hand").shape), ((2, 3, 4, 4), (0, 7)))
        np.testing.assert_allclose(matrices[1, 2, :3, :3], QUARTER_TURN[:3, :3], atol=1e-15)

    def test_a_mesh_is_loaded_from_a_file_at_its_scale(self):
        world = cw.World(self.robot)
        world.load_mesh(
            "roof",
            self.write("roof.obj", "v -900 -900 2000\nv 900 -900 2000\nv 0 900 2000\nf 1 2 3\n"),
            0.001,
            (0, 0, 1),
        )
        expected = cw.World(self.robot)
        expected.add_box("roof", (1, 1, 0), (0, 0, 3))
        scenes = pickle.loads(pickle.dumps(cw.Scene(self.arm, world))), cw.Scene(self.arm, expected)
        gaps = [cw.clearances(scene, ["rest"]).world_m[0] for scene in scenes]
        self.assertAlmostEqual(*gaps, places=6)
        with self.assertRaisesRegex(cw.BadInput, "none.stl: cannot open"):
            world.load_mesh("roof", "none.stl")

    def test_messages_of_rclpy_are_read_and_filled(self):
        ball = RclpyMessage(
            id="ball", operation=b"\0", primitives=[RclpyMessage(type=2, dimensions=array.array("d", [5]))]
        )
        world = cw.World(self.robot, RclpyMessage(world=RclpyMessage(collision_objects=[ball])))
        self.assertFalse(cw.check_states(cw.Scene(self.arm, world), ["rest"])[0])
        trajectory = cw.time_path(self.scene, ["rest", "ready"], acceleration_limits=1)
        module = types.SimpleNamespace(JointTrajectoryPoint=dict, Duration=dict)
        with mock.patch.dict(sys.modules, {"trajectory_msgs.msg": module, "builtin_interfaces.msg": module}):
            filled = cw.fill_joint_trajectory(trajectory, RclpyMessage(joint_names=[], points=[]))
        self.assertEqual((filled.joint_names, filled.points[-1]["positions"]), (JOINTS, READY))
        self.assertEqual(filled.points[150]["time_from_start"], {"sec": 1, "nanosec": 500_000_000})

    def test_a_wrong_type_gets_our_own_message(self):
        world, scene = cw.World(self.robot), self.scene
        for says, wrong in {
            "plan: `scene` must be a clearway.Scene, not Robot": lambda: cw.plan(self.robot, READY, READY),
            "plan: `start` must be numbers.* not None": lambda: cw.plan(scene, None, READY),
            "plan: `goal` must be numbers.* not object": lambda: cw.plan(scene, READY, object()),
            "in rows of equal length": lambda: cw.check_states(scene, [READY, [0]]),
            "`timeout_s` must be a number, not str": lambda: cw.plan(scene, READY, READY, timeout_s="1"),
            "`seed` must be a whole number, not float": lambda: cw.plan(scene, READY, READY, seed=1.5),
            "`upright` must be a list in which each is a clearway.Bound": lambda: cw.plan(
                scene, READY, READY, upright=["hand"]
            ),
            "Scene: `arm` must be a clearway.Arm, not Robot": lambda: cw.Scene(self.robot),
            "Scene: `world` must be a clearway.World or None, not Arm": lambda: cw.Scene(self.arm, self.arm),
            "World: `robot` must be a clearway.Robot, not str": lambda: cw.World("arm.urdf"),
            "a file or a PlanningScene message is needed, not int": lambda: cw.World(self.robot, 3),
            "add_sphere: `radius_m` must be a number, not": lambda: world.add_sphere("ball", [1, 2]),
            "add_box: `name` must be a str, not": lambda: world.add_box((1, 1, 1), (0, 0, 0)),
            "a pose must be numbers.* not dict": lambda: world.add_sphere("ball", 1, {"x": 1}),
            "add_box: `sides_m` must be numbers.* not 'big'": lambda: world.add_box("box", "big"),
            "the values of a state must be numbers": lambda: scene.state({"turn": "far"}),
            "`at` must be a tuple of a clearway.Arm and an array": lambda: world.detach("ball", READY),
            "a robot must be a file.* not int": lambda: cw.Robot(3),
            "`start` must be numbers.* not ndarray": lambda: cw.plan(scene, np.array(READY) + 1j, READY),
            "a name must be a str, not int": lambda: scene.state({0: 1}),
            "the option 'roadmap' cannot be a str": lambda: cw.plan(scene, READY, READY, roadmap="a.roadmap"),
            "a scale must be numbers": lambda: world.load_mesh("fork", SHELF / "fork.obj", [[1, 2], [3]]),
            "a grid must be numbers": lambda: world.add_grid("map", np.array([["a"]]), 1),
            "bare: `lower` must be numbers": lambda: cw.Scene.bare([[0], [0, 1]], [1, 1]),
            "a stage must be": lambda: cw.view([READY]),
        }.items():
            with self.subTest(says), self.assertRaisesRegex(cw.WrongType, says):
                wrong()

    def test_a_likely_mistake_is_named(self):
        for kind, says, goal, options in (
            (cw.BadInput, r"give Bound.at\(link, pose\)", QUARTER_TURN, {}),
            (cw.BadInput, "plan: `seed` cannot be -1", READY, {"seed": -1}),
            (TypeError, "did you mean 'timeout_s'", READY, {"timeout": 1}),
        ):
            with self.subTest(says), self.assertRaisesRegex(kind, says):
                cw.plan(self.scene, READY, goal, **options)

    def test_goals_and_limits_may_name_their_joints(self):
        goal = cw.Goal({"twist": 0.25}, [cw.Bound.at("hand", (0.5, 0.1, 0.5))])
        end = cw.plan(self.scene, "ready", goal).waypoints[-1]
        np.testing.assert_allclose([end[2], *self.scene.link_pose(end, "hand")[:3]], (0.25, 0.5, 0.1, 0.5), atol=1e-4)
        (route, *_), (path,) = (
            cw.plan_routes(self.scene, "ready", {"turn": 1}, 1),
            cw.plan_batch([(self.scene, "ready", {"turn": 1})]),
        )
        self.assertEqual([route[-1].tolist(), path.waypoints[-1].tolist()], [[1, *READY[1:]]] * 2)
        limits = dict.fromkeys(reversed(JOINTS), 9) | {"turn": 0.5}
        motion = cw.plan_trajectory(self.scene, "ready", {"turn": 1}, acceleration_limits=limits)
        self.assertEqual(motion.position[-1].tolist(), [1, *READY[1:]])
        self.assertAlmostEqual(abs(motion.acceleration[:, 0]).max(), 0.5, delta=0.02)

    def test_arguments_may_come_as_keywords_bytes_and_arrays(self):
        robot = cw.Robot((SHELF / "arm.urdf").read_bytes(), package_paths=SHELF)
        arm, world = cw.Arm(robot, joint_names=np.array(JOINTS[:2]), held="rest"), cw.World(robot)
        world.add_sphere(name="ball", radius_m=5)
        scene = pickle.loads(pickle.dumps(cw.Scene(arm, world)))
        self.assertEqual((repr(scene), cw.check_states(scene, "rest")[0]), ("<Scene for turn, lift>", False))

    def test_an_error_in_a_callback_stays_as_it_is(self):
        with self.assertRaisesRegex(TypeError, "has no len"):
            cw.plan(self.scene, READY, "rest", is_valid=lambda state: len(3))

    def test_help_is_readable(self):
        text = pydoc.render_doc(cw, renderer=pydoc.plaintext)
        self.assertIn("plan(scene, start, goal, **options)\n", text)
        self.assertIn("add_box(self, name, sides_m, pose=(0, 0, 0))\n", text)
        self.assertRegex(cw.plan.__doc__, r"(?s)explains the options: .*timeout_s")
        self.assertNotIn("_SupportsArray", text)
        # Path's constructor, which only the package calls, lists all the fields of a result.
        self.assertEqual(
            [line for line in text.splitlines() if len(line) > 220 and "waypoints, length" not in line], []
        )
        self.assertIs(pickle.loads(pickle.dumps(cw.plan)), cw.plan)

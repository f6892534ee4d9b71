"""MoveIt's scenes and requests mean here what they mean to MoveIt 2. The expected places are worked out on paper."""

import json
import math
import pickle
import warnings

import clearway as cw
import numpy as np
from program import ProgramTest

RADIUS = 0.01
HALF = math.sqrt(0.5)
QUARTER_TURN = [0, 0, HALF, HALF]
DOT = f'<collision><geometry><sphere radius="{RADIUS}"/></geometry></collision>'


def joint(name, kind, parent, child, axis, origin="0 0 0", limit=2):
    return (
        f'<joint name="{name}" type="{kind}"><parent link="{parent}"/><child link="{child}"/><origin xyz="{origin}"/>'
        f'<axis xyz="{axis}"/><limit lower="-{limit}" upper="{limit}" velocity="1" effort="1"/></joint>'
    )


def urdf(bare_links, solid_link, *joints):
    links = "".join(f'<link name="{name}"/>' for name in bare_links)
    return f'<robot name="r">{links}<link name="{solid_link}">{DOT}</link>{"".join(joints)}</robot>'


# A small sphere whose joint values are its position.
PROBE = urdf(
    ["base", "rail", "slide"],
    "ball",
    joint("x", "prismatic", "base", "rail", "1 0 0", limit=50),
    joint("y", "prismatic", "rail", "slide", "0 1 0", limit=50),
    joint("z", "prismatic", "slide", "ball", "0 0 1", limit=50),
)
# Every axis is vertical, so a link's heading is the sum of the joints above it.
WAIST = urdf(
    ["base", "torso", "head"],
    "hand",
    joint("waist", "revolute", "base", "torso", "0 0 1"),
    joint("wrist", "revolute", "torso", "hand", "0 0 1", origin="1 0 0"),
    joint("neck", "revolute", "torso", "head", "0 0 1"),
)
MOBILE = '<robot name="r"><virtual_joint name="v" type="planar" parent_frame="map" child_link="base"/></robot>'


def at(*position, orientation=(0, 0, 0, 1)):
    return {"position": position, "orientation": orientation}


def spheres(name, *places, frame=None, radius=0.1, **more):
    shapes = {"primitives": [{"type": 2, "dimensions": [radius]}] * len(places)}
    header = {"header": {"frame_id": frame}} if frame else {}
    return {"id": name, "primitive_poses": [at(*place) for place in places]} | shapes | header | more


def scene(*objects, **more):
    return {"world": {"collision_objects": objects}} | more


def holding(*objects, link="ball", **more):
    return {"attached_collision_objects": [{"link_name": link, "object": one} for one in objects]} | more


def transform(frame, child, *translation):
    return {"header": {"frame_id": frame}, "child_frame_id": child, "transform": {"translation": translation}}


def joints(**positions):
    return {"joint_constraints": [{"joint_name": name, "position": value} for name, value in positions.items()]}


def state(**positions):
    return {"joint_state": {"name": list(positions), "position": list(positions.values())}}


def request(*goals, start=None, **more):
    return {
        "start_state": state(x=0, y=0, z=0) | (start or {}),
        "goal_constraints": goals or [joints(x=1, y=0, z=0)],
    } | more


def allowing(a, b):
    return {"allowed_collision_matrix": {"entry_names": [a, b], "entry_values": [[False, True], [True, False]]}}


def heading(frame, link="hand", tolerance=0.01, orientation=(0, 0, 0, 1), **more):
    tolerances = {f"absolute_{axis}_axis_tolerance": tolerance for axis in "xyz"}
    constraint = {"header": {"frame_id": frame}, "link_name": link, "orientation": orientation}
    return {"orientation_constraints": [constraint | tolerances | more]}


def position(frame, link, *place):
    region = {"primitives": [{"type": 2, "dimensions": [1e-3]}], "primitive_poses": [at(*place)]}
    return {"position_constraints": [{"header": {"frame_id": frame}, "link_name": link, "constraint_region": region}]}


class MoveItTest(ProgramTest):
    URDF = PROBE

    def setUp(self):
        super().setUp()
        self.enterContext(warnings.catch_warnings())
        warnings.simplefilter("error", cw.InputWarning)
        self.robot = cw.Robot(self.write("r.urdf", self.URDF))

    def file(self, name, content):
        return self.write(name, content if isinstance(content, str) else json.dumps(content))

    def world(self, content):
        return cw.World(self.robot, self.file("s.yaml", content))

    def request(self, content, world=None):
        return (world or cw.World(self.robot)).load_request(self.file("q.yaml", content))

    def plan(self, content, world=None):
        world = world or cw.World(self.robot)
        asked = self.request(content, world)
        problem = cw.Scene(cw.Arm(self.robot, request=asked), world)
        return cw.plan(problem, asked.start, asked.goals, upright=asked.upright).waypoints

    def command(self, *words, **options):
        return self.result("plan", "--robot", "r.urdf", *words, **options)

    def gap(self, world, *place):
        return cw.clearances(cw.Scene(cw.Arm(self.robot, world=world), world), [place]).world_m[0]

    def assert_spheres_at(self, world, *places):
        """The gaps from points around each place are those to spheres of radius 0.1 at just these places."""
        for probe in np.reshape(places, (-1, 1, 3)) + 0.3 * np.eye(3):
            for point in probe:
                expected = np.linalg.norm(np.subtract(places, point), axis=1).min() - 0.1 - RADIUS
                self.assertAlmostEqual(self.gap(world, *point), expected, 4)

    def assert_goal_blocked(self, content, goal):
        self.assert_spheres_at(self.world(content), goal)
        line = self.command("--scene", "s.yaml", "--start", "3,3,3", "--goal", ",".join(map(str, goal)), status=1)
        self.assertEqual(line["status"], "invalid_goal")

    def warned(self, says):
        return self.assertWarnsRegex(cw.InputWarning, says)

    def refused(self, says):
        return self.assertRaisesRegex(cw.BadInput, says)


class Yaml(MoveItTest):
    def number(self, text):
        goal = f"goal_constraints:\n- joint_constraints:\n  - joint_name: x\n    position: {text}\n"
        return self.request(f"start_state: {json.dumps(state(x=0))}\n{goal}").goals[0].state[0]

    def test_tags_give_their_values(self):
        for text, value in {
            "!degrees 90": math.pi / 2,
            "!degrees -45.0 * 2": -math.pi / 2,
            "!radians pi/2": math.pi / 2,
            "!radians 1 - 2 * (pi + 1e-1) / -4": 1 + (math.pi + 0.1) / 2,
            "!!float 2": 2,
            '!!int "3"': 3,
        }.items():
            self.assertAlmostEqual(self.number(text), value, 12, text)
        removal = "world: {collision_objects: [%s, {id: !!str null, operation: !!binary AQ==}]}"
        self.assertEqual(self.gap(self.world(removal % json.dumps(spheres("null", (1, 0, 0)))), 0, 0, 0), math.inf)

    def test_other_tags_are_refused_wherever_they_stand(self):
        for text in ("!degrees pie", "!radians 1/0", "!radians (1", "!radians 2 3", "!!int 1.5", "!degrees [1]"):
            with self.refused(f"tag '{text.split()[0]}' does not fit"):
                self.number(text)
        for text in ("name: !inches 1", "object_colors: !inches []", "!inches name: a", "--- !inches {name: a}"):
            with self.refused("s.yaml:1: the tag '!inches' is not supported"):
                self.world(text)
        with self.refused("'id' is not an angle"):
            self.world("world: {collision_objects: [{id: !degrees 1}]}")

    def test_merge_keys_yield_to_own_keys_and_to_earlier_maps(self):
        text = """
            parts:
              one: &one {id: a, pose: {position: [1, 0, 0]}}
              two: &two {pose: {position: [2, 0, 0]}, primitives: [{type: 2, dimensions: [0.1]}]}
            world:
              collision_objects:
              - &both {<<: [*one, *two]}
              - {id: b, <<: *both, pose: {position: [0, 4, 0]}}
        """
        self.assert_spheres_at(self.world(text), (1, 0, 0), (0, 4, 0))
        for text, says in {
            "world: {<<: 1}": "takes a map",
            "world: {<<: {}, <<: {}}": "given twice",
            "world: {<<: {octomap: {}, octomap: {}}}": "given twice",
            "world: {'<<': {}}": "unknown key '<<'",
            "wrold: &unused {}": "unknown key 'wrold'",
        }.items():
            with self.refused(says):
                self.world(text)

    def test_merge_keys_in_joint_limits(self):
        text = "joint_limits: {x: &same {has_position_limits: true, max_position: 3}, y: {<<: *same}}"
        limits = self.write("l.yaml", text)
        line = self.command("--limits", limits, "--start", "0,0,0", "--goal", "0,4,0", status=1)
        self.assertEqual(line["status"], "invalid_goal")
        limited = cw.Scene(cw.Arm(cw.Robot(self.folder / "r.urdf", None, limits)))
        self.assertEqual(list(cw.check_states(limited, [[0, 4, 0], [0, 0, 4]])), [False, True])


class Objects(MoveItTest):
    def test_an_identity_pose_is_none(self):
        vase = spheres("vase", (0, 0, 5), frame="table")
        self.assert_goal_blocked(scene(spheres("table", (2, 0, 0), pose=at(0, 0, 0)), vase), (2, 0, 5))
        self.assert_spheres_at(self.world(scene(spheres("table", (2, 0, 0), pose=at(0, 1, 0)), vase)), (0, 1, 5))
        self.assert_spheres_at(self.world(scene(spheres("table", (2, 0, 0), (3, 0, 0)), vase)), (0, 0, 5))

    def test_appended_shapes_lie_in_the_existing_frame(self):
        rack = spheres("rack", (0, 0, 0), pose=at(2, 0, 0, orientation=QUARTER_TURN))
        self.assert_goal_blocked(scene(rack, spheres("rack", (1, 0, 1), (0, 0, 4), operation="append")), (2, 1, 1))
        with self.warned("'pose' are ignored"):
            world = self.world(scene(rack, spheres("rack", (1, 0, 1), pose=at(7, 0, 0), operation=2)))
        self.assert_spheres_at(world, (2, 0, 0), (2, 1, 1))
        with self.warned("lies at the origin of 'rack'"):
            world = self.world(scene(rack, spheres("rack", (2, 0, 1), operation=2)))
        self.assertAlmostEqual(self.gap(world, 2, 0, 1), 0.89, 4)
        self.assert_spheres_at(self.world(scene(spheres("new", (1, 0, 1), operation=2))), (1, 0, 1))

    def test_a_move_places_the_object_and_its_shapes(self):
        pair, move = spheres("a", (1, 0, 0), (2, 0, 0)), {"id": "a", "operation": "move", "pose": at(0, 5, 0)}
        self.assert_spheres_at(self.world(scene(pair, move)), (1, 5, 0), (2, 5, 0))
        world = self.world(scene(pair, move | {"primitive_poses": [at(0, 0, 1), at(0, 0, 2)]}))
        self.assert_spheres_at(world, (0, 5, 1), (0, 5, 2))
        with self.refused("1 shape poses, but object 'a' has 2"):
            self.world(scene(pair, move | {"primitive_poses": [at(0, 0, 1)]}))
        with self.warned("a move ignores the shapes"):
            self.world(scene(pair, move | {"primitives": pair["primitives"]}))

    def test_removal_spares_attached_objects(self):
        cup = holding(spheres("cup", (1, 0, 0)), is_diff=True)
        for name in ("cup", ""):
            world = self.world(scene({"id": name, "operation": 1}, spheres("wall", (3, 0, 0)), robot_state=cup))
            self.assertAlmostEqual(self.gap(world, 0, 0, 0), 1.8, 4)
        world = self.world(scene(spheres("a", (1, 0, 0)), spheres("b", (2, 0, 0)), {"id": "", "operation": 1}))
        self.assertEqual(self.gap(world, 0, 0, 0), math.inf)

    def test_spare_dimensions(self):
        def sphere_scene(*sizes):
            return scene(spheres("a", (1, 1, 0)) | {"primitives": [{"type": 2, "dimensions": sizes}]})

        self.assert_goal_blocked(sphere_scene(0.1, 0, 0), (1, 1, 0))
        with self.warned("uses only the first 1"):
            self.assert_spheres_at(self.world(sphere_scene(0.1, 5)), (1, 1, 0))

    def test_subframes_follow_their_object(self):
        a = spheres("a", (1, 1, 0), subframe_names=["tip"], subframe_poses=[at(1, 0, 1)])
        b = spheres("b", (0, 0, 0), frame="a/tip")
        self.assert_goal_blocked(scene(a, b), (2, 1, 1))
        move = {"id": "a", "operation": 3, "pose": at(5, 0, 0, orientation=QUARTER_TURN)}
        self.assert_spheres_at(self.world(scene(a, move, b)), (5, 1, 1))
        with self.refused("frame 'a/tip'"):
            self.world(scene(a, {"id": "a", "operation": 1}, spheres("a", (0, 0, 0)), b))
        with self.refused("'subframe_names' has 1 entries"):
            self.world(scene(a | {"subframe_poses": []}))

    def test_fixed_transforms(self):
        def placed(frame, *transforms):
            return scene(spheres("a", (0, 0, 1), frame=frame), fixed_frame_transforms=transforms)

        pedestal = transform("world", "base", 2, 0, -1)
        self.assert_goal_blocked(placed("world", pedestal), (2, 0, 0))
        for content, place in (
            (placed(None, pedestal), (2, 0, 0)),
            (placed("base", pedestal), (0, 0, 1)),
            (placed("world", transform("base", "world", 2, 0, -1)), (2, 0, 0)),
            (placed("/t", transform("t", "base", 1, 0, 0), transform("t", "base", 3, 0, 0)), (3, 0, 1)),
            (placed("t", pedestal, transform("t", "world", 1, 0, 0)), (3, 0, 0)),
            (placed("t", transform("world", "t", 1, 0, 0)), (1, 0, 1)),
        ):
            self.assert_spheres_at(self.world(content), place)
        with self.warned("between 'rail' and 'base' is ignored"):
            self.world(placed("rail", transform("rail", "base", 1, 0, 0)))

    def test_a_mobile_base_in_another_frame(self):
        self.robot = cw.Robot(self.folder / "r.urdf", self.write("r.srdf", MOBILE))
        base = {"header": {"frame_id": "t"}, "joint_names": ["v"], "transforms": [{"translation": [5, 0, 0]}]}
        content = scene(spheres("a", (0, 0, 0), frame="map"), robot_state={"multi_dof_joint_state": base})
        with self.warned("inverse of 't'"):
            world = self.world(content | {"fixed_frame_transforms": [transform("t", "map", 2, 0, 0)]})
        self.assert_spheres_at(world, (-3, 0, 0))

    def test_a_scenes_octomap_can_block_unknown_space(self):
        """The tree's one free cell is the octant where all coordinates are negative."""
        tree = {"binary": True, "id": "OcTree", "resolution": 0.1, "data": [1, 0]}
        file = self.file("s.yaml", {"world": {"octomap": {"octomap": tree}}})
        for unknown, is_free in (("auto", True), ("blocked", False)):
            world = cw.World(self.robot, file, unknown=unknown)
            verdicts = cw.check_states(cw.Scene(cw.Arm(self.robot), world), [[-1, -1, -1], [1, -1, -1]])
            self.assertEqual(list(verdicts), [True, is_free])

    def test_text_scenes_have_moveits_frames(self):
        sphere = "1\nsphere\n0.1\n1 0 0\n0 0 0 1\n0 0 0 0\n"
        new = f"s\n* a\n0 2 0\n0 0 0 1\n{sphere}1\ntip\n0 0 3\n0 0 0 1\n.\n"
        for text, frame, expected in ((new, "a/tip", [0, 2, 4]), (f"s\n* a\n{sphere}.\n", "a", [0, 0, 1])):
            world = cw.World(self.robot, self.write("s.scene", text))
            end = self.plan(request(position(frame, "ball", 0, 0, 1)), world)[-1]
            np.testing.assert_allclose(end, expected, atol=2e-3)

    def test_fields_that_cannot_be_honoured_are_named(self):
        cup = {"link_name": "ball", "object": spheres("cup", (1, 0, 0))}
        for says, content in {
            "robot_model_name": {"robot_model_name": "other"},
            "no earlier object 'a' to remove": scene({"id": "a", "operation": 1}),
            "weight": {"robot_state": {"attached_collision_objects": [cup | {"weight": -2}]}},
            "detach_posture": {
                "robot_state": {"attached_collision_objects": [cup | {"detach_posture": {"joint_names": ["x"]}}]}
            },
        }.items():
            with self.warned(says):
                self.world(content)
        for says, content in {
            "reserved": scene(spheres("<octomap>", (0, 0, 0))),
            "unknown key 'scale'": {"link_padding": [{"link_name": "ball", "padding": 0, "scale": 2}]},
            "belongs in joint_state": {
                "robot_state": {"multi_dof_joint_state": {"joint_names": ["x"], "transforms": [{}]}}
            },
        }.items():
            with self.refused(says):
                self.world(content)


class AttachedObjects(MoveItTest):
    WALL = spheres("wall", (5, 0, 0))
    PLANK = spheres("plank", (2, 0, 0))

    def test_a_start_state_names_what_it_drops(self):
        content, pea = scene(self.WALL, robot_state=holding(self.PLANK)), spheres("pea", (1, 0, 0))
        world = self.world(content)
        with self.warned("'plank' is dropped"):
            self.request(request(start=holding(pea)), world)
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 3.8, 4)
        done = self.clearway("plan", "--robot", "r.urdf", "--scene", "s.yaml", "--request", "q.yaml")
        self.assertIn("'plank' is dropped", done.stderr)
        for start in ({}, holding(pea, is_diff=True), holding({"id": "plank"})):
            self.request(request(start=start), world := self.world(content))
            self.assertAlmostEqual(self.gap(world, 0, 0, 0), 2.8, 4)
        with self.warned("removes the held object 'plank'"):
            self.request(request(start=holding({"id": "plank", "operation": 1}, is_diff=True)), world)
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 4.89, 4)

    def test_a_refused_request_changes_nothing(self):
        world = self.world(scene(self.WALL, robot_state=holding(self.PLANK)))
        start = holding(spheres("a longer name", (1, 0, 0)), spheres("wall", (0, 1, 0)), spheres("pea", (0, 2, 0)))
        with self.refused("no joint 'knee'"):
            self.request(request(joints(knee=1), start=start), world)
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 2.8, 4)
        world.remove("plank")
        self.assert_spheres_at(world, (5, 0, 0))

    def test_detaching_in_every_notation(self):
        def detached(link, name, is_diff=True):
            held = holding(self.PLANK, is_diff=is_diff)
            held["attached_collision_objects"].append({"link_name": link, "object": {"id": name, "operation": 1}})
            return self.world({"robot_state": held})

        for link, name in (("ball", "plank"), ("", "plank"), ("ball", ""), ("", "")):
            self.assert_spheres_at(detached(link, name), (2, 0, 0))
        self.assertEqual(self.gap(detached("rail", ""), 0, 0, 0), math.inf)
        with self.refused("held by 'ball', not by 'rail'"):
            detached("rail", "plank")
        with self.warned("can only add"):
            self.assertEqual(self.gap(detached("ball", "plank", is_diff=False), 0, 0, 0), math.inf)

    def test_appending_keeps_the_frame_unless_it_has_a_pose(self):
        more = spheres("plank", (1, 0, 0), (0, 1, 0), operation=2)
        for addition, gap in ((more, 1.8), (more | {"pose": at(3, 0, 0)}, 0.8)):
            world = self.world(scene(self.WALL, robot_state=holding(self.PLANK, addition, is_diff=True)))
            self.assertAlmostEqual(self.gap(world, 0, 0, 0), gap, 4)

    def test_an_obstacle_may_use_an_attached_objects_frame_or_id(self):
        world = self.world(scene(spheres("a", (0, 1, 0), frame="plank"), robot_state=holding(self.PLANK)))
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 0.8, 4)
        with self.warned("both attached and in the world"):
            world = self.world(scene(spheres("plank", (5, 0, 0)), robot_state=holding(self.PLANK)))
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 2.8, 4)


class Allowances(MoveItTest):
    def test_later_data_inherits_nothing(self):
        anything = {"allowed_collision_matrix": {"default_entry_names": ["ball"], "default_entry_values": [True]}}
        cloud, gone = spheres("cloud", (9, 0, 0)), {"id": "cloud", "operation": 1}
        worlds = [self.world(scene(cloud, gone) | anything), self.world(allowing("ball", "cloud"))]
        worlds.append(self.world(scene(cloud) | allowing("ball", "cloud")))
        worlds[-1].remove("cloud")
        for world in worlds:
            world.add_cloud("cloud", [[1, 0, 0]], 0.1)
            self.assert_spheres_at(world, (1, 0, 0))

    def test_removal_erases_entries_and_replacement_keeps_them(self):
        a = spheres("a", (1, 0, 0))
        self.assert_spheres_at(self.world(scene(a, {"id": "a", "operation": 1}, a) | allowing("ball", "a")), (1, 0, 0))
        with self.warned("replaces"):
            self.assertEqual(self.gap(self.world(scene(a, a) | allowing("ball", "a")), 0, 0, 0), math.inf)

    def test_the_matrix_covers_what_a_request_attaches(self):
        cup = holding(spheres("cup", (2, 0, 0)))
        for held in ({}, cup):
            world = self.world(scene(spheres("table", (3, 0, 0)), robot_state=held) | allowing("cup", "table"))
            self.request(request(start=cup), world)
            self.assertAlmostEqual(self.gap(world, 0, 0, 0), 2.89, 4)
        world = self.world(allowing("cup", "cloud"))
        world.add_cloud("cloud", [[3, 0, 0]], 0.1)
        self.request(request(start=cup), world)
        self.assertAlmostEqual(self.gap(world, 0, 0, 0), 0.8, 4)


class Requests(MoveItTest):
    def test_alternative_goals_may_name_other_joints(self):
        asked = self.request(request(joints(x=1), joints(y=2, z=0)))
        self.assertEqual([list(goal.state) for goal in asked.goals], [[1, 0], [0, 2]])

    def test_a_tolerance_brings_a_goal_within_the_limits(self):
        def goal(below):
            return request({"joint_constraints": [{"joint_name": "x", "position": 51, "tolerance_below": below}]})

        self.assertEqual(self.plan(goal(2))[-1], [50])
        self.assertRaises(cw.InvalidGoal, self.plan, goal(0.5))
        with self.refused("negative"):
            self.request(goal(-1))

    def test_an_attached_objects_subframe_is_steered(self):
        tool = spheres("tool", (1, 0, 0), subframe_names=["tip"], subframe_poses=[at(0, 2, 0)])
        end = self.plan(request(position("base", "tool/tip", 5, 5, 5)), self.world({"robot_state": holding(tool)}))[-1]
        np.testing.assert_allclose(end, [4, 3, 5], atol=2e-3)

    def test_unused_fields_are_named_unless_they_are_unset(self):
        def moving(**rates):
            return request(start={"joint_state": state(x=0, y=0, z=0)["joint_state"] | rates})

        self.request(moving(velocity=[0, 0, 0], effort=[".nan"] * 3) | {"reference_trajectories": []})
        self.assertEqual(self.request(moving(velocity=[0, 1, 0])).start_velocity.tolist(), [0, 1, 0])
        with self.refused("'name' has 3 entries but 'velocity' has 2"):
            self.request(moving(velocity=[0, 1]))
        for says, content in {
            "effort": moving(effort=[0, 1, 0]),
            "group_name": request(position("base", "ball", 1, 0, 0), group_name="arm"),
            "reference_trajectories": request(reference_trajectories=[{}]),
            "max_velocity_scaling_factor": request(max_velocity_scaling_factor=50),
            "has length 2": request(heading("base", "ball", orientation=[0, 0, 2, 0])),
        }.items():
            with self.warned(says):
                self.request(content)


class MovingFrames(MoveItTest):
    URDF = WAIST
    REST = state(waist=0, wrist=0, neck=0)

    def end(self, goal, world=None):
        return self.plan(request(goal, start=self.REST), world)[-1]

    def test_a_goals_frame_moves_with_its_link(self):
        np.testing.assert_allclose(self.end(joints(waist=1) | heading("torso"))[:2], [1, 0], atol=0.011)
        np.testing.assert_allclose(self.command("--request", "q.yaml")["path"][-1][:2], [1, 0], atol=0.011)
        np.testing.assert_allclose(self.end(joints(waist=1) | heading("base"))[:2], [1, -1], atol=0.011)
        self.assertAlmostEqual(self.end(joints(neck=0.7) | heading("head"))[1], 0.7, delta=0.011)

    def test_the_solver_may_move_the_frame_to_meet_the_goal(self):
        """The hand is fixed on the torso's x axis, so only the neck can bring it to that bearing from the head."""
        self.assertAlmostEqual(self.end(position("head", "hand", math.cos(1), math.sin(1), 0))[2], -1, delta=2e-3)
        bound = cw.Bound("hand", "in_ball", placement=(0, 1, 0), half_m=(1e-4, 0, 0), frame_link="head")
        path = cw.plan(cw.Scene(cw.Arm(self.robot)), [0, 0, 0], pickle.loads(pickle.dumps(bound)))
        self.assertAlmostEqual(path.waypoints[-1, 2], -math.pi / 2, delta=1e-3)

    def test_attached_objects_move_and_obstacles_do_not(self):
        turned = {"subframe_names": ["s"], "subframe_poses": [at(0, 0, 0, orientation=QUARTER_TURN)]}
        held = holding(spheres("tray", (0, 0, 1), **turned), link="torso")
        world = self.world(scene(spheres("post", (0, 0, 3), frame="torso"), robot_state=held))
        for frame, wrist in (("tray", 0), ("tray/s", math.pi / 2), ("post", -1)):
            self.assertAlmostEqual(self.end(joints(waist=1) | heading(frame), world)[1], wrist, delta=0.011)
        self.assertAlmostEqual(
            self.end(heading("base", "tray/s", parameterization=1), world)[0], -math.pi / 2, delta=0.011
        )
        with self.refused("parameterization: 1"):
            self.end(heading("base", "tray/s"), world)

    def test_a_path_constraint_moves_with_its_link(self):
        def carry(frame):
            goal = joints(waist=1.5, wrist=1, neck=1)
            return request(goal, start=self.REST, path_constraints=heading(frame, tolerance=0.1))

        path = self.plan(carry("head"))
        self.assertLessEqual(abs(path[:, 1] - path[:, 2]).max(), 0.1)
        self.assertEqual(self.command("--request", "q.yaml")["status"], "solved")
        self.assertRaises(cw.InvalidGoal, self.plan, carry("torso"))

    def test_the_proof_counts_the_frames_own_joints(self):
        """The hand's heading from the head is wrist - neck, which is linear along an edge, so the ends decide."""
        bound = cw.Bound("hand", turn="within_angle", tolerance_rad=(0.5, 0, 0), frame_link="head")
        random = np.random.default_rng(1)
        starts, ends = random.uniform(-1, 1, (2, 400, 3)) * [2, 0.6, 0.6]
        ends[::2, :2] = starts[::2, :2]
        worst = np.maximum(abs(starts[:, 1] - starts[:, 2]), abs(ends[:, 1] - ends[:, 2]))
        verdicts = cw.check_edges(cw.Scene(cw.Arm(self.robot)), starts, ends, upright=[bound])
        clear = abs(worst - 0.5) > 1e-3
        np.testing.assert_array_equal(verdicts[clear], worst[clear] < 0.5)

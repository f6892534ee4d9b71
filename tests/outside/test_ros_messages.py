"""Gives the package message objects that rosbags has read from their wire format, and has rosbags write ours."""

import dataclasses
import pickle
import unittest
import warnings

import clearway as cw
import numpy as np
from program import SHELF
from rosbags.interfaces import Nodetype
from rosbags.typesys import Stores, get_types_from_msg, get_typestore

POSES = "geometry_msgs/Pose[]"
SHAPES = (
    f"shape_msgs/SolidPrimitive[] primitives; {POSES} primitive_poses; shape_msgs/Mesh[] meshes; {POSES} mesh_poses"
)

# rosbags knows ROS's own types. These are the fields of the others that a scene and a request hold.
FIELDS = {
    "object_recognition_msgs/ObjectType": "string key; string db",
    "octomap_msgs/Octomap": "std_msgs/Header header; bool binary; string id; float64 resolution; int8[] data",
    "octomap_msgs/OctomapWithPose": "std_msgs/Header header; geometry_msgs/Pose origin; Octomap octomap",
    "CollisionObject": f"std_msgs/Header header; geometry_msgs/Pose pose; string id; object_recognition_msgs/ObjectType type; {SHAPES}; shape_msgs/Plane[] planes; {POSES} plane_poses; string[] subframe_names; {POSES} subframe_poses; byte ADD=0; byte operation",
    "AttachedCollisionObject": "string link_name; CollisionObject object; string[] touch_links; trajectory_msgs/JointTrajectory detach_posture; float64 weight",
    "RobotState": "sensor_msgs/JointState joint_state; sensor_msgs/MultiDOFJointState multi_dof_joint_state; AttachedCollisionObject[] attached_collision_objects; bool is_diff",
    "AllowedCollisionEntry": "bool[] enabled",
    "AllowedCollisionMatrix": "string[] entry_names; AllowedCollisionEntry[] entry_values; string[] default_entry_names; bool[] default_entry_values",
    "LinkPadding": "string link_name; float64 padding",
    "LinkScale": "string link_name; float64 scale",
    "ObjectColor": "string id; std_msgs/ColorRGBA color",
    "PlanningSceneWorld": "CollisionObject[] collision_objects; octomap_msgs/OctomapWithPose octomap",
    "PlanningScene": "string name; RobotState robot_state; string robot_model_name; geometry_msgs/TransformStamped[] fixed_frame_transforms; AllowedCollisionMatrix allowed_collision_matrix; LinkPadding[] link_padding; LinkScale[] link_scale; ObjectColor[] object_colors; PlanningSceneWorld world; bool is_diff",
    "WorkspaceParameters": "std_msgs/Header header; geometry_msgs/Vector3 min_corner; geometry_msgs/Vector3 max_corner",
    "JointConstraint": "string joint_name; float64 position; float64 tolerance_above; float64 tolerance_below; float64 weight",
    "BoundingVolume": SHAPES,
    "PositionConstraint": "std_msgs/Header header; string link_name; geometry_msgs/Vector3 target_point_offset; BoundingVolume constraint_region; float64 weight",
    "Unused": "bool unused",
    "Constraints": "string name; JointConstraint[] joint_constraints; PositionConstraint[] position_constraints; Unused[] orientation_constraints; Unused[] visibility_constraints",
    "TrajectoryConstraints": "Constraints[] constraints",
    "MotionPlanRequest": "WorkspaceParameters workspace_parameters; RobotState start_state; Constraints[] goal_constraints; Constraints path_constraints; TrajectoryConstraints trajectory_constraints; Unused[] reference_trajectories; string pipeline_id; string planner_id; string group_name; int32 num_planning_attempts; float64 allowed_planning_time; float64 max_velocity_scaling_factor; float64 max_acceleration_scaling_factor; string cartesian_speed_limited_link; float64 max_cartesian_speed",
}
STORE = get_typestore(Stores.ROS2_JAZZY)
for short, fields in FIELDS.items():
    package, _, name = short.rpartition("/")
    STORE.register(get_types_from_msg(fields.replace("; ", "\n"), f"{package or 'moveit_msgs'}/msg/{name}"))

JOINTS = ["turn", "lift", "twist", "bend", "roll", "pitch", "spin"]
START = [0, 0.6, 0, 1.4, 0, -0.4, 0]


def build(node, given):
    """Makes a field's value from plain data, with ROS's defaults for what is left out."""
    kind, detail = node
    if kind == Nodetype.NAME:
        values = ({"w": 1} if detail.endswith("Quaternion") and not given else given) or {}
        return STORE.types[detail](**{key: build(own, values.get(key)) for key, own in STORE.fielddefs[detail][1]})
    if kind == Nodetype.BASE:
        return given or ("" if detail[0] == "string" else 0)
    items = [build(detail[0], item) for item in given or []]
    return np.array(items, detail[0][1][0]) if detail[0][0] == Nodetype.BASE and detail[0][1][0] != "string" else items


def over_the_wire(message):
    return STORE.deserialize_cdr(STORE.serialize_cdr(message, message.__msgtype__), message.__msgtype__)


def message(kind, **fields):
    return over_the_wire(build((Nodetype.NAME, kind), fields))


def at(x, y, z):
    return {"position": {"x": x, "y": y, "z": z}}


class Messages(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("error", cw.InputWarning)
        self.robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf")
        crate = {
            "id": 'crate "ü"',
            "pose": at(0.3, 0.5, 0.4),
            "primitives": [{"type": 1, "dimensions": [0.2, 0.2, 0.8]}],
            "primitive_poses": [{}],
        }
        corners = [{"x": -1, "y": -1, "z": 1.3}, {"x": 1, "y": -1, "z": 1.3}, {"y": 1, "z": 1.3}]
        roof = {
            "id": "roof",
            "meshes": [{"vertices": corners, "triangles": [{"vertex_indices": [0, 1, 2]}]}],
            "mesh_poses": [{}],
        }
        cup = {
            "id": "cup",
            "header": {"frame_id": "hand"},
            "pose": at(0, 0, 0.2),
            "primitives": [{"type": 2, "dimensions": [0.02]}],
            "primitive_poses": [{}],
        }
        state = {"attached_collision_objects": [{"link_name": "hand", "object": cup}]}
        scene = message("moveit_msgs/msg/PlanningScene", world={"collision_objects": [crate, roof]}, robot_state=state)
        self.world = cw.World(self.robot, scene)

    def request(self, goal):
        state = {"joint_state": {"name": JOINTS, "position": START}, "is_diff": True}
        fields = {
            "start_state": state,
            "goal_constraints": [goal],
            "group_name": "arm",
            "max_velocity_scaling_factor": 0.5,
        }
        return self.world.load_request(message("moveit_msgs/msg/MotionPlanRequest", **fields))

    def test_a_scene_equals_the_one_built_by_calls(self):
        world = cw.World(self.robot)
        world.add_box('crate "ü"', (0.2, 0.2, 0.8), (0.3, 0.5, 0.4))
        world.add_mesh("roof", [(-1, -1, 1.3), (1, -1, 1.3), (0, 1, 1.3)], [(0, 1, 2)])
        world.add_sphere("cup", 0.02, (0, 0, 0.2))
        world.attach("cup", "hand")
        arm = cw.Arm(self.robot)
        expected, found = cw.Scene(arm, world), pickle.loads(pickle.dumps(cw.Scene(arm, self.world)))
        states = np.random.default_rng(1).uniform(*expected.joint_ranges, (200, 7)) / 2
        np.testing.assert_allclose(
            cw.clearances(found, states).world_m, cw.clearances(expected, states).world_m, atol=1e-6
        )

    def test_a_request_is_planned_and_its_trajectory_goes_over_the_wire(self):
        goal = [2, *START[1:]]
        request = self.request(
            {
                "joint_constraints": [
                    {"joint_name": name, "position": value} for name, value in zip(JOINTS, goal, strict=True)
                ]
            }
        )
        scene = cw.Scene(cw.Arm(self.robot, request=request), self.world)
        trajectory = cw.time_path(scene, cw.plan(scene, request.start, request.goals), acceleration_limits=5)
        empty = message("trajectory_msgs/msg/JointTrajectory", header={"frame_id": "base"})
        sent = over_the_wire(cw.fill_joint_trajectory(trajectory, empty))
        self.assertEqual((sent.header.frame_id, sent.joint_names), ("base", JOINTS))
        np.testing.assert_allclose([sent.points[0].positions, sent.points[-1].positions], [START, goal])
        self.assertLessEqual(max(abs(point.velocities).max() for point in sent.points), 1.001)
        np.testing.assert_array_equal([point.accelerations for point in sent.points], trajectory.acceleration)
        self.assertEqual(dataclasses.astuple(sent.points[125].time_from_start)[:2], (1, 250_000_000))

    def test_a_pose_goal_is_reached_from_a_joint_state(self):
        region = {"primitives": [{"type": 2, "dimensions": [0.001]}], "primitive_poses": [at(-0.3, 0.6, 0.3)]}
        request = self.request(
            {
                "position_constraints": [
                    {"header": {"frame_id": "base"}, "link_name": "hand", "constraint_region": region}
                ]
            }
        )
        scene = cw.Scene(cw.Arm(self.robot, request=request), self.world)
        path = cw.plan(
            scene, message("sensor_msgs/msg/JointState", name=JOINTS[::-1], position=START[::-1]), request.goals
        )
        np.testing.assert_array_equal(path.waypoints[0], START)
        np.testing.assert_allclose(scene.link_pose(path.waypoints[-1], "hand")[:3], (-0.3, 0.6, 0.3), atol=0.001)

    def test_another_kind_of_message_is_refused(self):
        with self.assertRaisesRegex(cw.BadInput, "workspace_parameters"):
            cw.World(self.robot, message("moveit_msgs/msg/MotionPlanRequest"))

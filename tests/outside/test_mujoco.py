"""Compares robots from MJCF with MuJoCo itself: their link poses, and the states in which they collide.

Set CLEARWAY_MJCF to more files, separated as in PATH, to compare those too.
"""

import os
import pickle
import unittest
import warnings

import clearway as cw
import mujoco
import numpy as np

# It has every kind of joint and geom, axes off their bodies' origins, references, and bodies with no name.
MODEL = """<mujoco model="odd"><compiler angle="radian"/>
<asset><mesh name="wedge" scale="0.1 0.1 0.2" vertex="0 0 0  1 0 0  0 1 0  0 0 1  1 1 0.3"/></asset>
<worldbody><geom name="floor" type="plane" size="0 0 1" pos="0 0 -0.05" euler="0.1 0 0"/>
  <body name="base" pos="0.1 0 0.1" euler="0 0.1 0.3"><geom type="cylinder" size="0.08 0.05"/>
    <body name="upper" pos="0 0 0.15"><joint name="turn" axis="0 0 1" ref="0.3"/>
      <joint name="lift" axis="0 1 0.2" pos="0.02 0 -0.03" range="-2 2" ref="-0.4" actuatorfrcrange="-40 50"/>
      <geom type="capsule" fromto="0 0 0.02 0 0 0.3" size="0.04"/>
      <body pos="0 0.02 0.3" quat="0.9 0.1 0.3 0.2"><joint type="slide" axis="1 0 1" range="-0.1 0.2" ref="0.05"/>
        <geom type="ellipsoid" size="0.03 0.06 0.15" pos="0 0 0.1"/>
        <body name="wrist" pos="0 0 0.25"><joint name="ball" type="ball" pos="0 0.01 0"/>
          <geom type="mesh" mesh="wedge"/><geom type="sphere" size="0.2" contype="0" conaffinity="0"/><site name="tip" pos="0 0 0.2" euler="1 2 3"/>
          <body name="left" pos="0.1 0 0.1"><joint name="left" range="-1 1"/><geom type="box" size="0.01 0.02 0.1" pos="0.02 0 0.1"/></body>
          <body name="right" pos="0 0.1 0.1"><joint name="right" axis="1 0 0" range="-3 3" ref="0.2"/><geom type="sphere" size="0.04" pos="0 0 0.1"/></body>
  </body></body></body></body>
  <body name="egg" pos="0.4 0.2 0.4"><freejoint/><geom type="ellipsoid" size="0.1 0.2 0.15" pos="0.02 0 0"/></body>
  <body name="target" mocap="true" pos="-0.3 0 0.5"><geom type="capsule" size="0.05 0.2"/></body>
  <body name="ghost" pos="0 -0.3 0.4"><geom type="box" size="0.1 0.1 0.1" contype="2" conaffinity="2"/></body>
  <body name="door" pos="0 0.5 0.4"><joint name="door" axis="0 0 1"/><geom type="box" size="0.2 0.01 0.2" pos="0.2 0 0"/></body>
</worldbody>
<contact><exclude body1="base" body2="upper"/><exclude body1="left" body2="egg"/></contact>
<equality><joint joint1="right" joint2="left" polycoef="0.1 -2 0 0 0"/></equality>
<actuator><motor joint="turn" gear="10" ctrlrange="-2 2"/></actuator>
<keyframe><key name="home" qpos="1 0.5 0.1  1 0 0 0  0.2 -0.1  0.4 0.2 0.4 1 0 0 0  0"/></keyframe></mujoco>"""

# The small tip fits inside the big meshes, and the pebble inside the paddle.
NESTING = """<mujoco model="nesting">
<asset><mesh name="rock" scale="0.4 0.4 0.4" vertex="-1 -1 -1  1 -1 -1  -1 1 -1  1 1 -1  -1 -1 1  1 -1 1  -1 1 1  1 1 0.5"/></asset>
<worldbody><geom type="mesh" mesh="rock" pos="0.6 0 0"/><geom name="pebble" size="0.01" pos="-0.6 0.6 0"/>
  <body name="tip"><joint name="x" type="slide" axis="1 0 0" range="-1 1"/><joint name="y" type="slide" axis="0 1 0" range="-1 1"/>
    <geom type="capsule" size="0.01 0.02"/></body>
  <body name="paddle" pos="-0.7 0 0"><joint name="paddle" type="slide" axis="0 1 0" range="-1 1"/><geom type="mesh" mesh="rock"/></body>
</worldbody></mujoco>"""


def shuffle(model, data, random, scene):
    """Moves the robot's joints at random, and keeps its linear equalities."""
    for joint in range(model.njnt):
        name, at, kind = model.joint(joint).name or f"joint{joint}", model.jnt_qposadr[joint], model.jnt_type[joint]
        if kind == mujoco.mjtJoint.mjJNT_BALL:
            data.qpos[at : at + 4] = (quaternion := random.normal(size=4)) / np.linalg.norm(quaternion)
        elif name in scene.joint_names:
            data.qpos[at] = random.uniform(*scene.joint_ranges[:, scene.joint_names.index(name)])
    for first, second, (offset, factor, *_) in zip(model.eq_obj1id, model.eq_obj2id, model.eq_data, strict=True):
        follower, leader = model.jnt_qposadr[[first, second]]
        data.qpos[follower] = model.qpos0[follower] + offset + factor * (data.qpos[leader] - model.qpos0[leader])
    mujoco.mj_kinematics(model, data)
    mujoco.mj_collision(model, data)


def body_name(model, body):
    return model.body(body).name or f"body{body}"


def pose_error(model, data, robot, scene, state):
    names = {link.name for link in robot.links}
    frames = [(body_name(model, b), data.xpos[b], data.xmat[b]) for b in range(model.nbody)]
    frames += [(model.site(s).name, data.site_xpos[s], data.site_xmat[s]) for s in range(model.nsite)]
    errors = [
        abs(scene.link_pose(state, name, as_matrix=True)[:3] - np.c_[rotation.reshape(3, 3), position]).max()
        for name, position, rotation in frames
        if name in names
    ]
    return max(errors)


def deepest_overlaps(model, data, robot, scene):
    """Returns the depth of each pair of geoms that MuJoCo finds overlapping and that a planned joint moves."""
    moves = {joint.child: joint.kind != "fixed" for joint in robot.joints}
    for joint in robot.joints:
        moves[joint.child] |= moves.get(joint.parent, False)
    skipped = {frozenset(pair) for pair in robot.always_touching}
    depths = {}
    for contact in data.contact:
        names = frozenset(body_name(model, model.geom_bodyid[geom]) for geom in contact.geom)
        if names not in skipped and any(moves.get(name) for name in names):
            depths[tuple(contact.geom)] = max(depths.get(tuple(contact.geom), 0), -contact.dist)
    return depths


def is_concave(model, geom):
    if model.geom_type[geom] != mujoco.mjtGeom.mjGEOM_MESH:
        return False
    from scipy.spatial import ConvexHull

    mesh = model.geom_dataid[geom]
    vertices = model.mesh_vert[model.mesh_vertadr[mesh] :][: model.mesh_vertnum[mesh]].astype(float)
    faces = model.mesh_face[model.mesh_faceadr[mesh] :][: model.mesh_facenum[mesh]]
    return abs(np.linalg.det(vertices[faces]).sum() / 6) < 0.999 * ConvexHull(vertices).volume


class Mujoco(unittest.TestCase):
    def setUp(self):
        warnings.simplefilter("ignore", cw.InputWarning)

    def compare(self, model, source, count):
        robot, data, random = cw.Robot(source), mujoco.MjData(model), np.random.default_rng(1)
        scene = cw.Scene(cw.Arm(robot))
        concave = [is_concave(model, geom) for geom in range(model.ngeom)]
        error, tally = 0, dict.fromkeys(("clear", "overlapping", "free in a concavity"), 0)
        for index in range(count):
            shuffle(model, data, random, scene)
            state = scene.state(data)
            if index < 100:
                error = max(error, pose_error(model, data, robot, scene, state))
            depths = deepest_overlaps(model, data, robot, scene)
            deep = [pair for pair, depth in depths.items() if depth >= 0.001]
            is_free = cw.check_states(scene, state)[0]
            if not depths and not is_free:
                gaps = cw.clearances(scene, state)
                self.assertGreater(min(gaps.world_m[0], gaps.self_m[0]), -0.001, f"MuJoCo finds nothing at {state}")
            self.assertFalse(is_free and any(not concave[a] and not concave[b] for a, b in deep), f"{deep} at {state}")
            tally["clear"] += bool(is_free and not depths)
            tally["overlapping"] += bool(deep)
            tally["free in a concavity"] += bool(deep and is_free)
        print(f"{robot.name}: poses within {error:.1e}; of {count} states, {tally}")
        self.assertLess(error, 1e-9)
        self.assertGreater(min(tally["clear"], tally["overlapping"]), count / 100)

    def test_poses_and_collisions_agree(self):
        self.compare(mujoco.MjModel.from_xml_string(MODEL), MODEL, 5000)
        for file in filter(None, os.environ.get("CLEARWAY_MJCF", "").split(os.pathsep)):
            with self.subTest(file):
                self.compare(mujoco.MjModel.from_xml_path(file), file, 2000)

    def test_a_shape_inside_a_convex_mesh_collides(self):
        self.compare(mujoco.MjModel.from_xml_string(NESTING), NESTING, 2000)

    def test_joints_and_keyframes(self):
        robot = pickle.loads(pickle.dumps(cw.Robot(mujoco.MjModel.from_xml_string(MODEL))))
        scene = cw.Scene(cw.Arm(robot))
        self.assertEqual(scene.joint_names, ["turn", "lift", "joint2", "ball_x", "ball_y", "ball_z", "left"])
        np.testing.assert_allclose(scene.state("home"), [1, 0.5, 0.1, 0, 0, 0, 0.2])
        self.assertEqual(robot.unchecked_links, [])

    def test_a_specification_is_compiled(self):
        robot = pickle.loads(pickle.dumps(cw.Robot(mujoco.MjSpec.from_string(NESTING))))
        self.assertEqual(cw.Scene(cw.Arm(robot)).joint_names, ["x", "y", "paddle"])

    def test_a_live_simulation_gives_its_world(self):
        model = mujoco.MjModel.from_xml_string(MODEL)
        data, robot = mujoco.MjData(model), cw.Robot(model)
        arm = cw.Arm(robot, joint_names=["turn"])
        data.qpos[1], data.qpos[2] = -0.5, 0.1
        mujoco.mj_kinematics(model, data)
        scene = cw.Scene(arm, cw.World(robot, data))
        np.testing.assert_allclose(scene.link_pose(data, "tip")[:3], data.site("tip").xpos, atol=1e-12)
        cw.check_path(scene, [data])
        for name, position in (("egg", data.joint(6).qpos[:3]), ("target", data.mocap_pos[0])):
            before, position[:] = position.copy(), data.body("upper").xpos + (0, 0, 0.25)
            scene = pickle.loads(pickle.dumps(cw.Scene(arm, cw.World(robot, data))))
            with self.assertRaisesRegex(cw.NotFree, name):
                cw.check_path(scene, [data])
            position[:] = before

    def test_a_limited_ball_joint_stays_within_its_cone(self):
        text = '<mujoco><worldbody><body name="b"><joint type="ball" range="0 60"/><geom size="1"/></body></worldbody></mujoco>'
        scene = cw.Scene(cw.Arm(cw.Robot(text)))
        corners = np.array(np.meshgrid(*scene.joint_ranges.T)).reshape(3, -1).T
        angles = np.degrees(2 * np.arccos(abs(scene.link_pose(corners, "b")[:, 6])))
        self.assertTrue(59.9 < angles.max() <= 60)

    def test_what_is_not_kept_is_named(self):
        def model(bodies, more=""):
            return f"<mujoco>{more}<worldbody>{bodies}</worldbody></mujoco>"

        arm = '<body name="a"><joint type="slide" name="s"/><geom size="1"/></body>'
        for says, text in {
            "slide 's' has no range": model(arm),
            "is fixed where it stands": model(f'<body><freejoint/><geom size="1"/>{arm}</body>'),
            "equality 'pin' is not kept": model(
                arm, '<equality><connect name="pin" body1="a" anchor="0 0 0"/></equality>'
            ),
        }.items():
            with self.subTest(says), warnings.catch_warnings(record=True) as caught:
                warnings.simplefilter("always")
                cw.Robot(text)
                self.assertIn(says, " ".join(str(warning.message) for warning in caught))
        for says, text in {
            "height field": model(
                f'<geom type="hfield" hfield="h"/>{arm}',
                '<asset><hfield name="h" nrow="2" ncol="2" size="1 1 1 1"/></asset>',
            ),
            "no hinge, slide or ball": model('<geom size="1"/>'),
            "MuJoCo cannot compile it": model("<bodie/>"),
        }.items():
            with self.subTest(says), self.assertRaisesRegex(cw.BadInput, says):
                cw.Robot(text)

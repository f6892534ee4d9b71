"""However a random world is described, checks in it must agree with distances computed directly from its geometry."""

import json
import math
import pickle
import random

import clearway as cw
import numpy as np
import yaml
from chain import inverse, multiply, rotate
from clearway._c import ffi, lib
from program import ProgramTest, json_lines

RADIUS_M = 0.05
SLIDE = '<joint name="{0}" type="prismatic"><parent link="{1}"/><child link="{2}"/><axis xyz="{3}"/><limit lower="-3" upper="3" velocity="1" effort="1"/></joint>'
PROBE = f"""<robot name="probe"><link name="base"/><link name="a"/><link name="b"/><link name="camera"/>
<link name="tip"><collision><geometry><sphere radius="{RADIUS_M}"/></geometry></collision></link>
{SLIDE.format("x", "base", "a", "1 0 0")}{SLIDE.format("y", "a", "b", "0 1 0")}{SLIDE.format("z", "b", "tip", "0 0 1")}
<joint name="mount" type="fixed"><parent link="a"/><child link="camera"/><origin xyz="0 0 1" rpy="0 0 {math.pi / 2}"/></joint></robot>"""


def compose(a, b):
    """Poses are a position and a quaternion."""
    return np.add(a[0], rotate(a[1], b[0])).tolist(), list(multiply(a[1], b[1]))


def relative(frame, pose):
    turn = inverse(frame[1])
    return compose(([-x for x in rotate(turn, frame[0])], turn), pose)


def random_pose(draw):
    turn = [draw.gauss(0, 1) for _ in range(4)]
    return [draw.uniform(-1, 1) for _ in range(3)], [x / math.hypot(*turn) for x in turn]


def random_world(draw):
    """Returns objects by name, each a list of (kind, MoveIt's dimensions, pose in the world)."""
    sizes = {"box": 3, "sphere": 1, "cylinder": 2}
    return {
        f"object{i}": [
            (kind, [draw.uniform(0.15, 0.5) for _ in range(sizes[kind])], random_pose(draw))
            for kind in draw.choices(list(sizes), k=draw.randint(1, 4))
        ]
        for i in range(4)
    }


def distance_m(shape, point):
    kind, size, pose = shape
    local = relative(pose, (point, [0, 0, 0, 1]))[0]
    if kind == "sphere":
        return math.hypot(*local) - size[0]
    if kind == "box":
        return math.hypot(*(max(abs(x) - side / 2, 0) for x, side in zip(local, size, strict=True)))
    return math.hypot(max(math.hypot(*local[:2]) - size[1], 0), max(abs(local[2]) - size[0] / 2, 0))


def message(pose):
    return {"position": pose[0], "orientation": pose[1]}


def collision_object(name, shapes, origin=None, frame=None, **more):
    """`origin` is the object's pose in the world. `frame` is a name, and that frame's pose in the world."""
    made = {"id": name, "primitives": [{"type": kind, "dimensions": size} for kind, size, _ in shapes], **more}
    made["primitive_poses"] = [message(relative(origin, pose) if origin else pose) for *_, pose in shapes]
    if frame:
        made["header"] = {"frame_id": frame[0]}
    if origin:
        made["pose"] = message(relative(frame[1], origin) if frame else origin)
    return made


def scene(objects, **more):
    return yaml.safe_dump({"world": {"collision_objects": objects}, **more})


def plainly(world, draw):
    return scene([collision_object(name, shapes) for name, shapes in world.items()])


def in_other_frames(world, draw):
    """Uses the frames of a link, a fixed transform, an earlier object, and an object's subframe."""
    (a, b, c, d), origins = world.items(), [random_pose(draw) for _ in world]
    x, fixed, subframe = draw.uniform(-1, 1), random_pose(draw), random_pose(draw)
    camera = [x, 0, 1], [0, 0, math.sqrt(0.5), math.sqrt(0.5)]
    transform = {"translation": fixed[0], "rotation": fixed[1]}
    objects = [
        collision_object(
            *a, origins[0], ("camera", camera), subframe_names=["tip"], subframe_poses=[message(subframe)]
        ),
        collision_object(*b, origins[1], ("room", fixed)),
        collision_object(*c, origins[2], (b[0], origins[1])),
        collision_object(*d, origins[3], (a[0] + "/tip", compose(origins[0], subframe))),
    ]
    return scene(
        objects,
        robot_state={"joint_state": {"name": ["x"], "position": [x]}},
        fixed_frame_transforms=[{"header": {"frame_id": "room"}, "child_frame_id": "base", "transform": transform}],
    )


def by_appending(world, draw):
    """Appended shapes lie in the frame of the object that is there, whatever pose comes with them."""
    objects = []
    for name, shapes in world.items():
        origin = random_pose(draw)
        objects.append(collision_object(name, shapes[:1], origin))
        for shape in shapes[1:]:
            objects.append(
                collision_object(name, [shape], origin, operation="append") | {"pose": message(random_pose(draw))}
            )
    return scene(objects)


def by_moving(world, draw):
    objects = []
    for name, shapes in world.items():
        origin = random_pose(draw)
        objects.append(collision_object(name, shapes, origin) | {"pose": message(random_pose(draw))})
        objects.append({"id": name, "operation": "move", "pose": message(origin)})
    return scene(objects)


def as_a_diff(world, draw):
    """Other objects come first, and are removed or replaced."""
    decoys = [collision_object(name, shapes) for name, shapes in random_world(draw).items()]
    objects = [*decoys, {"id": "", "operation": "remove"}, *decoys[:2], decoys[2] | {"id": "gone"}]
    objects += [{"id": "gone", "operation": "remove"}, *(collision_object(*item) for item in world.items())]
    return scene(objects, is_diff=True)


def with_tags(world, draw):
    def numbers(values):
        spellings = "!!float '{!r}'".format, "!radians {!r}".format, lambda x: f"!degrees {math.degrees(x)!r}"
        return f"!!seq [{', '.join(draw.choice(spellings)(x) for x in values)}]"

    text = "world:\n  collision_objects:\n  - &common {id: gone, header: {frame_id: base}, primitives: [{type: sphere, dimensions: [9]}]}\n"
    text += "  - {id: gone, operation: remove}\n"
    for name, shapes in world.items():
        primitives = ", ".join(f"{{type: !!str {kind}, dimensions: {numbers(size)}}}" for kind, size, _ in shapes)
        poses = ", ".join(f"{{position: {numbers(at)}, orientation: {numbers(turn)}}}" for *_, (at, turn) in shapes)
        text += f"  - {{<<: *common, id: {name}, primitives: [{primitives}], primitive_poses: [{poses}]}}\n"
    return text


def as_scene_text(world, draw):
    def words(*lists):
        return "".join(" ".join(map(repr, values)) + "\n" for values in lists)

    text = "random\n"
    for name, shapes in world.items():
        origin = random_pose(draw)
        text += f"* {name}\n{words(*origin, [len(shapes)])}"
        for kind, size, pose in shapes:
            text += f"{kind}\n{words(size[::-1] if kind == 'cylinder' else size, *relative(origin, pose), [0] * 4)}"
        text += "0\n"
    return text + ".\n"


def in_python(robot, world, draw):
    """Each object is built somewhere else, picked up, put down, and then moved into place."""
    made, arm = cw.World(robot), cw.Arm(robot)
    for name, shapes in world.items():
        elsewhere = random_pose(draw)
        for kind, size, pose in shapes:
            sizes = [size] if kind == "box" else size[::-1]
            getattr(made, "add_" + kind)(name, *sizes, np.concatenate(compose(elsewhere, pose)))
        made.attach(name, "tip", at=(arm, random_pose(draw)[0]))
        made.detach(name, at=(arm, random_pose(draw)[0]))
        made.move(name, np.concatenate(shapes[0][2]))
    return made


def in_c(robot, world):
    """Builds the world by calling the C functions directly."""
    made = cw.World(robot)
    for name, shapes in world.items():
        for kind, size, pose in shapes:
            sizes = [size] if kind == "box" else size[::-1]
            assert getattr(lib, "cw_world_add_" + kind)(made._c, name.encode(), *sizes, pose, ffi.NULL) == lib.CW_OK
    return made


class SameWorld(ProgramTest):
    def verdicts_by_command(self, file, states):
        lines = "".join(json.dumps({"joint_names": list("xyz"), "path": [state]}) + "\n" for state in states)
        flags = ["--robot", "probe.urdf", "--scene", file, "--path", "-", "--json"]
        return [line["free"] for line in json_lines(self.clearway("check", *flags, stdin=lines, status=1).stdout)]

    def test_every_description_gives_the_verdicts_of_the_geometry(self):
        robot = cw.Robot(self.write("probe.urdf", PROBE))
        arm = cw.Arm(robot)
        for seed in range(8):
            draw = random.Random(seed)
            world = random_world(draw)
            shapes = [shape for own in world.values() for shape in own]
            states = [[x + draw.uniform(-0.4, 0.4) for x in draw.choice(shapes)[2][0]] for _ in range(300)]
            gaps_m = np.array([min(distance_m(shape, state) for shape in shapes) for state in states]) - RADIUS_M
            states, is_free = np.array(states)[abs(gaps_m) > 1e-4], (gaps_m[abs(gaps_m) > 1e-4] > 0).tolist()
            self.assertTrue(0.1 < np.mean(is_free) < 0.9)

            worlds = {"python": in_python(robot, world, draw)}
            for describe in (plainly, in_other_frames, by_appending, by_moving, as_a_diff, with_tags, as_scene_text):
                name = describe.__name__
                file = self.write(name + (".scene" if describe is as_scene_text else ".yaml"), describe(world, draw))
                with self.subTest(seed=seed, description=name + ", by the command"):
                    self.assertEqual(self.verdicts_by_command(file, states[:40].tolist()), is_free[:40])
                    worlds[name] = cw.World(robot, file)
            scenes = {name: cw.Scene(arm, made) for name, made in worlds.items()}
            scenes |= {name + ", pickled": pickle.loads(pickle.dumps(made)) for name, made in scenes.items()}
            for name, made in (scenes | {"c": cw.Scene(arm, in_c(robot, world))}).items():
                with self.subTest(seed=seed, description=name):
                    self.assertEqual(cw.check_states(made, states).tolist(), is_free)

"""Tests capsules, cones, ellipsoids and planes in each place that they can come from, by distances worked out on paper.

tests/test_properties.c compares their proofs with the reference checker.
"""

import json
import pickle
import warnings

import clearway as cw
import numpy as np
from program import ProgramTest

SLIDES = "".join(
    f'<joint name="{name}" type="prismatic"><parent link="{parent}"/><child link="{name}"/><axis xyz="{axis}"/><limit lower="-9" upper="9"/></joint>'
    for parent, name, axis in (("base", "x", "1 0 0"), ("x", "y", "0 1 0"), ("y", "z", "0 0 1"))
)
POINT = '<sphere radius="0"/>'

# For each shape: how Python adds it, its element in a URDF, and the distances of some points from it.
SHAPES = {
    "capsule": ((1, 4), '<capsule radius="1" length="4"/>', {(3, 0, 2): 2, (0, 3, 6): 4, (0, 0, -3.5): 0.5}),
    "cone": ((3, 4), '<cone radius="3" length="4"/>', {(0, 0, 5): 3, (0, 0, -3): 1, (6, 0, -6): 5, (0, 5.5, 3): 5}),
    # The normal at (0, 1.2, 2.4) is along (0, 1.2 / 4, 2.4 / 9), or (0, 9, 8).
    "ellipsoid": (
        ((1, 2, 3),),
        '<ellipsoid radii="1 2 3"/>',
        {(2, 0, 0): 1, (0, 0, -7): 4, (0, 2.1, 3.2): 0.1 * 145**0.5},
    ),
}


def probe(shape=POINT, on_base=None, more=""):
    """A robot on three slides."""
    base, tip = (f"<collision><geometry>{own}</geometry></collision>" if own else "" for own in (on_base, shape))
    links = f'<link name="base">{base}</link><link name="x"/><link name="y"/><link name="z">{tip}</link>'
    return cw.Robot(f'<robot name="probe" version="1.1">{links}{SLIDES}{more}</robot>')


class Shapes(ProgramTest):
    @classmethod
    def setUpClass(cls):
        cls.robot = probe()
        cls.arm = cw.Arm(cls.robot)

    def assert_distances(self, scene, distances, side="world_m", margin="margin_m"):
        np.testing.assert_allclose(
            getattr(cw.clearances(scene, list(distances)), side), list(distances.values()), atol=1e-6
        )
        for point, distance in distances.items():
            verdicts = [cw.check_states(scene, point, **{margin: distance + change})[0] for change in (-1e-4, 1e-6)]
            self.assertEqual(verdicts, [True, False], point)

    def test_each_is_exact_as_an_obstacle_and_as_a_link(self):
        for kind, (sizes, element, distances) in SHAPES.items():
            with self.subTest(kind):
                world = cw.World(self.robot)
                getattr(world, f"add_{kind}")(kind, *sizes)
                self.assert_distances(cw.Scene(self.arm, world), distances)
                robot = probe(on_base=element)
                self.assertEqual(getattr(robot.links[0], f"{kind}s"), 1)
                self.assert_distances(cw.Scene(cw.Arm(robot)), distances, "self_m", "self_margin_m")

    def test_a_padded_link_holds_every_point_within_the_padding(self):
        for kind, (_, element, distances) in (
            SHAPES | {"needle": ((), '<cone radius="0.01" length="4"/>', {(0, 0, 3): 1})}
        ).items():
            robot = probe(element)
            arm, world = cw.Arm(robot), cw.World(robot)
            world.add_sphere("point", 0)
            for point, distance in distances.items():
                for padding, is_free in ((distance / 4, True), (distance, False)):
                    world.resize_link("z", padding_m=padding)
                    self.assertEqual(cw.check_states(cw.Scene(arm, world), -np.array(point))[0], is_free, (kind, point))

    def test_a_cloud_loses_just_the_points_near_such_a_link(self):
        for kind, (_, element, distances) in SHAPES.items():
            arm = cw.Arm(robot := probe(element))
            for point, distance in distances.items():
                for change in (-1e-4, 1e-4):
                    world = cw.World(robot)
                    world.add_cloud(
                        "cloud", [point, (0.1, 0, 0), (0, 0, 0)], 0, without=(arm, "rest"), padding_m=distance + change
                    )
                    self.assertEqual(
                        np.isfinite(cw.clearances(cw.Scene(arm, world), ["rest"]).world_m[0]), change < 0, (kind, point)
                    )

    def test_a_plane_has_no_end_and_is_a_sheet_or_a_solid(self):
        for solid in (True, False):
            world = cw.World(self.robot)
            world.add_plane("wall", (1000, 0, 2), solid)
            scene = pickle.loads(pickle.dumps(cw.Scene(self.arm, world)))
            self.assert_distances(scene, {(9, 9, 3): 1, (-9, 9, 9): 7})
            self.assertEqual(cw.check_states(scene, (-9, 9, -9))[0], not solid)
            self.assertFalse(cw.check_edges(scene, [(9, 9, 9)], [(9, 9, -9)])[0])
        with self.assertRaisesRegex(cw.BadInput, "a plane cannot be held"):
            world.attach("wall", "z")
        with self.assertRaisesRegex(cw.BadInput, "a link cannot have a plane"):
            probe("<plane/>")

    def test_moveit_scenes_have_cones_and_planes(self):
        cone = {"id": "a", "primitives": [{"type": 4, "dimensions": [4, 3]}]}
        plane = {"id": "a", "planes": [{"coef": [0, 6, 8, -10]}], "plane_poses": [{"position": [0, 0, 5]}]}
        moved = [plane, {"id": "a", "operation": "move", "plane_poses": [{"position": [0, 5, 0]}]}]
        for objects, text, distances in (
            ([cone], "cone 3 4 0 0 0", SHAPES["cone"][2]),
            ([plane], "plane 0 6 8 -10 0 0 5", {(7, 0, 0): 5, (0, 5, 5): 2}),
            (moved, "plane 0 6 8 -10 0 5 0", {(7, 0, 0): 4}),
        ):
            message = self.write("a.yaml", json.dumps({"world": {"collision_objects": objects}}))
            for file in (message, self.write("a.scene", f"name\n* a\n1\n{text} 0 0 0 1 0 0 0 0\n.\n")):
                self.assert_distances(cw.Scene(self.arm, cw.World(self.robot, file)), distances)
        with self.assertRaisesRegex(cw.BadInput, "a plane needs a normal"):
            cw.World(self.robot, {"world": {"collision_objects": [{"id": "a", "planes": [{"coef": [0, 0, 0, 1]}]}]}})

    def cube(self, solid="true"):
        """The element for a mesh of a cube from -1 to 1."""
        corners = "".join(f"v {x} {y} {z}\n" for z in (-1, 1) for y in (-1, 1) for x in (-1, 1))
        faces = "f 1 3 4 2\nf 5 6 8 7\nf 1 2 6 5\nf 3 7 8 4\nf 1 5 7 3\nf 2 4 8 6\n"
        return f'<mesh filename="{self.write("cube.obj", corners + faces)}" clearway:solid="{solid}"/>'

    def test_a_shape_inside_a_solid_mesh_collides_with_it(self):
        obstacle = f'<clearway:obstacle name="block"><collision><geometry>{self.cube()}</geometry></collision></clearway:obstacle>'
        point = obstacle.replace(self.cube(), POINT)
        inside, shallow, outside = (0.1, 0.2, 0.3), (0.995, 0.995, 0.995), (3, 0, 0)
        for robot, says in (
            (probe(more=obstacle), "'z' is wholly inside the solid mesh of 'block'"),
            (probe(self.cube(), more=point), "'block' is wholly inside the solid mesh of 'z'"),
            (probe(on_base=self.cube()), "'z' is wholly inside the solid mesh of 'base'"),
        ):
            with self.subTest(says):
                scene = cw.Scene(cw.Arm(robot))
                self.assertEqual(cw.check_states(scene, [inside, shallow, outside]).tolist(), [False, False, True])
                self.assertEqual(cw.check_edges(scene, [shallow, outside], [shallow, outside]).tolist(), [False, True])
                gaps = cw.clearances(scene, [inside, outside])
                np.testing.assert_allclose(np.minimum(gaps.world_m, gaps.self_m), [0, 2], atol=1e-6)
                with self.assertRaisesRegex(cw.NotFree, says):
                    cw.check_path(scene, [inside, shallow])
                with self.assertRaisesRegex(cw.InvalidStart, says + "$"):
                    cw.plan(scene, inside, shallow)
                with self.assertRaisesRegex(cw.InvalidGoal, says + "$"):
                    cw.plan(scene, outside, cw.Bound.at("z", shallow))
        self.assertTrue(cw.check_states(cw.Scene(cw.Arm(probe(on_base=self.cube("false")))), shallow)[0])
        with self.assertRaisesRegex(cw.BadInput, "clearway:solid must be true or false"):
            probe(self.cube("yes"))

    def test_a_point_in_line_with_an_edge_of_a_solid_mesh_is_inside_it(self):
        robot = probe(self.cube())
        # Seen along x, the first two lie on the diagonals of a face, and the last on a side of the cube.
        for point in ((0.99, 0.99, 0.99), (0.99, 0.99, -0.99), (3, 1, 0)):
            world = cw.World(robot)
            world.add_cloud("point", [point], radius_m=0.001)
            is_free = cw.check_states(cw.Scene(cw.Arm(robot), world), [[0, 0, 0]])[0]
            self.assertEqual(is_free, point[0] > 1, point)

    def test_an_allowed_contact_with_a_solid_mesh_is_no_enclosure(self):
        table = self.cube().replace("<mesh", '<mesh scale="3 3 1"')
        scene = cw.Scene(cw.Arm(probe(self.cube(), on_base=table)))
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            path = cw.plan(scene, (0, 0, 1.9999), (0, 0, 3), allow_contact_m=0.001)
            cw.check_path(scene, path, allow_contact_m=0.001)
        self.assertEqual(path.waypoints[-1].tolist(), [0, 0, 3])

    def test_a_link_that_never_leaves_a_solid_mesh_always_touches_it(self):
        with self.assertWarnsRegex(cw.InputWarning, "always touch"):
            robot = probe(on_base=self.cube().replace("<mesh", '<mesh scale="10 10 10"'))
        self.assertEqual(robot.always_touching, [("base", "z")])

    def test_a_links_mesh_lies_just_around_its_shape(self):
        for volume, kind in ((16 / 3, "capsule"), (12, "cone"), (8, "ellipsoid")):
            vertices, triangles = probe(SHAPES[kind][1]).link_mesh("z")
            self.assertTrue(1 < np.linalg.det(vertices[triangles]).sum() / 6 / (volume * np.pi) < 1.03, kind)

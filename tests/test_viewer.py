"""Tests the viewer's page in headless Chromium."""

import json
import shutil
import sys

import clearway as cw
from playwright.sync_api import sync_playwright
from program import ROBOT, ROOT, SCENES, SHELF, ProgramTest, example

NASTY = "</script><i>"

# A slide along x, whose link has a sphere to collide and three visuals.
SLIDER = """<robot name="slider"><material name="red"><color rgba="1 0 0 1"/></material><link name="base">
<collision><geometry><box size="0.1 0.1 0.1"/></geometry></collision>
<visual><geometry><mesh filename="missing.stl"/></geometry></visual></link>
<link name="tip"><collision><origin xyz="0 0 0.5"/><geometry><sphere radius="0.1"/></geometry></collision>
<visual><geometry><box size="0.2 0.2 0.2"/></geometry><material name="red"/></visual>
<visual><geometry><mesh filename="two.obj"/></geometry><material name="red"/></visual>
<visual><geometry><mesh filename="one.dae"/></geometry></visual></link>
<joint name="x" type="prismatic"><parent link="base"/><child link="tip"/><limit lower="-2" upper="2" velocity="1"/></joint></robot>"""
OBJ = "mtllib two.mtl\nv 0 0 0\nv 1 0 0\nv 0 1 0\nv 0 0 1\nusemtl green\nf 1 2 3\nusemtl blue\nf 1 2 4\nusemtl green\nf 1 3 4\n"
MTL = "newmtl blue\nKa 1 1 1\nKd 0 0 1\nnewmtl green\nKd 0 1 0\n"
COLLADA = """<COLLADA><library_effects><effect id="e"><profile_COMMON><technique><phong><emission><color>0 0 0 1</color></emission>
<diffuse><color>1 1 0 1</color></diffuse></phong></technique></profile_COMMON></effect></library_effects>
<library_materials><material id="m"><instance_effect url="#e"/></material></library_materials>
<library_geometries><geometry id="g"><mesh><source id="s"><float_array>0 0 0 1 0 0 0 1 1</float_array></source>
<vertices id="v"><input semantic="POSITION" source="#s"/></vertices>
<triangles material="paint" count="1"><input semantic="VERTEX" source="#v"/><p>0 1 2</p></triangles></mesh></geometry></library_geometries>
<library_visual_scenes><visual_scene><node><instance_geometry url="#g"><bind_material><technique_common>
<instance_material symbol="paint" target="#m"/></technique_common></bind_material></instance_geometry></node></visual_scene></library_visual_scenes></COLLADA>"""
PICTURE = "player.stage.draw(), player.stage.renderer.domElement.toDataURL()"
PLACE_OF = (
    "(object) => object.getWorldPosition(new THREE.Vector3()).toArray().map((x) => Math.round(100 * x) / 100 + 0)"
)


class Viewer(ProgramTest):
    @classmethod
    def setUpClass(cls):
        driver = sync_playwright().start()
        cls.addClassCleanup(driver.stop)
        cls.browser = driver.chromium.launch(
            executable_path=shutil.which("chromium"), args=["--use-angle=swiftshader", "--enable-unsafe-swiftshader"]
        )
        cls.addClassCleanup(cls.browser.close)

    def open(self, name):
        page, faults, address = (
            self.browser.new_page(viewport={"width": 900, "height": 500}),
            [],
            (self.folder / name).as_uri(),
        )
        page.on("console", lambda message: message.type == "error" and faults.append(message.text))
        page.on("pageerror", lambda error: faults.append(error))
        page.on("request", lambda request: request.url != address and faults.append(request.url))
        self.addCleanup(lambda: (page.close(), self.assertEqual(faults, [])))
        page.goto(address)
        return page

    def slider(self):
        for name, text in {"two.obj": OBJ, "two.mtl": MTL, "one.dae": COLLADA}.items():
            self.write(name, text)
        return cw.Robot(self.write("slider.urdf", SLIDER))

    def show(self, view):
        view.save(self.folder / "view.html")
        return self.open("view.html")

    def place_of(self, page, name):
        return page.evaluate(f"player.stage.shownParts().filter((p) => p.userData.name == '{name}').map({PLACE_OF})")

    def test_visuals_have_their_colours_beside_the_floor_and_the_goal(self):
        page = self.show(cw.view(cw.Scene(cw.Arm(self.slider())), [[0], [1.5]]))
        shown = "player.stage.shownParts().map((p) => [p.userData.name, p.material.color.getHexString(), p.geometry.index.count / 3])"
        base, *tip = page.evaluate(shown)
        self.assertEqual(tip, [["tip", "ff0000", 12], ["tip", "00ff00", 2], ["tip", "0000ff", 1], ["tip", "ffff00", 1]])
        self.assertEqual((base[0], base[2]), ("base", 12))
        self.assertIn("missing.stl", page.text_content("#fault"))
        self.assertEqual(
            page.evaluate(f"[player.stage.ghost[1], ...player.stage.goalMarks].map({PLACE_OF})"), [[1.5, 0, 0]] * 2
        )
        pictures = [page.evaluate(PICTURE)]
        for switch in ("#collision", "#goal", "#floor"):
            page.click(switch)
            pictures.append(page.evaluate(PICTURE))
        self.assertEqual(len(set(pictures)), 4)
        self.assertEqual(self.place_of(page, "tip"), [[0, 0, 0.5]])

    def test_an_object_changes_hands_between_stages(self):
        robot = self.slider()
        arm, world = cw.Arm(robot), cw.World(robot)
        world.add_sphere("ball", 0.05, (1, 0.3, 0.5))
        stages = [(cw.Scene(arm, world), [[0], [1]], "reach")]
        world.attach("ball", "tip", at=(arm, [1]))
        stages.append((cw.Scene(arm, world), [[1], [-1]], NASTY))
        world.detach("ball", at=(arm, [-1]))
        stages.append((cw.Scene(arm, world), [[-1], [0]]))
        page = self.show(cw.view(stages))
        for share, tip_x, ball_x, stage in ((0.125, 0.5, 1, "reach"), (0.5, 0, 0, NASTY), (0.875, -0.5, -1, "stage 3")):
            page.fill("#scrub", str(share))
            self.assertEqual(
                (self.place_of(page, "tip")[0][0], self.place_of(page, "ball")), (tip_x, [[ball_x, 0.3, 0.5]])
            )
            self.assertEqual(page.text_content("#paths [aria-pressed=true]"), stage)
        page.click("#paths button:nth-child(2)")
        self.assertEqual(page.input_value("#scrub"), "0.25")

    def test_the_pick_and_place_example_carries_its_box_from_the_table_to_the_shelf(self):
        (self.folder / "scenes").symlink_to(SCENES)
        self.run_command(sys.executable, ROOT / "examples/pick_and_place.py")
        page = self.open("task.html")
        self.assertEqual(self.place_of(page, "box"), [[0.65, -0.1, 0.28]])
        page.click("#paths button:text('carry')")
        self.assertEqual(self.place_of(page, "box"), [[0.65, -0.1, 0.33]])
        page.fill("#scrub", "1")
        self.assertEqual(self.place_of(page, "box"), [[0, 0.68, 0.63]])

    def test_an_obstacle_moves_and_its_clearance_follows(self):
        robot = self.slider()
        world = cw.World(robot)
        world.add_sphere("ball", 0.1, (0, 0, 0.5))
        scene = cw.Scene(cw.Arm(robot), world)
        motion = cw.time_path(cw.Scene(cw.Arm(robot)), [[0], [1]], acceleration_limits=1)
        page = self.show(
            cw.view(scene, motion, moving={"ball": ([0, motion.time_s[-1]], [(0, 1, 0.5), (1, 0.5, 0.5)])})
        )
        page.fill("#scrub", "1")
        self.assertEqual(self.place_of(page, "ball"), [[1, 0.5, 0.5]])
        self.assertEqual(page.locator("#clearance output").first.text_content(), "300.0")
        with self.assertRaisesRegex(cw.BadInput, "no obstacle 'bell'"):
            cw.view(scene, motion, moving={"bell": ([0], [(0, 0, 0)])})

    def test_a_failure_lists_its_state_and_marks_the_goal_in_place_of_empty_plots(self):
        scene = cw.Scene(cw.Arm(self.slider()))
        with self.assertRaises(cw.PlanFailed) as caught:
            cw.plan(scene, [0.25], cw.Bound.at("tip", (0, 1, 0)), timeout_s=0.01)
        cw.view(scene, caught.exception).save(self.folder / "a.html")
        self.clearway(
            "plan",
            "--robot",
            "slider.urdf",
            "--start",
            0.25,
            "--link",
            "tip",
            "--goal-pose",
            "0,1,0",
            "--timeout",
            0.01,
            "--view",
            "b.html",
            status=1,
        )
        for page in map(self.open, ("a.html", "b.html")):
            self.assertEqual(
                (page.locator("aside svg").count(), page.is_visible("#bar"), page.is_visible("#gaps")),
                (0, False, False),
            )
            self.assertEqual(page.text_content("#joints"), "x0.25")
            self.assertEqual(page.evaluate(f"player.stage.goalMarks.map({PLACE_OF})"), [[0, 1, 0]])

    def test_the_demo_plays_scrubs_and_orbits(self):
        self.assertTrue(self.clearway("demo").stdout.endswith("Open clearway-demo/path.html in a browser.\n"))
        page = self.open("clearway-demo/path.html")
        pictures = [page.locator("#stage").screenshot()]
        page.click("#play")
        page.wait_for_selector("#play:text('Play')")
        self.assertEqual(page.input_value("#scrub"), "1")
        pictures.append(page.locator("#stage").screenshot())
        page.fill("#scrub", "0.5")
        pictures.append(page.locator("#stage").screenshot())
        page.drag_and_drop(
            "#stage", "#stage", source_position={"x": 100, "y": 100}, target_position={"x": 200, "y": 120}
        )
        pictures.append(page.locator("#stage").screenshot())
        self.assertEqual(len(set(pictures)), 4)
        self.assertEqual(page.locator("#joints polyline").count(), 7)
        self.assertIn("Permission is hereby granted", page.text_content("#licence"))

    def test_a_failure_marks_what_touches_and_names_stay_text(self):
        thing = {
            "id": NASTY,
            "primitives": [{"type": "sphere", "dimensions": [0.1]}],
            "primitive_poses": [{"position": [0, 0, 1.2]}],
        }
        scene = self.write("scene.yaml", json.dumps({"world": {"collision_objects": [thing]}}))
        line = self.result(
            "plan", *ROBOT, "--scene", scene, "--start", "0,1,0,0,0,0,0", "--goal", "0,0,0,0,0,0,0", status=1
        )
        self.clearway("view", self.write("r.json", json.dumps(line)))
        page = self.open("r.html")
        self.assertIn(NASTY, page.text_content("#note"))
        self.assertRegex(page.text_content("#nearest"), f"Touching: .* and {NASTY}")
        self.assertEqual(page.locator("i").count(), 0)
        red = page.evaluate(
            "player.stage.parts.filter(p => p.material.color.getHex() == 0xe5303b).map(p => p.userData.name)"
        )
        self.assertEqual(set(red), {NASTY, line["contact"]["link"]})

    def test_routes_can_be_chosen(self):
        self.clearway("routes", *example("yard"), "--count", 2, "--timeout", 100, "--view", "r.html")
        page = self.open("r.html")
        first = page.locator("#stage").screenshot()
        page.click("#paths button:has-text('route 2')")
        self.assertNotEqual(page.locator("#stage").screenshot(), first)

    def test_sensed_data_and_boxes_show_in_a_notebooks_frame(self):
        robot = cw.Robot(SHELF / "arm.urdf", SHELF / "arm.srdf")
        world = cw.World(robot)
        world.add_cloud("cloud", [[0.5, 0.5, z / 100] for z in range(100)])
        world.add_grid("map", [[[1, 0], [0, 1]]], 0.1, (-0.6, 0, 0))
        world.add_sphere("ball", 0.1, (0.3, 0, 1))
        scene = cw.Scene(cw.Arm(robot), world)
        with self.assertRaises(cw.Uncertain) as caught:
            cw.plan(scene, [0] * 7, [1] + [0] * 6, position_m=0.2, certainty=0.99, planner="uncertain-prm")
        self.write("cell.html", "<link rel='icon' href='data:,'>" + cw.view(scene, caught.exception)._repr_html_())
        frame = self.open("cell.html").frame_locator("iframe")
        self.assertIn("Sense the orange boxes again", frame.locator("#note").text_content())
        self.assertEqual(frame.locator("canvas").count(), 1)
        clouds = "() => player.stage.parts.filter((p) => p.isPoints).map((p) => p.geometry.attributes.position.count)"
        self.assertEqual(frame.locator("canvas").evaluate(clouds), [100])

    def test_what_cannot_be_shown_is_refused(self):
        self.assert_refused("has no line 2", "view", self.write("a.json", "{}"), "--line", 2)
        self.assert_refused("give --robot", "view", "a.json")
        self.assert_refused("not a result", "view", "a.json", *ROBOT)
        self.assert_refused("would replace", "view", self.write("a.html", "{}"))

"""Tests the viewer's page in headless Chromium."""

import json
import shutil

import clearway as cw
from playwright.sync_api import sync_playwright
from program import ROBOT, SHELF, ProgramTest, example

NASTY = "</script><i>"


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

    def test_what_cannot_be_shown_is_refused(self):
        self.assert_refused("has no line 2", "view", self.write("a.json", "{}"), "--line", 2)
        self.assert_refused("give --robot", "view", "a.json")
        self.assert_refused("not a result", "view", "a.json", *ROBOT)
        self.assert_refused("would replace", "view", self.write("a.html", "{}"))

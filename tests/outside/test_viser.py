"""Runs the viser example on loopback, and drags its goal by the message that a browser sends."""

import importlib.util
import unittest

import clearway as cw
import msgspec
import numpy as np
import viser
from program import ROOT, SHELF
from websockets.sync.client import connect

specification = importlib.util.spec_from_file_location("drag_the_goal", ROOT / "examples/interactive/drag_the_goal.py")
example = importlib.util.module_from_spec(specification)
specification.loader.exec_module(example)


class Viser(unittest.TestCase):
    def test_dragging_the_goal_moves_the_hand_around_the_crate(self):
        server = viser.ViserServer("127.0.0.1", 0, verbose=False)
        self.addCleanup(server.stop)
        playground = example.Playground(server, cw.Robot(SHELF / "arm.urdf"), "hand")
        example.TIMEOUT_S = 1
        address = f"ws://127.0.0.1:{server.get_port()}"
        with connect(
            address, subprotocols=[f"viser-v{viser.__version__}"], max_size=None, max_queue=None, proxy=None
        ) as browser:
            for goal, reached in (((0.3, 0.5, 0.3),) * 2, ((-0.3, 0.5, 0.3),) * 2, ((3, 0, 0), (-0.3, 0.5, 0.3))):
                update = {
                    "type": "TransformControlsUpdateMessage",
                    "name": "/goal",
                    "wxyz": (1, 0, 0, 0),
                    "position": goal,
                }
                browser.send(msgspec.msgpack.encode(update))
                self.assertTrue(playground.has_moved.wait(30))
                playground.step()
                cw.check_path(playground.scene, [playground.state, *playground.ahead])
                while playground.ahead:
                    playground.step()
                np.testing.assert_allclose(playground.links["hand"].position, reached, atol=1e-3)
                self.assertEqual(playground.status.value.startswith("Proved free"), goal == reached)

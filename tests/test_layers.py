"""The lint that keeps host/ in layers refuses what it should."""

import runpy

from program import ROOT, ProgramTest

faults = runpy.run_path(str(ROOT / "tools/check_includes.py"))["faults"]


class Layers(ProgramTest):
    def test_an_include_may_point_only_to_an_earlier_layer(self):
        self.write("base/a.h", "")
        self.write("plan/b.h", '#include "base/a.h"\n')
        self.assertEqual(faults(self.folder), [])
        self.write("base/c.c", '#include "plan/b.h"\n')
        self.write("cli/d.c", '#include "../plan/b.h"\n')
        up, private = faults(self.folder)
        self.assertIn("plan/ comes after base/", up)
        self.assertIn("only the public API", private)

    def test_a_circle_through_a_source_file_is_found(self):
        self.write("plan/a.h", "")
        self.write("plan/b.h", '#include "plan/a.h"\n')
        self.write("plan/a.c", '#include "plan/a.h"\n#include "plan/b.h"\n')
        (circle,) = faults(self.folder)
        self.assertIn("a circle of includes", circle)

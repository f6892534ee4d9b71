"""Tests the `report` command on result lines whose statistics are worked out on paper."""

import csv
import html.parser
import json

from program import ProgramTest

ODD = '=1+1",<i>\n</table><script>x</script>'


class Page(html.parser.HTMLParser):
    def __init__(self, text):
        super().__init__()
        self.tags, self.words = set(), []
        self.feed(text)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)

    def handle_data(self, data):
        self.words.append(data)


def line(planner, problem, status, time_s, length=0):
    return {
        "planner": planner,
        "request": f"p{problem}",
        "seed": 1,
        "status": status,
        "message": ODD,
        "plan_s": time_s / 2,
        "simplify_s": time_s / 2,
        "length": length,
    }


class Report(ProgramTest):
    def setUp(self):
        """a solves problems 1 to 10 in n seconds. b solves 1 to 6 in twice that, and times out on the rest."""
        super().setUp()
        lines = [line("a", n, "solved", n, 10 + n) for n in range(1, 11)]
        lines += [
            line("b", n, "solved", 2 * n, 15 + 1.5 * n) if n <= 6 else line("b", n, "timeout", 30)
            for n in range(10, 0, -1)
        ]
        lines += [line("a", 11, "invalid_goal", 0), line("b", 11, "error", 0), line(ODD, 1, "no_path", 1)]
        self.write("one", "".join(json.dumps(x) + "\n" for x in lines[:7]))
        self.write("two", "".join(json.dumps(x) + "\n" for x in lines[7:]) + '{"planner": "a", "st')

    def test_time_outs_count_and_intervals_are_exact(self):
        report = self.result("report", "one", "two")
        a, b, odd = report["planners"]
        self.assertEqual(
            [b[key] for key in ("runs", "solved", "timed_out", "unsolved", "invalid", "errors")], [11, 6, 4, 0, 0, 1]
        )
        # Of ten values the 2nd and the 9th hold the median 97.9% of the time, and the 3rd and the 8th only 89%.
        self.assertEqual(a["median_s"], {"value": 5.5, "low": 2, "high": 9})
        self.assertEqual(b["median_s"], {"value": 11, "low": 4, "high": None})
        self.assertEqual((b["mean_s"], odd["median_s"]["value"], odd["unsolved"], a["invalid"]), (16.2, None, 1, 1))
        self.assertEqual([round(x, 4) for x in b["success"].values()], [0.6, 0.3127, 0.8318])
        pair = report["pairs"][0]
        self.assertEqual(
            [pair[key] for key in ("pairs", "only_first_solved", "first_faster", "second_faster")], [10, 4, 10, 0]
        )
        self.assertEqual((pair["time_ratio"]["value"], pair["length_ratio"]["value"]), (2, 1.5))
        self.assertAlmostEqual(pair["p"], 2 / 1024)

    def test_names_stay_text(self):
        done = self.clearway("report", "one", "two", "--csv", "a.csv", "--html", "a.html", "--ompl-log", "a.log")
        plain = ODD.replace("\n", "?")
        self.assertIn(plain, done.stdout)
        self.assertIn("the last line is cut", done.stderr)
        with open(self.folder / "a.csv") as table:
            self.assertEqual(
                [(r["planner"], r["timed_out"]) for r in csv.DictReader(table)],
                [("a", "0"), ("b", "4"), ("'" + plain, "0")],
            )
        page = Page((self.folder / "a.html").read_text())
        self.assertEqual(page.tags & {"i", "script", "img", "svg"}, {"svg"})
        self.assertLessEqual({plain, "p7", "timeout"}, set(page.words))
        log = (self.folder / "a.log").read_text().splitlines()
        self.assertEqual((log.count("11 runs"), log.count("."), log.count(plain)), (2, 3, 1))
        self.assertIn("30; 0; 4; ; 0; 6; 1; ", log)

    def test_files_can_be_compared(self):
        self.write("copy", (self.folder / "one").read_text())
        self.assertIn("7 runs repeat", self.clearway("report", "one", "copy").stderr)
        (pair,) = self.result("report", "one", "copy", "--by-file")["pairs"]
        self.assertEqual((pair["second"], pair["pairs"], pair["p"]), ("copy: a", 7, 1))

    def test_what_is_not_known_is_said_in_words(self):
        lines = [line("few", 1, "solved", 1), line("never", 1, "timeout", 1), line("broken", 1, "error", 0)]
        self.write("more", "".join(json.dumps(x) + "\n" for x in lines))
        text = self.clearway("report", "more", "one", "two", "--csv", "a.csv", "--html", "a.html").stdout
        table = (self.folder / "a.csv").read_text()
        page = " ".join(Page((self.folder / "a.html").read_text()).words)
        for output in (text, table, page):
            self.assertNotRegex(output, r"\b(inf|nan)\b|\u221e")
        for output in (text, page):
            for words in ("(too few runs)", "unsolved", "(2000 to 9000)", "(4000 or more)"):
                self.assertIn(words, output)
        self.assertIn("never alone solves 0, against 1 for few", text)
        rows = {r["planner"]: r for r in csv.DictReader(table.splitlines())}
        medians = {name: [rows[name][f"median_s{end}"] for end in ("", "_low", "_high")] for name in rows}
        self.assertEqual((medians["few"], medians["never"], medians["b"]), (["1", "", ""], [""] * 3, ["11", "4", ""]))

    def test_an_unknown_status_or_a_missing_figure_is_named(self):
        bare = {"planner": "a", "status": "solved", "plan_s": 1}
        self.write("odd", json.dumps(line("a", 1, "Solved", 1)) + "\n" + json.dumps(bare) + "\n")
        done = self.clearway("report", "odd", "--json", "--html", "a.html")
        self.assertIn("odd: the status 'Solved' is not one of a plan", done.stderr)
        self.assertIn('no number as its "length"', done.stderr)
        self.assertEqual(json.loads(done.stdout)["planners"][0]["errors"], 1)
        self.assertIn("unknown status 'Solved'", "".join(Page((self.folder / "a.html").read_text()).words))
        self.assertNotIn("status", self.clearway("report", "one", "two").stderr)

    def test_bad_input_is_refused(self):
        self.assert_refused(
            "bad:2: bad JSON", "report", self.write("bad", json.dumps(line("a", 1, "solved", 1)) + "\nwhat\n")
        )
        self.assert_refused("not a result line", "report", self.write("bad", "{}\n"))
        self.assert_refused("no result lines", "report", self.write("bad", ""))
        self.assert_refused("replace its own results", "report", "one", "--csv", "./one")

"""Each kind of change, on each database."""

import subprocess
import unittest

from cases import CASES, LIBRARY
from databases import EVERYTHING, KINDS, Database, Program, filled


def tuples_of(report):
    found = {}
    for item in report.get("violations") or report.get("drops", []):
        name = (item.get("constraint") or item["name"]).removesuffix(".multiplicity")
        tuples = found.setdefault(name, set())
        tuples.update("->".join(map(str, row)) for row in item["tuples"])
    return {name: " ".join(sorted(tuples)) for name, tuples in found.items()}


class Changes(unittest.TestCase):
    maxDiff = None

    def check_refusal(self, database, case):
        for flags in [["--dry-run"], []]:
            report = database.report("migrate", case.new, *flags)
            self.assertEqual((report["status"], report["exit"]), ("impossible", 1), report)
            found = tuples_of(report)
            self.assertEqual(found, {name: tuples or found.get(name) or "some tuple"
                                     for name, tuples in case.refusal.items()})

    def check(self, kind, case):
        database = filled(kind, case)
        before = database.schema(), database.sql("SELECT * FROM alchemy")
        if case.refusal:
            self.check_refusal(database, case)
        if not case.final:
            report = database.report("migrate", case.new, "--dry-run", *case.options)
            self.assertTrue(report.get("sql") and not report["changed"], report)
        self.assertEqual((database.schema(), database.sql("SELECT * FROM alchemy")), before)
        if case.final:
            self.assertEqual(database.report("audit", case.old)["exit"], 0)
            return

        report = database.report("migrate", case.new, *case.options)
        self.assertTrue(report.get("changed"), report)
        if any(version["goes_on"] for version in report.get("running_programs", [])):
            self.assertEqual(len(database.passes()), 2 * (kind == "mysql"))
            self.assertTrue(database.report("migrate", case.new, "--retire")["changed"])
        fresh = Database(kind)
        fresh.run(case.new, "")
        self.assertEqual(database.schema(), fresh.schema())
        self.assertEqual(database.sql("SELECT * FROM alchemy"), fresh.sql("SELECT * FROM alchemy"))
        self.assertEqual(database.passes(), fresh.passes())
        self.assertFalse(database.report("migrate", case.new)["stale"])
        database.run(case.new, case.then)
        self.assertEqual(database.show(case.new, list(case.shows)), case.shows)
        self.assertEqual(database.report("audit", case.new)["violations"], [])
        for table, ids in case.ids.items():
            rows = database.sql(f"SELECT name, id FROM {table} ORDER BY id")
            self.assertEqual(" ".join(rows).replace("\t", "="), ids)

    def check_old_program(self, kind):
        database = filled(kind, LIBRARY)
        with Program(database, LIBRARY.old) as program:
            calls = ['like("ann", "emma")', 'old_only("bob")', 'CreateShelf("s")', 'DeleteShelf("s")']
            self.assertEqual(program.statuses(*calls), ["ok"] * len(calls))
            self.assertTrue(database.report("migrate", LIBRARY.new, *LIBRARY.options)["changed"])
            for call in calls[:3] + ['DeleteShelf("top")', "begin", calls[0]]:
                if call == "begin" and program.ask(call)["status"] == "ok":
                    continue  # on a server, a block holds nothing until its first call
                answer = program.ask(call)
                self.assertEqual(answer["status"], "error", call)
                self.assertIn("alchemy migrate", answer["message"])
        self.assertIn("alchemy migrate", database.call("run", LIBRARY.old).stderr)
        self.assertEqual(database.show(LIBRARY.new, ["Shelf"]), {"Shelf": "top"})

    def check_neighbours(self, kind):
        """Another spec's tables, and what the user has added, are not ours to drop."""
        database = filled(kind, LIBRARY)
        database.options = ["--prefix", "app_"]
        database.run(LIBRARY.old, LIBRARY.script)
        database.sql("CREATE INDEX mine ON app_book (holder, id)")
        database.sql("CREATE TABLE app_member (n integer)")
        self.assertIn("app_member", database.report("migrate", LIBRARY.new)["message"])
        database.sql("DROP TABLE app_member")
        report = database.report("migrate", LIBRARY.new, *LIBRARY.options)
        self.assertTrue(report["changed"])
        self.assertEqual(database.sql({
            "sqlite": "SELECT tbl_name FROM sqlite_master WHERE name = 'mine'",
            "postgres": "SELECT tablename FROM pg_indexes WHERE indexname = 'mine'",
            "mysql": "SELECT DISTINCT table_name FROM information_schema.statistics "
                     "WHERE index_name = 'mine' AND table_schema = DATABASE()"}[kind]), ["app_book"])
        self.assertEqual(database.show(LIBRARY.new, ["loves"]), {"loves": "ann->emma"})
        database.options = []
        database.run(LIBRARY.old, 'like("bob", "kim")')

    def check_printed_sql(self, kind):
        """What --dry-run prints is the migration, but for a server's procedures."""
        database, twin = filled(kind, LIBRARY), filled(kind, LIBRARY)
        printed = database.call("migrate", LIBRARY.new, "--dry-run", *LIBRARY.options).stdout
        subprocess.run(["sqlite3", "-bail", database.url.removeprefix("sqlite:")], input=printed,
                       encoding="utf-8", check=True)
        twin.report("migrate", LIBRARY.new, *LIBRARY.options)
        self.assertEqual(database.schema(), twin.schema())
        self.assertEqual(*(each.show(LIBRARY.new, list(LIBRARY.shows)) for each in (database, twin)))

    def test_a_new_default_replaces_no_value(self):
        old = "enum S { Draft, Review } sig P { var s: one S, var l: lone S, var seen: set S }"
        new = old.replace("Draft, Review", "Idea, Draft") + """
            fact { all p: P | p.s = Idea and p.l = Idea and Idea in p.seen }"""
        database = Database("sqlite")
        database.run(old, 'CreateP("a", s: "Review")\nCreateP("b", s: "Draft")')
        self.assertEqual(tuples_of(database.report("migrate", new, "--drop")), {"P.s": "a"})
        report = database.report("migrate", new, "--drop", "--fill", "s=Draft")
        self.assertIn("add 2 tuples with Idea to P.seen, as the spec says", report["changes"])
        self.assertEqual(database.show(new, ["s", "l", "seen"]),
                         {"s": "a->Draft b->Draft", "l": "", "seen": "a->Idea b->Idea"})

    def test_bad_input(self):
        database = filled("sqlite", LIBRARY)
        before = database.schema()
        for fill, says in [("level", "FIELD=EXPRESSION"), ("lvl=Mid", "no field"),
                           ("level=3", "type of level"), ("level=Mud", "Mud"),
                           ("fines=plus[best, 1]", "fines={x: Member, v: Int | v = ...}"),
                           ('level="Mud"', "no Level named"), ("level=Level", "ann  High")]:
            done = database.call("migrate", LIBRARY.new, "--fill", fill)
            self.assertEqual(done.returncode, 1, fill)
            self.assertIn(says, done.stdout + done.stderr)
        database.sql("UPDATE alchemy SET layout = '{}'")
        self.assertIn("backup", database.call("migrate", LIBRARY.new).stderr)
        self.assertEqual(database.schema(), before)


def add(name, kinds, check, *arguments):
    for kind in kinds:
        setattr(Changes, f"test_{name}_on_{kind}", lambda self, k=kind: check(self, k, *arguments))


for each in CASES:
    add(each.name, KINDS if EVERYTHING else each.quick.split(), Changes.check, each)
add("old_program", KINDS, Changes.check_old_program)
add("neighbours", KINDS if EVERYTHING else [], Changes.check_neighbours)
add("printed_sql", ["sqlite"], Changes.check_printed_sql)

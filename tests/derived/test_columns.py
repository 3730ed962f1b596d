"""Derived columns come, go and stay right, whoever writes the tuples."""

import tempfile
import unittest
from pathlib import Path

from databases import Database, Program, on_each_kind

EVENTS = """sig Person {}
sig Event { capacity: one Int, var guests: set Person }
pred attend[e: Event, p: Person] { guests' = guests + e -> p }
pred withdraw[e: Event, p: Person] { guests' = guests - e -> p }
"""
LIMITED = EVENTS + "fact Capacity { always all e: Event | #e.guests <= e.capacity }\n"
GUESTS = """CreateEvent("fair", capacity: 2)
CreatePerson("ann")
CreatePerson("bob")
CreatePerson("cy")
attend("fair", "ann")
"""
QUEUE = """sig Job { due: one Int }
var sig Waiting in Job {}
pred enter[j: Job] { Waiting' = Waiting + j }
"""
ORDERED = QUEUE + "fun next_due: lone Int { min[Waiting.due] }\n"
JOBS = 'CreateJob("a", due: 1)\nCreateJob("b", due: 2)\nCreateJob("c", due: 3)\nenter("b")\n'
PASSES = """abstract sig State {}
abstract sig Open extends State {}
one sig Live extends Open {}
one sig Paused extends State {}
one sig Ended extends State {}
sig Pass { var holder: one Int, var state: one State }
var sig Printed in Pass {}
pred set_state[x: Pass, s: State] { x.state' = s }
pred print[x: Pass] { Printed' = Printed + x }
"""
ONE_OPEN = PASSES + "fact OneOpen { always all n: Int | lone holder.n & state.Open }\n"
ONE_PRINTED = PASSES + "fact OnePrinted { always all n: Int | lone holder.n & Printed }\n"
WALLETS = PASSES + "sig Wallet { var passes: disj set Pass }\n"
ONE_EACH = WALLETS + """fact OneEach {
  always all w: Wallet | all disj a, b: w.passes | a.holder != b.holder }
"""
HELD = """CreatePass("a", holder: 1, state: "Live")
CreatePass("b", holder: 1, state: "Paused")
CreatePass("c", holder: 2, state: "Live")
print("b")
print("c")
"""
COUNT = "SELECT alchemy_guests_count FROM event"


@on_each_kind
class Columns(unittest.TestCase):
    maxDiff = None

    def assert_as_new(self, database, spec):
        self.assertEqual(database.report("audit", spec)["violations"], [])
        fresh = Database(database.kind)
        fresh.run(spec, "")
        self.assertEqual(database.schema(), fresh.schema())

    def check_savepoints(self, kind):
        for options in [], ["--plan", "search"]:
            database = Database(kind, options)
            database.run(LIMITED, GUESTS + 'begin\nattend("fair", "bob")\nsavepoint\n'
                         'withdraw("fair", "ann")\nwithdraw("fair", "ann")\nrollback to 2\ncommit')
            self.assertEqual(database.sql(COUNT), ["2"])
            with Program(database, LIMITED) as program:
                self.assertEqual(program.statuses('attend("fair", "cy")', 'attend("fair", "bob")'),
                                 ["impossible", "ok"])

    def check_audit_and_import(self, kind):
        database = Database(kind)
        database.run(LIMITED, GUESTS)
        database.sql("UPDATE event SET alchemy_guests_count = 0")
        violation, = database.report("audit", LIMITED)["violations"]
        self.assertEqual(violation["tuples"], [["fair", 1]])
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "guests.csv")
            path.write_text("Event,Person\nfair,bob\n", encoding="utf-8")
            self.assertEqual(database.call("import", LIMITED, str(path)).returncode, 0)
        self.assertEqual(database.sql(COUNT), ["2"])

    def check_a_limit_comes_and_goes(self, kind):
        database = Database(kind)
        database.run(EVENTS, GUESTS)
        report = database.report("migrate", LIMITED)
        self.assertTrue(report.get("changed"), report)
        self.assertIn("they do not keep the count that is kept for fact Capacity",
                      report["running_programs"][0]["reasons"])
        self.assertEqual(database.sql(COUNT), ["1"])
        self.assert_as_new(database, LIMITED)
        renamed = LIMITED.replace("guests", "visitors").replace("var v", "\n// @was guests\nvar v")
        self.assertTrue(database.report("migrate", renamed)["changed"])
        self.assertEqual(database.sql("SELECT alchemy_visitors_count FROM event"), ["1"])
        plain = EVENTS.replace("guests", "visitors")
        self.assertTrue(database.report("migrate", plain)["changed"])
        self.assert_as_new(database, plain)

    def check_a_mark_comes_changes_and_goes(self, kind):
        database = Database(kind)
        database.run(PASSES, HELD)
        for spec, mark, marked in ((ONE_OPEN, "state_open", ["a", "c"]),
                                   (ONE_PRINTED, "in_printed", ["b", "c"])):
            self.assertTrue(database.report("migrate", spec).get("changed"))
            self.assertEqual(database.sql(f"SELECT name FROM pass WHERE alchemy_{mark} = 1 "
                                          "ORDER BY name"), marked)
            self.assertTrue(database.refuses("UPDATE pass SET holder = 1"))
            self.assert_as_new(database, spec)
        self.assertTrue(database.report("migrate", PASSES)["changed"])
        self.assert_as_new(database, PASSES)

    def check_a_backlink_comes_and_goes(self, kind):
        database = Database(kind)
        database.run(WALLETS, HELD + 'CreateWallet("w", passes: {"a", "c"})')
        self.assertTrue(database.report("migrate", ONE_EACH).get("changed"))
        self.assertEqual(database.sql("SELECT name FROM pass WHERE alchemy_wallet_of_passes = 1 "
                                      "ORDER BY name"), ["a", "c"])
        self.assertTrue(database.refuses("UPDATE pass SET holder = 1"))
        self.assert_as_new(database, ONE_EACH)
        database.sql("UPDATE pass SET alchemy_wallet_of_passes = NULL WHERE name = 'a'")
        database.sql("UPDATE pass SET alchemy_wallet_of_passes = 1 WHERE name = 'b'")
        violation, = database.report("audit", ONE_EACH)["violations"]
        self.assertEqual(sorted(violation["tuples"]), [["a", "w"], ["b", "w"]])
        self.assertTrue(database.report("migrate", WALLETS)["changed"])
        self.assert_as_new(database, WALLETS)

    def check_a_mark_counts_more_rows(self, kind):
        """Its name and its index are as they were."""
        wider = ONE_OPEN.replace("Paused extends State", "Paused extends Open")
        database = Database(kind)
        database.run(ONE_OPEN, HELD)
        before = database.schema()
        violation, = database.report("migrate", wider)["violations"]
        self.assertEqual(violation["constraint"], "OneOpen")
        self.assertEqual(database.schema(), before)
        database.run(ONE_OPEN, 'set_state("a", "Ended")')
        self.assertTrue(database.report("migrate", wider)["changed"])
        self.assertTrue(database.refuses("UPDATE pass SET holder = 1"))
        self.assert_as_new(database, wider)

    def check_an_import_moves_a_mark(self, kind):
        database = Database(kind)
        database.run(ONE_OPEN, HELD)
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "Pass.csv")
            path.write_text("name,holder,state\nd,2,Live\n", encoding="utf-8")
            self.assertIn("fact OneOpen is broken",
                          database.call("import", ONE_OPEN, str(path)).stderr)
            for first, second in ("Ended", "Live"), ("Live", "Ended"):
                path.write_text(f"name,holder,state\na,1,{first}\nb,1,{second}\n", encoding="utf-8")
                self.assertEqual(database.report("import", ONE_OPEN, "--overwrite",
                                                 str(path))["exit"], 0)
                self.assertTrue(database.refuses("UPDATE pass SET holder = 1"))
        self.assert_as_new(database, ONE_OPEN)

    def check_a_copy_comes_and_goes(self, kind):
        """With the operations alone, so `run` can do it as well as `migrate`."""
        for renew in (lambda spec: None), (lambda spec: database.report("migrate", spec)):
            database = Database(kind)
            database.run(QUEUE, JOBS)
            renew(ORDERED)
            self.assertEqual(database.run(ORDERED, 'enter("c")\nnext_due()')[1]["value"], [[2]])
            self.assertEqual(database.sql("SELECT alchemy_due FROM waiting ORDER BY 1"), ["2", "3"])
            self.assert_as_new(database, ORDERED)
            renew(QUEUE)
            database.run(QUEUE, 'enter("a")')
            self.assert_as_new(database, QUEUE)
            renew(ORDERED)
            self.assertEqual(database.run(ORDERED, "next_due()")[0]["value"], [[1]])

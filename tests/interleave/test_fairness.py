"""On PostgreSQL a shared lock on a row passes an exclusive one that waits. No call may starve of
that, or lose what a plain wait has: its timeout, and the detection of deadlocks."""

import time
import unittest
from concurrent.futures import ThreadPoolExecutor, wait

import psycopg
from databases import Database

SPEC = """// @repair declared
var sig Site {}
var sig Room { var site: one Site, var code: one Int }
var sig Visit { var room: one Room }
fact Codes { always all disj a, b: Room | a.code != b.code }
pred visit[r: Room] { some v: Visit' - Visit | v.room' = r }
pred recode[r: Room, n: Int] { r.code' = n }
pred swap[a, b: Room] { a.code' = b.code and b.code' = a.code }
pred shift[s: Site] { all r: site.s | r.code' = plus[r.code, 10] }
pred close[s: Site] { Visit' = Visit - room.site.s and Room' = Room - site.s }
"""
ROOMS = """CreateSite("s")
CreateRoom("a", site: "s", code: 1)
CreateRoom("b", site: "s", code: 2)
"""
HOLD = "SELECT FROM room WHERE id = 1 FOR KEY SHARE"
HANDOVERS = 100


class Fairness(unittest.TestCase):
    def setUp(self):
        self.database = Database("postgres")
        self.database.run(SPEC, ROOMS)
        self.pool = self.enterContext(ThreadPoolExecutor(2))
        self.watcher = self.connect(autocommit=True)

    def connect(self, **options):
        connection = psycopg.connect(self.database.url, **options)
        self.addCleanup(connection.close)
        return connection

    def start(self, connection, sql):
        """Returns once it has ended, or waits for a lock."""
        pid = connection.info.backend_pid
        future = self.pool.submit(connection.execute, sql)
        while not wait([future], 0.002).done and not self.watcher.execute(
                "SELECT cardinality(pg_blocking_pids(%s))", [pid]).fetchone()[0]:
            pass
        return future

    def assert_gets_past(self, stream, call, pause):
        """Two transactions take turns, so that one of them always holds the row."""
        turns = [self.connect(), self.connect()]
        turns[0].execute(stream)
        single = self.pool.submit(call)
        for turn in range(HANDOVERS):
            if wait([single], pause).done:
                break
            following = self.start(turns[1 - turn % 2], stream)
            turns[turn % 2].rollback()
            following.exception()
        starved = not single.done()
        for each in turns:
            each.rollback()
        single.result()
        self.assertFalse(starved)

    def test_a_stream_keeps_no_procedure_out(self):
        for pause in 0.002, 0.03:
            for stream, call, codes in [("SELECT visit(1)", "recode(1, 5)", ["5", "2"]),
                                        ("SELECT visit(1)", "swap(1, 2)", ["2", "1"]),
                                        (HOLD, "shift(1)", ["11", "12"]),
                                        ("SELECT visit(1)", "deleteroom(1)", ["2"]),
                                        (HOLD, "close(1)", [])]:
                with self.subTest(call=call, pause=pause):
                    self.setUp()
                    caller = self.connect(autocommit=True)
                    self.assert_gets_past(stream, lambda: caller.execute(f"SELECT {call}"), pause)
                    self.assertEqual(self.database.sql("SELECT code FROM room ORDER BY id"), codes)

    def test_a_stream_keeps_no_library_call_out(self):
        self.assert_gets_past("SELECT visit(1)",
                              lambda: self.database.run(SPEC, 'DeleteRoom("a")'), 0.03)
        self.assertEqual(self.database.sql("SELECT name FROM room"), ["b"])

    def test_a_call_that_nobody_passes_holds_up_no_other(self):
        holder, caller, other = self.connect(), self.connect(), self.connect(autocommit=True)
        holder.execute("SELECT visit(1)")
        caller.execute("SET LOCAL lock_timeout = '1h'")
        deletion = self.start(caller, "SELECT deleteroom(1)")
        time.sleep(0.2)
        other.execute("SET lock_timeout = '5s'")
        other.execute("SELECT visit(2)")
        self.assertFalse(deletion.done())
        holder.rollback()
        deletion.result()
        self.assertEqual(caller.execute("SHOW lock_timeout").fetchone(), ("1h",))

    def test_a_wait_ends_at_the_timeout(self):
        holder, caller = self.connect(), self.connect(autocommit=True)
        holder.execute("SELECT visit(1)")
        caller.execute("SET lock_timeout = '100ms'; SET statement_timeout = '60s'")
        with self.assertRaises(psycopg.errors.LockNotAvailable):
            caller.execute("SELECT deleteroom(1)")

    def test_a_deadlock_is_found(self):
        """Though the other side has looked for one before there was any."""
        holder, caller = self.connect(), self.connect()
        for each in holder, caller:
            each.execute("SET deadlock_timeout = '50ms'; SET statement_timeout = '60s'")
        holder.execute("SELECT visit(1)")
        caller.execute("SELECT recode(2, 7)")
        waiting = self.start(holder, "SELECT recode(2, 8)")
        time.sleep(0.2)
        with self.assertRaises(psycopg.errors.DeadlockDetected):
            caller.execute("SELECT deleteroom(1)")
        waiting.result()

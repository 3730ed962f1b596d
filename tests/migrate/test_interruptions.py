"""Kills a migration at each of its statements.

With --verbose the command prints a statement and then runs it. Its standard error here is a pipe
that holds one write, so it can never be more than one statement ahead of what has been read."""

import contextlib
import fcntl
import os
import re
import select
import subprocess
import time
import unittest

from cases import LIBRARY
from databases import EVERYTHING, KINDS, filled

OLD_SHOWS = ["likes", "best", "note", "holder", "readers", "books", "Level"]
QUICK_SHARES = {"sqlite": [0.8], "postgres": [0.8], "mysql": [0.4, 0.7]}
# The statements next to which a write is at risk, and one next to which it is not.
WINDOWS = rb"BEGIN|SET foreign|COMMIT|LOCK|DROP TABLE (IF EXISTS )?.(book|person)|INSERT.*book\$?[`\"] \("


class Migration:
    """A migration that goes on a statement at a time."""

    def __init__(self, database, spec=LIBRARY.new, options=LIBRARY.options):
        self.pipe, writer = os.pipe2(os.O_DIRECT)
        fcntl.fcntl(writer, fcntl.F_SETPIPE_SZ, 1)
        command = database.command("migrate", spec, "--verbose", *options)
        self.process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=writer)
        os.close(writer)

    def step(self):
        return os.read(self.pipe, select.PIPE_BUF)

    def kill(self):
        """Just after the statement that is in the pipe, or during it if it is slow."""
        select.select([self.pipe], [], [])
        for _ in range(100):
            with open(f"/proc/{self.process.pid}/wchan", encoding="ascii") as place:
                if "pipe" in place.read() or self.process.poll() is not None:
                    break
            time.sleep(0.002)
        self.process.kill()
        self.process.wait()
        os.close(self.pipe)


class Interruptions(unittest.TestCase):
    maxDiff = None

    def state(self, database):
        database.run(LIBRARY.new, LIBRARY.then)
        self.assertEqual(database.show(LIBRARY.new, list(LIBRARY.shows)), LIBRARY.shows)
        return (database.schema(), database.passes(),
                database.sql("SELECT id FROM member ORDER BY id"))

    def check(self, kind):
        whole = filled(kind, LIBRARY)
        old = whole.show(LIBRARY.old, OLD_SHOWS)
        migration = Migration(whole)
        count = sum(1 for _ in iter(migration.step, b""))
        self.assertEqual(migration.process.wait(), 0)
        os.close(migration.pipe)
        expected = self.state(whole)

        # A database that is still in the old state serves for the next kill too.
        database, outcomes = None, set()
        for point in range(count) if EVERYTHING else [int(count * s) for s in QUICK_SHARES[kind]]:
            database = database or filled(kind, LIBRARY)
            migration = Migration(database)
            for _ in range(point):
                migration.step()
            migration.kill()
            write = database.call("run", LIBRARY.old, script='like("ann", "emma")')
            outcomes.add(write.returncode)
            if write.returncode == 0:
                self.assertEqual(database.show(LIBRARY.old, OLD_SHOWS), old, point)
                if EVERYTHING and not any("alchemy$" in line for line in database.schema()):
                    continue
            else:
                self.assertIn("alchemy migrate", write.stderr, point)
            self.assertEqual(database.report("migrate", LIBRARY.new, *LIBRARY.options)["exit"], 0)
            self.assertEqual(self.state(database), expected, point)
            database = None
        if EVERYTHING:
            self.assertEqual(outcomes, {0, 1})
            print(f"{kind}: killed at each of {count} statements")

    def check_waiting_writer(self, kind):
        """A call that starts once the rows are copied neither is lost nor lands in the new state."""
        database = filled(kind, LIBRARY)
        with subprocess.Popen(database.command("run", LIBRARY.old), stdin=subprocess.PIPE,
                              stdout=subprocess.PIPE, stderr=subprocess.PIPE,
                              encoding="utf-8") as program:
            print("show #Shelf", file=program.stdin, flush=True)
            program.stdout.readline()
            migration = Migration(database)
            while not re.match(rb"INSERT INTO .alchemy\$\d", migration.step()):
                self.assertIsNone(migration.process.poll())
            print('CreateShelf("late")', file=program.stdin, flush=True)
            select.select([program.stdout, program.stderr], [], [], 0.2)
            while migration.step():
                pass
            self.assertEqual(migration.process.wait(), 0)
            os.close(migration.pipe)
            self.assertRegex(program.communicate()[1], "alchemy migrate|in the way")
        self.assertEqual(database.show(LIBRARY.new, ["Shelf"]), {"Shelf": "top"})

    def check_outside_writer(self, kind):
        """Plain SQL before any statement is refused or kept, also where the migration is killed."""
        for kill_after in [None, b"DROP TABLE IF EXISTS `person`"][:1 + (kind == "mysql")]:
            database = filled(kind, LIBRARY)
            migration, writers = Migration(database), {}

            def write():
                name = f"w{len(writers)}"
                writer = writers[name] = subprocess.Popen(
                    database.client(f"INSERT INTO book (name) VALUES ('{name}')"),
                    stderr=subprocess.DEVNULL)
                with contextlib.suppress(subprocess.TimeoutExpired):
                    writer.wait(0.1)

            for statement in iter(migration.step, b""):
                if EVERYTHING or re.match(WINDOWS, statement):
                    if sum(writer.poll() is None for writer in writers.values()) < 3:
                        write()
                if kill_after and statement.startswith(kill_after):
                    migration.kill()
                    write()
                    self.assertTrue(database.report("migrate", LIBRARY.new)["changed"])
                    break
            else:
                self.assertEqual(migration.process.wait(), 0)
                os.close(migration.pipe)
            stored = [name for name, writer in writers.items() if writer.wait() == 0]
            database.run(LIBRARY.new, 'CreateBook("last")')
            self.assertTrue(stored)
            self.assertCountEqual(database.sql("SELECT name FROM book"), ["emma", "kim", "last", *stored])


for each in KINDS:
    setattr(Interruptions, f"test_kills_on_{each}", lambda self, k=each: self.check(k))
    setattr(Interruptions, f"test_waiting_writer_on_{each}",
            lambda self, k=each: self.check_waiting_writer(k))
for each in ["postgres", "mysql"]:
    setattr(Interruptions, f"test_outside_writer_on_{each}",
            lambda self, k=each: self.check_outside_writer(k))

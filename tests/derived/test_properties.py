"""On random applications, the plans that keep derived columns answer as the search does, which
reads none. The columns stay right through savepoints, an import and calls that race. SEEDS says how
many are tried, from FIRST on."""

import json
import os
import re
import subprocess
import tempfile
import unittest
from collections import Counter
from pathlib import Path
from random import Random

import applications
import marked
from databases import ALCHEMY, KINDS, Database, spec_file

SEEDS, FIRST = int(os.environ.get("SEEDS", "6")), int(os.environ.get("FIRST", "0"))


def outcomes(database, app, lines):
    """Atoms without a name may get other ids."""
    script = "\n".join([*lines, *(f"show {name}" for name in applications.relations(app))])
    answers = database.call("run", app.text, "--json", "--keep-going", script=script).stdout
    return [(answer["status"], sorted(map(str, answer["value"])) if "value" in answer else None)
            for answer in map(json.loads, re.sub(r"\$\d+", "", answers).splitlines())]


class Properties(unittest.TestCase):
    maxDiff = None

    def compare(self, database, reference, app, lines):
        found = outcomes(database, app, lines)
        self.assertEqual(list(zip(lines, found)) + found[len(lines):], list(zip(
            lines, expected := outcomes(reference, app, lines))) + expected[len(lines):])
        self.assertEqual(database.report("audit", app.text)["violations"], [])
        self.statuses.update(status for status, _ in found[:len(lines)])

    def try_application(self, app, rng, kind, column):
        database, reference = Database(kind), Database("sqlite", ["--plan", "search"])
        self.compare(database, reference, app,
                     applications.first_atoms(rng, app) + applications.calls(rng, app, 6))
        self.derived += bool(re.search(rf"alchemy_({column})\b", " ".join(database.schema())))
        copy = Database(kind)
        with tempfile.TemporaryDirectory() as folder:
            self.assertEqual(database.call("export", app.text, "-o", folder).returncode, 0)
            self.assertEqual(copy.call("import", app.text, folder).returncode, 0)
        self.compare(copy, reference, app, applications.calls(rng, app, 3))
        if kind != "sqlite":
            race = subprocess.run([Path(ALCHEMY).parent / "tests/interleave/race",
                                   spec_file(app.text),
                                   Database(kind).url, "--scenes", "2", "--batches", "10"],
                                  capture_output=True, encoding="utf-8", check=False)
            self.assertEqual(race.returncode, 0, race.stdout + race.stderr)

    def try_seeds(self, application, column):
        self.statuses, self.derived = Counter(), 0
        for seed in range(FIRST, FIRST + SEEDS):
            app = application(seed)
            with self.subTest(seed=seed, spec=app.text):
                self.try_application(app, Random(seed), KINDS[seed // 2 % 3], column)
        print(f"{self.derived} of {SEEDS} specs had a derived column: {dict(self.statuses)}")
        self.assertGreaterEqual(self.derived, SEEDS / 2)
        self.assertGreater(self.statuses["ok"], self.statuses.total() / 2)
        self.assertGreater(self.statuses["impossible"], 0)

    def test_tallies_and_copies(self):
        self.try_seeds(applications.application, r"\w+_(count|sum)|limit|seats|size|credit|cost")

    def test_marks_and_backlinks(self):
        self.try_seeds(marked.application, r"(in|not_in|state|user_of|site_of)_\w+")

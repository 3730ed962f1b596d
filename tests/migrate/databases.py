"""Fresh databases of each kind, seen through the command and through their own clients."""

import json
import os
import re
import sqlite3
import subprocess
import tempfile
import time
from contextlib import closing
from pathlib import Path

ALCHEMY = os.environ["ALCHEMY"]
EVERYTHING = "MIGRATE_ALL" in os.environ
KINDS = ["sqlite", "postgres", "mysql"]
FRESH_DB = Path(__file__).resolve().parents[2] / "scripts" / "fresh-db"

FOLDER = tempfile.TemporaryDirectory(prefix="alchemy-migrate.")
os.environ["XDG_CACHE_HOME"] = FOLDER.name

SCHEMAS = {
    "sqlite": "SELECT name, sql FROM sqlite_master WHERE name <> 'sqlite_sequence'",
    "postgres": """
        SELECT concat_ws(' ', table_name, column_name, column_default, data_type, is_nullable,
            collation_name, is_identity) FROM information_schema.columns
            WHERE table_schema = 'public'
        UNION ALL SELECT concat_ws(' ', conrelid::regclass, conname, pg_get_constraintdef(oid))
            FROM pg_constraint WHERE connamespace = 'public'::regnamespace
        UNION ALL SELECT indexdef FROM pg_indexes WHERE schemaname = 'public'
        UNION ALL SELECT sequencename FROM pg_sequences
        UNION ALL SELECT oid::regprocedure || md5(prosrc) FROM pg_proc
            WHERE pronamespace = 'public'::regnamespace""",
    "mysql": """
        SELECT table_name, column_name, column_type, is_nullable, extra,
            NULLIF(column_default, 'NULL')
            FROM information_schema.columns WHERE table_schema = DATABASE();
        SELECT table_name, index_name, non_unique, seq_in_index, column_name
            FROM information_schema.statistics WHERE table_schema = DATABASE();
        SELECT table_name, constraint_name, column_name, referenced_table_name,
            referenced_column_name FROM information_schema.key_column_usage
            WHERE table_schema = DATABASE();
        SELECT table_name, constraint_name, check_clause FROM information_schema.check_constraints
            NATURAL JOIN information_schema.table_constraints WHERE constraint_schema = DATABASE();
        SELECT trigger_name FROM information_schema.triggers WHERE trigger_schema = DATABASE();
        SELECT routine_name, md5(routine_definition) FROM information_schema.routines
            WHERE routine_schema = DATABASE()""",
}


def spec_file(text):
    """A file with this text. Every spec has one name, as the versions of a real one do."""
    folder = Path(FOLDER.name) / f"spec{hash(text):x}"
    if not folder.exists():
        folder.mkdir()
        (folder / "spec.als").write_text(text, encoding="utf-8")
    return str(folder / "spec.als")


def output_of(command):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


class Database:
    def __init__(self, kind, options=()):
        self.kind = kind
        self.options = list(options)
        self.url = output_of([FRESH_DB, kind]).strip()

    def command(self, name, spec, *options):
        return [ALCHEMY, name, spec_file(spec), "--db", self.url, *self.options, *options]

    def call(self, name, spec, *options, script=""):
        return subprocess.run(self.command(name, spec, *options), input=script,
                              capture_output=True, encoding="utf-8", check=False)

    def report(self, name, spec, *options):
        """The command's JSON, with its exit status as `exit`."""
        done = self.call(name, spec, "--json", *options)
        assert done.stdout, done.stderr
        return {**json.loads(done.stdout), "exit": done.returncode}

    def run(self, spec, script):
        """The answer to each statement, all of which must succeed."""
        done = self.call("run", spec, "--json", script=script)
        assert done.returncode == 0, done.stdout + done.stderr
        return [json.loads(line) for line in done.stdout.splitlines()]

    def show(self, spec, expressions):
        """Each value as sorted text: `a->1 b->2`."""
        answers = self.run(spec, "".join(f"show {each}\n" for each in expressions))
        return {each: " ".join(sorted("->".join(map(str, row)) for row in answer.get("value", [])))
                for each, answer in zip(expressions, answers)}

    def client(self, text):
        """The command that runs the SQL on a server."""
        if self.kind == "postgres":
            return ["psql", "-XqAt", "-F\t", "-d", self.url, "-c", text]
        address, socket = self.url.split("?socket=")
        return ["mariadb", "--no-defaults", f"--socket={socket}", "--user=root", "-NB",
                "--default-character-set=utf8mb4",
                address.rsplit("/", 1)[1], "-e", text]

    def sql(self, text):
        """The rows as lines, with tabs between the columns."""
        if self.kind == "sqlite":
            with closing(sqlite3.connect(self.url.removeprefix("sqlite:"))) as connection:
                connection.isolation_level = None
                return ["\t".join(map(str, row)) for row in connection.execute(text)]
        return output_of(self.client(text)).splitlines()

    def refuses(self, text):
        """Whether a constraint refuses the SQL."""
        if self.kind != "sqlite":
            done = subprocess.run(self.client(text), capture_output=True, encoding="utf-8",
                                  check=False)
            return bool(re.search(r"violates|\(23000\)", done.stderr))
        try:
            self.sql(text)
        except sqlite3.IntegrityError:
            return True
        return False

    def wait_for(self, text, wanted):
        deadline = time.monotonic() + 60
        while not wanted(self.sql(text)):
            assert time.monotonic() < deadline, text
            time.sleep(0.05)

    def passes(self):
        """What lets the calls of each version by the record, on MySQL."""
        return self.sql("SELECT id FROM alchemy_lock WHERE id < -1") if self.kind == "mysql" else []

    def schema(self):
        """Without the order of columns, which a migration adds at the end."""
        lines = self.sql(SCHEMAS[self.kind])
        if self.kind == "sqlite":
            lines = [" ".join(sorted(re.findall(r"[^\s,()]+", line))) for line in lines]
        return sorted(lines)


class Program:
    """A running `alchemy run`."""

    def __init__(self, database, spec):
        self.process = subprocess.Popen(database.command("run", spec, "--json", "--keep-going"),
                                        stdin=subprocess.PIPE, stdout=subprocess.PIPE,
                                        stderr=subprocess.DEVNULL, encoding="utf-8")

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.communicate()

    def ask(self, line):
        print(line, file=self.process.stdin, flush=True)
        return json.loads(self.process.stdout.readline())

    def statuses(self, *lines):
        return [self.ask(line)["status"] for line in lines]


def on_each_kind(cases):
    """Makes a test of each method check_NAME(kind) of the class, for each kind of database."""
    for name in [name for name in vars(cases) if name.startswith("check_")]:
        for kind in KINDS:
            setattr(cases, f"test_{name.removeprefix('check_')}_on_{kind}",
                    lambda self, name=name, kind=kind: getattr(self, name)(kind))
    return cases


def filled(kind, case):
    database = Database(kind)
    database.run(case.old, case.script)
    return database

"""The unique indexes that facts state: which there are, and that every valid change passes them."""

import json
import re
import sqlite3
import subprocess
import unittest
from contextlib import closing
from pathlib import Path

from databases import ALCHEMY, EVERYTHING, KINDS, Database, output_of, spec_file

SIGS = """
sig Org { var members: set User, var slot: Int -> set User, var staff: disj set User }
sig User { var email: one String, var nick: lone String, org: one Org, var n: one Int,
           var gone: lone Int, var state: one State, var wish: lone State }
abstract sig State {}
abstract sig Open extends State {}
one sig Live, Paused extends Open {}
one sig Ended, Lost extends State {}
var sig Listed, Hidden in User {}
one sig Site { var active: set User }
sig Admin extends User { var code: one Int }
"""

# Each fact, with the keys that it gives. A `+` says that the fact says more than its key.
SPELLINGS = {
    "all disj a, b: User | a.email != b.email": "email",
    "all e: String | lone email.e": "email",
    "email.~email in iden": "email",
    "all a, b: User | a.email = b.email implies a = b": "email",
    "email in User lone -> String": "email",
    "all u: User | one email.(u.email)": "email +",
    "all u: User | u.email not in (User - u).email": "email +",
    "all disj a, b: User | no a.nick & b.nick": "nick",
    "all disj a, b: User | a.nick != b.nick": "nick +",
    "all o: Org | all disj a, b: org.o | a.n != b.n": "org, n",
    "all o: Org, i: Int | lone org.o & n.i": "org, n",
    "all disj a, b: User | a.org != b.org or a.email != b.email": "org, email",
    "all disj a, b: Admin | a.code != b.code": "code",
    "all disj a, b: Admin | a.n != b.n": "n if",
    "all disj a, b: User | no a.gone + b.gone implies a.email != b.email": "email if",
    "all o: Org | lone u: org.o | u.n = 1": "org if",
    "all disj a, b: Listed | a.email != b.email": "email if",
    "all a: Listed - Hidden | no b: Listed - Hidden - a | b.n = a.n": "n if",
    "all o: Org | lone org.o & (Listed + Hidden)": "org if",
    "all o: Org | lone org.o - Hidden": "org if",
    "all o: Org | lone org.o & state.Live": "org if",
    "all o: Org | lone org.o - state.(Ended + Lost)": "org if",
    "all o: Org | #{ u: org.o | u.state in Open } <= 1": "org if",
    "all o: Org | 2 > #(org.o & Listed)": "org if",
    "all e: String | not #email.e >= 2": "email",
    "all o: Org | #(org.o & Listed) = 1": "org if",
    "all o: Org | #(org.o & Listed) <= 0": None,
    "all o: Org | (sum u: org.o | 1) <= 1": "org +",
    "all o: Org, s: State - Ended | lone org.o & state.s": "org, state if",
    "all disj a, b: User | a.state + b.state in Live + Paused implies a.n != b.n": "n if",
    "no disj a, b: User | a.n = b.n and a.wish not in Ended and b.wish not in Ended": "n if",
    "all a: Listed, b: User - Listed | a.n != b.n": None,
    "all o: Org | #(org.o & state.Live) <= 2": None,
    "all u: User | lone members.u": "user",
    "all disj a, b: Org | no a.members & b.members": "user",
    "all o: Org, u: User | lone o.slot.u": "org, user",
    "all o: Org | all disj a, b: o.staff | a.n != b.n": "alchemy_org_of_staff, n",
    "all o: Org, e: String | lone o.staff & email.e": "alchemy_org_of_staff, email",
    "all disj a, b: Site.active | a.email != b.email": "email if",
    "all o: Org | lone o.staff & Listed": "alchemy_org_of_staff if",
    "all disj a, b: User | some staff.a & staff.b implies a.n != b.n": "alchemy_org_of_staff, n",
    "all o: Org | all disj a, b: o.members | a.n != b.n": None,
    "all u: User | #members.u < 3": None,
    "all disj a, b: User | a.n != b.code": None,
    "all disj a, b: User | a.n = b.n implies a.org = b.org": None,
    "all disj a, b: User | a.n < b.n or a.email != b.email or some a.org.members": None,
    # Too many ways for two rows to be alike: the search must give up in time.
    "all a, b, c, d, e, f: User | a.n = b.code and c.gone = d.n and e.nick = f.email "
    "implies a.org + c.org = e.org.members.org": None,
}

SEATS = """
sig Hall {}
sig Guest { var email: one String, var hall: one Hall, var seat: one Int, var left: lone Int,
            var badge: one Int }
// @check
fact UniqueEmail { always all disj a, b: Guest | a.email != b.email }
// @check
fact OneASeat { always all disj a, b: Guest |
  no a.left + b.left and a.hall = b.hall implies a.seat != b.seat }
// @deferred
fact Badges { always all disj a, b: Guest | a.badge != b.badge }
pred swap_emails[a, b: Guest] { email' = email ++ (a -> b.email + b -> a.email) }
pred swap_seats[a, b: Guest] {
  hall' = hall ++ (a -> b.hall + b -> a.hall)
  seat' = seat ++ (a -> b.seat + b -> a.seat)
}
pred move[g: Guest, h: Hall, n: Int] { hall' = hall ++ g -> h and seat' = seat ++ g -> n }
pred shift[h: Hall] { seat' = seat ++ {g: hall.h, n: Int | n = plus[g.seat, 1]} }
pred set_email[g: Guest, e: String] { email' = email ++ g -> e }
pred set_badge[g: Guest, n: Int] { badge' = badge ++ g -> n }
pred leave[g: Guest] { left' = left ++ g -> 1 }
fun by_email[e: String]: set Guest { email.e }
"""
GUESTS = """CreateHall("x")
CreateHall("y")
CreateGuest("a", email: "p\\\\", hall: "x", seat: 1, badge: 1)
CreateGuest("b", email: "q", hall: "x", seat: 2, badge: 2)
CreateGuest("c", email: "r", hall: "y", seat: 1, badge: 3)
"""
VERBS = {"postgres": "SELECT", "mysql": "CALL"}
SESSIONS = "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND "
TRANSACTIONS = """DO SLEEP(0.15); -- The server renews this table only once it has been left alone.
    SELECT 1 FROM information_schema.innodb_trx JOIN information_schema.processlist
    ON id = trx_mysql_thread_id WHERE db = DATABASE() AND """
HOLDING = {"postgres": SESSIONS + "backend_xid IS NOT NULL AND state ~ 'idle'",
           "mysql": TRANSACTIONS + "trx_rows_modified > 0 AND command = 'Sleep'"}
WAITING = {"postgres": SESSIONS + "wait_event_type = 'Lock'",
           "mysql": TRANSACTIONS + "trx_state = 'LOCK WAIT'"}
FORMAT_1 = Path(__file__).with_name("format-1")


def statuses(database, spec, script):
    done = database.call("run", spec, "--json", "--keep-going", script=script)
    answers = map(json.loads, done.stdout.splitlines())
    return [each.get("rule") or each["status"] for each in answers]


def table(database, name):
    return f"`{name}`" if database.kind == "mysql" else f'"{name}"'


class Keys(unittest.TestCase):
    maxDiff = None

    def test_spellings(self):
        for fact, expected in SPELLINGS.items():
            text = output_of([ALCHEMY, "explain", spec_file(f"{SIGS} fact F {{ always {fact} }}"),
                              "--after", "layout", "--plan", "search"])
            keys = re.findall(r"unique \((.*)\)( in some rows)? for fact F(, which says)?", text)
            found = [key + " if" * bool(some) + " +" * bool(more) for key, some, more in keys]
            with self.subTest(fact):
                self.assertEqual(found, [expected] if expected else [])

    def assert_keyed(self, database):
        """No row is left parked, so that the database refuses a duplicate from any writer."""
        self.assertEqual(database.sql("SELECT DISTINCT alchemy_keyed FROM guest"), ["1"])
        self.assertTrue(database.refuses("UPDATE guest SET email = 'same'"))
        self.assertTrue(database.refuses("UPDATE guest SET seat = 9"))

    def check_calls(self, kind, *options):
        database = Database(kind, options)
        database.run(SEATS, GUESTS + """swap_emails("a", "b")
            swap_seats("b", "c")
            shift("x")
            move("a", "y", 3)
            move("a", "x", 1)
            shift("x")
            begin
            set_badge("a", 2)
            swap_emails("a", "c")
            set_badge("b", 1)
            commit""")
        self.assertEqual(database.show(SEATS, ["email", "hall", "seat", 'by_email["p\\\\"]']), {
            "email": "a->r b->p\\ c->q", "hall": "a->x b->y c->x", "seat": "a->2 b->1 c->4",
            'by_email["p\\\\"]': "b"})
        self.assertEqual(
            statuses(database, SEATS, 'set_email("a", "q")\nmove("a", "y", 1)\nleave("b")\n'
                                      'move("a", "y", 1)\nmove("a", "x", 2)'),
            ["UniqueEmail", "OneASeat", "ok", "ok", "ok"])
        self.assert_keyed(database)

    def check_procedures(self, kind):
        """They have no search to fall back on."""
        database = Database(kind, ["--isolation", "read-committed"])
        database.run(SEATS, GUESTS)
        for call in ["swap_emails(1, 2)", "swap_seats(1, 3)", "swap_seats(1, 3)", "shift(1)"]:
            database.sql(f"{VERBS[kind]} {call}")
        self.assertEqual(database.show(SEATS, ["email", "seat"]),
                         {"email": "a->q b->p\\ c->r", "seat": "a->2 b->3 c->1"})
        self.assert_keyed(database)

    def check_a_count_is_tested_before_the_key(self, kind):
        spec = """sig Desk {} sig Clerk { var desk: lone Desk }
            // @check
            fact Alone { always all d: Desk | (sum c: desk.d | 1) <= 1 }
            pred sit[c: Clerk, d: Desk] { desk' = desk ++ c -> d }"""
        database = Database(kind)
        database.run(spec, 'CreateDesk("d")\nCreateClerk("a", desk: "d")\nCreateClerk("b")')
        done = subprocess.run(database.client(f"{VERBS[kind]} sit(2, 1)"), capture_output=True,
                              encoding="utf-8", check=False)
        self.assertIn("fact Alone", done.stderr)

    def check_race(self, kind):
        """Another writer has the value, and commits only once the call has come to wait for it."""
        database = Database(kind, ["--isolation", "read-committed"])
        database.run(SEATS, GUESTS)
        calls = [(database.client(f"{VERBS[kind]} set_email(1, 'taken0')"), None),
                 (database.command("run", SEATS), 'set_email("a", "taken1")')]
        for number, (command, script) in enumerate(calls):
            holder = subprocess.Popen(database.client("")[:-2], stdin=subprocess.PIPE, text=True)
            print(f"BEGIN; UPDATE guest SET email = 'taken{number}' WHERE id = 3;",
                  file=holder.stdin, flush=True)
            database.wait_for(HOLDING[kind], bool)
            call = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.DEVNULL,
                                    stderr=subprocess.PIPE, encoding="utf-8")
            with call, holder:
                print(script or "", file=call.stdin)
                call.stdin.close()
                database.wait_for(WAITING[kind], bool)
                holder.communicate("COMMIT;")
                self.assertIn("fact UniqueEmail", call.stderr.read())

    def check_import(self, kind):
        database = Database(kind)
        database.run(SEATS, GUESTS)
        rows = Path(spec_file(SEATS)).with_name("Guest.csv")
        rows.write_text("name,email,hall,seat,badge\nd,s,y,2,4\ne,q,y,3,5\n", encoding="utf-8")
        done = database.call("import", SEATS, str(rows))
        self.assertRegex(done.stderr, r"Guest.csv:3.* fact UniqueEmail is broken by")
        rows.write_text("name,email,hall,seat,badge\na,q,x,2,1\nb,t,x,1,2\nd,s,y,2,4\n",
                        encoding="utf-8")
        self.assertEqual(database.report("import", SEATS, "--overwrite", str(rows))["exit"], 0)
        self.assertEqual(database.show(SEATS, ["seat"]), {"seat": "a->2 b->1 c->1 d->2"})
        self.assert_keyed(database)

    def check_first_state(self, kind):
        """Until the facts have held, a transaction may pass through a duplicate."""
        spec = SEATS + "fact Someone { always some Guest }"
        twin = 'CreateGuest("d", email: "q", hall: "y", seat: 2, badge: 4)\n'
        database = Database(kind, ["--plan", "search"])
        self.assertEqual(statuses(database, spec, f"begin\n{GUESTS}{twin}commit")[-2:],
                         ["ok", "UniqueEmail"])
        database.run(spec, f'begin\n{GUESTS}{twin}set_email("b", "t")\ncommit')
        self.assert_keyed(database)

    def check_format_1(self, kind):
        spec = (FORMAT_1 / "users.als").read_text(encoding="utf-8")
        script = (FORMAT_1 / f"users.{kind}.sql").read_text(encoding="utf-8")
        database, long = Database(kind), "é\\" * 1666
        if kind == "sqlite":
            with closing(sqlite3.connect(database.url.removeprefix("sqlite:"))) as connection:
                connection.executescript(script)
        else:
            subprocess.run(database.client(script), check=True, stdout=subprocess.DEVNULL)
        stored = long.replace("\\", "\\\\") if kind == "mysql" else long
        users = table(database, "user")
        database.sql(f"INSERT INTO {users} (name, email) VALUES ('a', '{stored}-a'), "
                     f"('b', '{stored}-b'), ('twin', '{stored}-b')")
        self.assertIn("alchemy migrate", database.call("run", spec).stderr)
        before = database.schema()
        report = database.report("migrate", spec)
        self.assertEqual([each["constraint"] for each in report["violations"]], ["UniqueEmail"])
        self.assertEqual(database.schema(), before)

        database.sql(f"DELETE FROM {users} WHERE name = 'twin'")
        self.assertTrue(database.report("migrate", spec)["changed"])
        fresh = Database(kind)
        fresh.run(spec, "")
        self.assertEqual(database.schema(), fresh.schema())
        self.assertEqual(database.show(spec, ["email"]), {"email": f"a->{long}-a b->{long}-b"})
        calls = "".join(f'set_email("a", {json.dumps(long + end, ensure_ascii=False)})\n'
                        for end in ["-b", "-c"])
        self.assertEqual(statuses(database, spec, calls), ["UniqueEmail", "ok"])

    def test_lookups_use_the_digest_on_postgres(self):
        for options in [[], ["--plan", "search"]]:
            database = Database("postgres", options)
            database.run(SEATS, GUESTS)
            database.sql("INSERT INTO guest (email, hall, seat, badge) "
                         "SELECT 'e' || n, 1, n, n FROM generate_series(10, 2000) n; ANALYZE guest")
            self.assertEqual(database.sql("SELECT indexname FROM pg_indexes "
                                          "WHERE indexdef ~ 'email'"),
                             ["guest_email_unique"])
            database.run(SEATS, 'by_email("e77")')
            scans = "SELECT idx_scan FROM pg_stat_user_indexes WHERE indexrelname ~ 'email'"
            database.wait_for(scans, lambda rows: rows != ["0"])


def add(name, kinds, check, *arguments):
    for kind in kinds:
        setattr(Keys, f"test_{name}_on_{kind}", lambda self, k=kind: check(self, k, *arguments))


add("direct_calls", KINDS, Keys.check_calls)
add("searched_calls", KINDS, Keys.check_calls, "--plan", "search")
add("procedures", ["postgres", "mysql"], Keys.check_procedures)
add("count", ["postgres", "mysql"], Keys.check_a_count_is_tested_before_the_key)
add("race", ["postgres", "mysql"], Keys.check_race)
add("import", KINDS, Keys.check_import)
add("first_state", KINDS if EVERYTHING else ["sqlite"], Keys.check_first_state)
add("format_1", KINDS, Keys.check_format_1)

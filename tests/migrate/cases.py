"""Changes to a spec, as data: the old spec and its calls, the new spec, and what must come of it."""

from dataclasses import dataclass, field


@dataclass
class Case:
    name: str
    old: str
    script: str
    new: str
    shows: dict                                   # under the new spec: expression to value
    options: list = field(default_factory=list)
    refusal: dict = field(default_factory=dict)   # without the options: name to tuples
    final: bool = False                           # no option lifts the refusal
    then: str = ""                                # calls under the new spec, before `shows`
    ids: dict = field(default_factory=dict)       # afterwards: table to `name=id ...`
    quick: str = ""                               # the databases that `make check` tries


PEOPLE = 'CreateP("ann")\nCreateP("bob")\nCreateP("gone")\nDeleteP("gone")\n'
TAGS = 'CreateT("x")\nCreateT("y")\n'

LIBRARY = Case(
    "many_changes_at_once",
    """sig Person { var likes: set Book, var best: lone Book, note: lone String }
       sig Book { var holder: lone Person, var readers: set Person }
       sig Shelf { books: set Book }
       enum Level { Low, High }
       pred like[p: Person, b: Book] { likes' = likes + p->b }
       pred old_only[p: Person] { no p.best' }""",
    """CreateBook("emma")
       CreatePerson("ann", likes: {"emma"}, best: "emma", note: "it's \\"so\\"\\\\ é?")
       CreatePerson("bob")
       CreatePerson("gone")
       DeletePerson("gone")
       CreateBook("kim", holder: "bob", readers: {"ann"})
       CreateShelf("top", books: {"emma", "kim"})""",
    """// @was Person
       sig Member {
         // @was likes
         var loves: set Book,
         var best: set Book, note: lone String, var fines: one Int, level: one Level }
       sig Book { var holder: lone Member, var readers: lone Member }
       sig Shelf { books: set Book }
       enum Level { Low, Mid, High }
       fact { all m: Member | m.fines = 0 }
       fact Fines { always all m: Member | m.fines >= 0 }
       pred like[p: Member, b: Book] { loves' = loves + p->b }""",
    {"loves": "ann->emma bob->kim", "best": "ann->emma", "note": 'ann->it\'s "so"\\ é?',
     "fines": "ann->0 bob->0 cy->0", "level": "ann->Mid bob->Mid cy->Low", "holder": "kim->bob",
     "readers": "kim->ann", "books": "top->emma top->kim"},
    options=["--fill", "level=Mid"], refusal={"Member.level": "ann bob"},
    then='like("bob", "kim")\nCreateMember("cy", level: "Low")',
    ids={"member": "ann=1 bob=2 cy=4", "book": "emma=1 kim=2", "level": "Low=1 Mid=3 High=4"},
    quick="sqlite postgres mysql")

CASES = [
    LIBRARY,
    Case("additions", "sig P {}", PEOPLE,
         """sig P { pets: set Pet, boss: lone P, r: P -> Int } sig Pet { owner: one P }
            sig Kid extends P { age: one Int } sig Vip in P {} one sig Root extends P {}
            one sig Config { limit: one Int } fact { Config.limit = 7 }""",
         {"P": "Root ann bob tim", "Kid": "tim", "Vip": "", "limit": "Config->7", "owner": "rex->ann"},
         then='CreateKid("tim", age: 3)\nCreatePet("rex", owner: "ann")',
         ids={"p": "ann=1 bob=2 Root=4 tim=5"}, quick="sqlite"),
    Case("fact_that_holds", "sig A { n: one Int } sig B { a: one A }",
         'CreateA("a", n: 1)\nCreateB("b", a: "a")',
         "sig A { n: one Int } sig B { a: one A } fact { all a: A | a.n > 0 }",
         {"n": "a->1", "a": "b->a"}),
    Case("fact_that_is_broken", "sig A { n: one Int }", 'CreateA("a", n: 1)\nCreateA("b", n: -1)',
         "sig A { n: one Int } fact Positive { all a: A | a.n > 0 }", {},
         refusal={"Positive": "b"}, final=True, quick="mysql"),
    Case("fact_on_kept_tables", "sig P { f: set P }", 'CreateP("a")\nCreateP("b", f: {"a"})',
         "sig P { f: set P } fact Mutual { f = ~f }", {}, refusal={"Mutual": None}, final=True),
    Case("fact_removed", "sig A { n: one Int } fact { all a: A | a.n > 0 }", 'CreateA("a", n: 1)',
         "sig A { n: one Int }", {"n": "a->1 b->-1"}, then='CreateA("b", n: -1)'),
    Case("set_to_lone_refused", "sig T {} sig P { t: set T }",
         TAGS + 'CreateP("a", t: {"x", "y"})\nCreateP("b", t: {"x"})', "sig T {} sig P { t: lone T }",
         {}, refusal={"P.t": "a->x a->y"}, final=True),
    Case("lone_to_one", "sig T {} sig P { t: lone T }", TAGS + 'CreateP("a", t: "x")\nCreateP("b")',
         "sig T {} sig P { t: one T }", {"t": "a->x b->y"},
         options=["--fill", 't="y"'], refusal={"P.t": "b"}),
    Case("set_to_some", "sig T {} sig P { t: set T }", TAGS + 'CreateP("a", t: {"x"})\nCreateP("b")',
         "sig T {} sig P { t: some T }", {"t": "a->x b->x b->y"},
         options=["--fill", "t=T"], refusal={"P.t": "b"}),
    Case("new_key_refused", "sig T {} sig P { t: T -> Int }",
         TAGS + 'CreateP("a", t: {"x" -> 1, "x" -> 2, "y" -> 1})', "sig T {} sig P { t: T -> lone Int }",
         {}, refusal={"P.t": "a->x->1 a->x->2"}, final=True),
    Case("disj_refused", "sig P { n: one String }", 'CreateP("a", n: "s")\nCreateP("b", n: "s")',
         "sig P { n: disj one String }", {}, refusal={"P.n": "a->s b->s"}, final=True),
    Case("string_too_long_for_a_key", "sig P { n: one String }", f'CreateP("a", n: "{"s" * 3000}")',
         "sig P { n: set String }", {}, refusal={"P.n": "a->" + "s" * 3000}, final=True),
    Case("new_bound", "sig T {} sig P { s: set T, w: T -> Int }",
         TAGS + 'CreateP("a", s: {"x"}, w: {"x" -> 1})', "sig T {} sig P { s: set T, w: s -> Int }",
         {"w": "a->x->1"}),
    Case("type_widened", "sig T {} sig P { t: one T }", TAGS + 'CreateP("a", t: "x")',
         "sig T {} sig P { t: one T + P }", {"t": "a->x b->a"}, then='CreateP("b", t: "a")'),
    Case("type_narrowed_refused", "sig T {} sig U extends T {} sig P { t: set T }",
         TAGS + 'CreateU("u")\nCreateP("a", t: {"x", "u"})',
         "sig T {} sig U extends T {} sig P { t: set U }", {}, refusal={"P.t": "a->x"}, final=True),
    Case("type_replaced", "sig P { n: one Int }", 'CreateP("a", n: 5)', "sig P { n: one String }",
         {"n": "a->five"}, options=["--drop", "--fill", 'n="five"'], refusal={"P.n": "a->5"}),
    Case("filled_from_dropped_fields",
         "sig T {} sig P { euros: one Int, t: set T, n: lone Int } sig Vip in P {} sig Q extends P {}",
         TAGS + 'CreateVip("a", euros: 2, t: {"x", "y"}, n: 1)\nCreateQ("b", euros: 3, t: {"y"})',
         "sig T { users: set P } sig P { cents: one Int, n: one String } sig Known in P {}",
         {"cents": "a->200 b->300", "users": "x->a y->a y->b", "n": "a->set b->unset", "Known": "a b"},
         options=["--drop", "--fill", "cents={p: P, c: Int | c = mul[p.euros, 100]}",
                  "--fill", "users=~t", "--fill", "Known=Vip + Q",
                  "--fill", 'n=old_n.Int -> "set" + (P - old_n.Int) -> "unset"'],
         refusal={"P.euros": "a->2 b->3", "P.t": None, "P.n": "a->1", "Vip": "a", "Q": "b"},
         quick="sqlite"),
    Case("drops", "sig T {} sig P { t: set T, n: lone Int } sig Q extends P {}",
         TAGS + 'CreateQ("a", t: {"x"}, n: 1)', "sig P {}", {"P": "a"}, options=["--drop"],
         refusal={"T": "x y", "Q": "a", "P.t": "a->x", "P.n": "a->1"}, quick="postgres"),
    Case("enum_value_inserted", "enum L { Low, High } sig P { l: one L, s: set L }",
         'CreateP("a", l: "High", s: {"Low", "High"})',
         "enum L { Low, Mid, High, Top } sig P { l: one L, s: set L }",
         {"l": "a->High", "s": "a->High a->Low", "Low.next": "Mid", "High.next": "Top"}),
    Case("enum_value_replaced", "enum L { Low, Mid, High } sig P { l: one L, s: set L }",
         'CreateP("a", l: "Mid", s: {"Mid", "High"})\nCreateP("b", l: "High")',
         "enum L { Low, High } sig P { l: one L, s: set L }", {"l": "a->Low b->High", "s": "a->High"},
         options=["--drop", "--fill", "l=Low"], ids={"l": "Low=1 High=3"},
         refusal={"Mid": "Mid", "P.l": "a->Mid", "P.s": "a->Mid"}),
    Case("enum_value_renamed", "enum L { Low, Mid, High } sig P { l: one L }", 'CreateP("a", l: "Mid")',
         "enum L { Low,\n// @was Mid\nMedium, High } sig P { l: one L }", {"l": "a->Medium"},
         ids={"l": "Low=1 Medium=2 High=3"}, quick="sqlite"),
    Case("atoms_become_an_enum", "sig C {} sig P { c: one C }", 'CreateC("Red")\nCreateP("a", c: "Red")',
         "enum C { Red, Blue } sig P { c: one C }", {"c": "a->Red", "C": "Blue Red"}),
    Case("renamed_tags", "abstract sig S {} sig A extends S { n: one Int } one sig O extends S {}",
         'CreateA("a", n: 1)',
         "abstract sig S {}\n// @was A\nsig Ä extends S { n: one Int }\n// @was O\none sig Z extends S {}",
         {"Ä": "a", "Z": "Z", "n": "a->1"}, ids={"s": "Z=1 a=2"}),
    Case("names_swapped", "sig A {} sig B {}", 'CreateA("a")\nCreateB("b")',
         "// @was B\nsig A {}\n// @was A\nsig B {}", {"A": "b", "B": "a"}),
    Case("old_name_used_again", "sig P { n: lone Int }", 'CreateP("a", n: 1)',
         "sig P {\n// @was n\nm: lone Int,\nn: lone Int }", {"m": "a->1", "n": ""}),
    Case("sorts_merged", "sig Cat { age: one Int } sig Dog { age: one Int, foe: set Cat }",
         'CreateCat("c", age: 1)\nCreateDog("d", age: 2, foe: {"c"})',
         "abstract sig Pet { age: one Int } sig Cat extends Pet {} sig Dog extends Pet { foe: set Cat }",
         {"age": "c->1 d->2", "foe": "d->c", "Dog": "d"}, ids={"pet": "c=1 d=2"}),
    Case("merged_names_clash", "sig A {} sig B {}", 'CreateA("x")\nCreateB("x")',
         "sig A {} sig B extends A {}", {}, refusal={"A": "x"}, final=True),
    Case("sort_split", "sig A { f: set A } sig B extends A { n: one Int }",
         'CreateB("b", n: 1)\nCreateA("z")\nCreateA("a", f: {"b", "z"})',
         "sig A { f: set A + B } sig B { n: one Int }", {"f": "a->b a->z", "A": "a z", "n": "b->1"}),
    Case("subsignature_and_subset", "sig P {} sig Q extends P {} sig V in P {}",
         'CreateP("p")\nCreateQ("q")\nCreateV("v")', "sig P {} sig Q in P {} sig V extends P {}",
         {"P": "p q v", "Q": "q", "V": "v"}),
    Case("made_abstract", "sig P {}", PEOPLE, "abstract sig P {} sig A, B extends P {}",
         {"A": "ann bob", "B": ""}, options=["--fill", "A=P"], refusal={"P": "ann bob"}),
    Case("cycle_and_keywords", "sig Order { user: lone User } sig User {}",
         'CreateUser("u")\nCreateOrder("o", user: "u")',
         "sig Order { user: lone User, name: one Int } sig User { order: lone Order }",
         {"user": "o->u", "order": "u->o", "name": "o->2"}, refusal={"Order.name": "o"},
         options=["--fill", "order=~user", "--fill", "name=plus[#order, 1]"]),
    Case("init_of_a_state", "sig T {} sig S { t: set T } pred add[s, s': S, x: T] { s'.t = s.t + x }",
         TAGS + 'CreateS("s")\nadd("s", "x")',
         """sig T {} sig S { t: set T, n, m: one Int } pred add[s, s': S, x: T] { s'.t = s.t + x }
            pred init[s: S] { no s.t and s.m = s.n and s.n = 4 }""",
         {"t": "s->x", "n": "s->4", "m": "s->4"}),
    Case("unused_database", "sig P {}", "", "sig P {} fact { some P }", {"P": "a"}, then='CreateP("a")'),
    Case("operations_only", "sig P { var n: one Int } fun at[i: Int]: set P { n.i }",
         'CreateP("a", n: 1)', "sig P { var n: one Int } pred set1[p: P] { n' = n ++ p->2 }",
         {"n": "a->2"}, then='set1("a")'),
]

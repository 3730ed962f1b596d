"""Random applications with a key that reads a derived column: it holds only within a subset, for
some values of an enum, or among the items that one user lists."""

import re
from random import Random

from application_spec import Link, Sig, declarations
from applications import Application

CONDITIONS = ["{} in Listed", "{} not in Listed", "{} in Listed - Hidden", "{} in Listed + Hidden",
              "{}.state = State0", "{}.state != State0", "State1 in {}.state",
              "{} in state.(State0 + State2)", "{} in Listed & state.State1",
              "{} in Hidden + state.State2"]
COLUMNS = [["owner"], ["rank"], ["owner", "rank"], ["rank", "state"]]
NEW = "made.owner' = u and made.rank' = n and made.state' = s"
OPERATIONS = {
    "i: Item, s: State": ["i.state' = s", "i.state' = s and Listed' = Listed + i"],
    "i: Item": ["i.state' = State0", "i.state' = State1", "Listed' = Listed + i", "i in Hidden'",
                "Listed' = Listed - i", "i in Hidden and Hidden' = Hidden - i",
                "Listed' = Listed + i and Hidden' = Hidden - i",
                "Listed' = Listed - owner.(i.owner) + i"],
    "i: Item, j: Item": ["Listed' = Listed - i + j", "i.state' = j.state and j.state' = i.state",
                         "i.rank' = j.rank and j.rank' = i.rank",
                         "Item' = Item - i and j in Listed' and j.state' = State0"],
    "i: Item, n: Int": ["i.rank' = n", "i.rank' = n and Listed' = Listed - i"],
    "i: Item, u: User": ["i.owner' = u", "i.owner' = u and i.state' = State2"],
    "u: User, s: State": ["all i: owner.u | i.state' = s"],
    "u: User": ["Listed' = Listed - owner.u", "Hidden' = Hidden - owner.u"],
    "items: set Item": ["Listed' = items", "Hidden' = Hidden + items"],
    "u: User, n: Int, s: State": [
        f"some made: Item' - Item | {NEW}", f"some made: Item' - Item | {NEW} and made in Listed'",
        f"(all i: owner.u | i.state' = State2) and some made: Item' - Item | {NEW}"],
    "i: Item, us: set User, n: Int, s: State": [
        f"Listed' - (Item' - Item) = Listed - i and i.state' = State2 and i.rank' = 9 and "
        f"all u: us | some made: Item' - Item | {NEW} and made in Listed'"],
}
LISTINGS = [("i: Item, u: User", "owns' = owns + u -> i"),
            ("i: Item, u: User", "owns' = owns - u -> i"),
            ("u: User, items: set Item", "u.owns' = items"), ("u: User", "User' = User - u"),
            ("u: User, v: User", "u.owns' = v.owns and v.owns' = u.owns"),
            ("i: Item", "some made: User' - User | owns'.i = made")]


def fact(rng, listed):
    condition, columns = rng.choice(CONDITIONS), rng.choice(COLUMNS)
    if listed and rng.random() < 0.6:
        return "all u: User | all disj a, b: owner.u | " + rng.choice(
            ["a.rank != b.rank", "a.rank != b.rank or no a.state & b.state"])
    both = f"{condition.format('a')} and {condition.format('b')}"
    alike = " and ".join(f"some a.{column} & b.{column}" for column in columns)
    spellings = [f"no disj a, b: Item | {both} and {alike}",
                 f"all a, b: Item | {both} and {alike} implies a = b"]
    if columns == ["owner"]:
        group = f"{{ a: owner.u | {condition.format('a')} }}"
        spellings += [f"all u: User | lone {group}", f"all u: User | #{group} <= 1",
                      f"all u: User | (sum a: {group} | 1) <= 1"]
    return rng.choice(spellings)


def from_the_parent(text):
    """The same with a set of items in each user, for an owner in each item."""
    text = re.sub(r"(\w+)\.owner('?)", r"(owns\2.\1)", text)
    return re.sub(r"owner\.(\w+|\(\(owns\.i\)\))", r"(\1.owns)", text)


def application(seed):
    """In every other one, users list their items. In every fourth, a `one sig` has the hidden."""
    rng = Random(seed)
    user, item = Sig("User", True, "", "", ""), Sig("Item", True, "rank", "Listed", "")
    item.links = [Link("state", item, Sig("State", False, "", "", ""),
                       rng.choice(["one", "one", "lone"]), False)]
    listed, declared = seed % 2 == 1, rng.random() < 0.5
    if listed:
        user.links.append(Link("owns", user, item, "set", declared))
    else:
        item.links.append(Link("owner", item, user, "one", False))
    lines = [f"// @repair {rng.choice(['declared', 'declared', 'cascade'])}", "module spec",
             "enum State { State0, State1, State2 }", *declarations(user), *declarations(item),
             "var sig Hidden in Item {}"]
    rules = [f"fact Key{i} {{ always ({fact(rng, listed)}) }}"
             for i in range(rng.choice([1, 1, 2]))]
    rules += ["fact OneOwner { always all i: Item | lone i.owner }"] * (listed and not declared)
    operations = rng.sample([(params, body) for params, bodies in OPERATIONS.items()
                             for body in bodies], 8)
    operations += [("i: Item, u: User", "i.owner' = u"), *rng.sample(LISTINGS, 2)] * listed
    rules += [f"pred op{i}[{params}] {{ {body} }}" for i, (params, body) in enumerate(operations)]
    lines += map(from_the_parent, rules) if listed else rules
    if seed % 4 == 2:
        lines = [line.replace("var sig Hidden in Item {}", "one sig Site { var hidden: set Item }")
                 .replace("Hidden", "Site.hidden") for line in lines]
    calls = [(f"op{i}", params.split(", ")) for i, (params, _) in enumerate(operations)]
    return Application("\n".join(lines) + "\n", [user, item], calls)

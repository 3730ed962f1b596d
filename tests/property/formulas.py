"""Random well-typed expressions and formulas over the names in scope."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass, replace
from random import Random

from tree import INT, STATE, Expr, Query, Relation, Spec, bind, fold, node, number, rel, var

Sorts = tuple[str, ...]  # a top-level signature for each column

# Repeated to be drawn more often.
OPERATORS = "+ + & - - . . ++ <: :> -> ^ ^ ^ set if let call call".split()
NESTING = "^ ^ set let".split()  # what a compiler can get wrong by losing an enclosing variable
CONNECTIVES = (
    "all all all some: some: no: lone: one: or or implies implies and iff not if let".split()
)


@dataclass(frozen=True)
class Term:
    """An expression, and a type of its tuples. One with a union-typed column has several."""

    expr: Expr
    sorts: Sorts
    scalar: bool = False


def mentions(expr: Expr, name: str) -> bool:
    return var(name) in expr.walk()


@dataclass(frozen=True)
class Scope:
    spec: Spec
    rng: Random
    counting: bool  # whether integers may appear
    names: Iterator[int]
    state: str = ""  # the variable whose fields are read, with a state signature
    variables: tuple[Term, ...] = ()
    after: float = 0  # the chance that a mutable relation is read in the state after
    calls: bool = True
    room: int = 2  # for variables of comprehensions, each of which multiplies the brute force

    def chance(self, probability: float) -> bool:
        return self.rng.random() < probability

    def fresh(self) -> str:
        return f"x{next(self.names)}"

    def having(self, name: str, sorts: Sorts, scalar: bool = True) -> Scope:
        return replace(self, variables=(*self.variables, Term(var(name), sorts, scalar)))

    def sorts(self) -> list[str]:
        return [
            sig.name
            for sig in self.spec.sigs.values()
            if not sig.parent and sig.name != STATE and sig.kind != "one"
        ]

    def read(self, relation: Relation, after: bool) -> Expr:
        whole = rel(relation.name, after and relation.mutable)
        return node(".", var(self.state), whole) if self.state and relation.mutable else whole

    def types(self, relation: Relation) -> list[tuple[str, ...]]:
        return relation.types[bool(self.state and relation.mutable) :]

    def term(self, relation: Relation, after: bool) -> Term:
        sorts = tuple(self.spec.sort(self.rng.choice(sigs)) for sigs in self.types(relation))
        return Term(self.read(relation, after), sorts)

    def stored(self) -> list[Term]:
        return [
            self.term(each, self.chance(self.after))
            for each in self.spec.relations.values()
            if not each.numeric
        ]

    def signature(self, sort: str) -> Expr:
        name = self.rng.choice([sig for sig in self.spec.sigs if self.spec.sort(sig) == sort])
        return rel(name, self.spec.mutable(name) and self.chance(self.after))

    def scalars(self, sort: str) -> list[Expr]:
        return [each.expr for each in self.variables if each.scalar and each.sorts == (sort,)]

    def point(self, sort: str) -> Expr:
        """A variable if there is one, or else all of a signature."""
        scalars = self.scalars(sort)
        return self.rng.choice(scalars[-2:]) if scalars else self.signature(sort)

    def projection(self, term: Term) -> Term:
        """Joins one outer column away."""
        if self.chance(0.6):
            op = "." if self.chance(0.8) else "box"
            return Term(node(op, self.side(term.sorts[0]), term.expr), term.sorts[1:])
        return Term(node(".", term.expr, self.side(term.sorts[-1])), term.sorts[:-1])

    def side(self, sort: str) -> Expr:
        sets = [each.expr for each in self.stored() if each.sorts == (sort,)]
        if sets and self.chance(0.2):
            return self.rng.choice(sets)
        return self.point(sort) if self.chance(0.85) else self.signature(sort)

    def views(self) -> list[Term]:
        """Each relation, with some of its projections and its transpose."""
        terms = self.stored() + [each for each in self.variables if not each.scalar]
        for term in terms:
            if len(term.sorts) > 1:
                terms += [self.projection(term), self.projection(term)]
        return terms + [
            Term(node("~", each.expr), each.sorts[::-1])
            for each in terms
            if len(each.sorts) == 2 and self.chance(0.4)
        ]

    def leaf(self, sorts: Sorts) -> Expr:
        views = [each.expr for each in self.views() if each.sorts == sorts]
        if views and self.chance(0.8):
            return self.rng.choice(views)
        if len(sorts) == 1:
            return self.point(sorts[0])
        cut = self.rng.randrange(1, len(sorts))
        return node("->", self.leaf(sorts[:cut]), self.leaf(sorts[cut:]))

    def call(self, sorts: Sorts) -> Expr | None:
        def callable_here(query: Query) -> bool:
            return (
                query.sorts == sorts
                and not query.frame
                and all(
                    param.sigs == (STATE,) or self.scalars(param.sigs[0]) for param in query.params
                )
            )

        queries = list(filter(callable_here, self.spec.queries.values()))
        if not queries or not self.calls:
            return None
        query = self.rng.choice(queries)
        args = tuple(
            var(self.state) if param.sigs == (STATE,) else self.point(param.sigs[0])
            for param in query.params
        )
        return Expr("call", args, query.name, self.chance(self.after))

    def enclosed(self, make: Callable[[], Expr]) -> Expr:
        """One that names an enclosing variable, if a few draws give one."""
        names = [var(self.state), *(each.expr for each in self.variables)]
        for _ in range(4):
            made = make()
            if any(part in names for part in made.walk()):
                break
        return made

    def let(self, make: Callable[[Scope], Expr]) -> Expr:
        """An unused `let` is left out: it would be unclear what it mentions."""
        name, sorts = self.fresh(), self.rng.choice(self.views()).sorts
        value = self.enclosed(lambda: self.expr(sorts, self.rng.randrange(2)))
        inner = self.having(name, sorts, scalar=False)
        for _ in range(4):
            if mentions(body := make(inner), name):
                return bind("let", name, value, body)
        return body

    def edges(self, sort: str, depth: int) -> Expr:
        """A relation on one sort, even where the spec has none, and often bent around a variable."""
        views, point = self.views(), self.point(sort)
        outward = [each.expr for each in views if len(each.sorts) == 2 and each.sorts[0] == sort]
        if outward and all(each.sorts != (sort, sort) for each in views):
            step = node(".", link := self.rng.choice(outward), node("~", link))
        else:
            step = self.expr((sort, sort), depth - 1)
        if not self.scalars(sort) or self.chance(0.4):
            return step
        return self.rng.choice(
            [
                node("+", step, node("->", point, self.side(sort))),
                node("-", step, node("->", self.side(sort), point)),
                node("<:", node("-", rel(sort), point), step),
                node(":>", step, node("+", self.side(sort), point)),
            ]
        )

    def paths(self, sorts: Sorts, depth: int) -> Expr | None:
        """Closures. `iden` is always cut down to one sort, and left out where atoms come and go."""
        sort = sorts[0]
        if sorts not in ((sort,), (sort, sort)) or sort not in self.sorts():
            return None
        step = self.enclosed(lambda: self.edges(sort, depth))
        reflexive = not any(map(self.spec.mutable, self.spec.sigs)) and self.chance(0.5)
        if len(sorts) == 1:
            closure = node("*" if reflexive else "^", step)
            ends = (self.side(sort), closure)
            return node(".", *(ends if self.chance(0.7) else ends[::-1]))
        if not reflexive:
            return node("^", step)
        return self.rng.choice(
            [
                node("<:", rel(sort), node("*", step)),
                node(":>", node("*", step), self.side(sort)),
                node("-", step, node("iden")),
                node("&", node("^", step), node("iden")),
            ]
        )

    def comprehension(self, sorts: Sorts, depth: int) -> Expr:
        """The second domain may depend on the first variable."""
        names, domains = [self.fresh() for _ in sorts], []
        inner = replace(self, room=self.room - len(sorts))
        for name, sort in zip(names, sorts):
            domains.append(inner.leaf((sort,)) if self.chance(0.5) else self.signature(sort))
            inner = inner.having(name, (sort,))
        body = self.enclosed(lambda: inner.formula(depth - 1))
        return Expr("set" if len(sorts) == 1 else "pairs", (*domains, body), " ".join(names))

    def expr(self, sorts: Sorts, depth: int) -> Expr:
        if depth <= 0:
            return self.leaf(sorts)

        def sub(wanted: Sorts = sorts) -> Expr:
            return self.expr(wanted, depth - self.rng.choice([1, 2]))

        made = None
        nests = bool(self.variables or self.state) and self.chance(0.4)
        match op := self.rng.choice(NESTING if nests else OPERATORS):
            case "+" | "&" | "-":
                made = node(op, sub(), sub())
            case "++" if len(sorts) > 1:
                made = node(op, sub(), sub())
            case "<:":
                made = node(op, sub(sorts[:1]), sub())
            case ":>":
                made = node(op, sub(), sub(sorts[-1:]))
            case "->" if len(sorts) > 1:
                made = node(op, sub(sorts[:1]), sub(sorts[1:]))
            case ".":
                steps = [t for t in self.views() if len(t.sorts) == 2 and t.sorts[1] == sorts[-1]]
                if steps:
                    step = self.rng.choice(steps)
                    made = node(op, sub(sorts[:-1] + step.sorts[:1]), step.expr)
            case "^":
                made = self.paths(sorts, depth)
            case "set" if len(sorts) <= self.room:
                made = self.comprehension(sorts, depth)
            case "if":
                otherwise = node("none") if len(sorts) == 1 and self.chance(0.2) else sub()
                made = node(op, self.formula(0), sub(), otherwise)
            case "let":
                made = self.let(lambda inner: inner.expr(sorts, depth - 1))
            case "call":
                made = self.call(sorts)
        return made or self.leaf(sorts)

    def numbers(self) -> list[Expr]:
        """Int parameters, and each Int field of a variable or summed over a set."""
        terms = self.scalars(INT)
        for relation in self.spec.relations.values():
            if not relation.numeric:
                continue
            values = self.read(relation, self.chance(self.after))
            if len(self.types(relation)) == 1:
                terms += [values, values]
                continue
            sort, name = self.spec.sort(relation.owner), self.fresh()
            terms.append(bind("sum", name, self.leaf((sort,)), node(".", var(name), values)))
            terms += [node(".", atom, values) for atom in self.scalars(sort)]
        return terms

    def integer(self, depth: int) -> Expr:
        if depth > 0 and self.chance(0.3):
            op = self.rng.choice(["plus", "plus", "minus", "mul"])
            return node(op, self.integer(depth - 1), self.operand())
        if (numbers := self.numbers()) and self.chance(0.65):
            return self.rng.choice(numbers)
        called = self.call((INT,)) if self.chance(0.3) else None
        return called or node("#", self.expr(self.rng.choice(self.views()).sorts, depth - 1))

    def operand(self) -> Expr:
        return number(self.rng.randrange(4)) if self.chance(0.6) else self.integer(0)

    def comparison(self) -> Expr:
        op = self.rng.choice(["<", "=<", "=<", ">", ">=", "=", "!="])
        return node(op, self.integer(1), self.operand())

    def atomic(self, depth: int) -> Expr:
        if self.counting and self.chance(0.3 if self.numbers() else 0.08):
            return self.comparison()
        if self.chance(0.15) and (called := self.call(())):
            return called
        view = self.rng.choice(self.views())
        subject = view.expr if self.chance(0.65) else self.expr(view.sorts, depth + 1)
        if all(map(self.scalars, view.sorts)) and self.chance(0.6):
            row = fold("->", [self.point(sort) for sort in view.sorts])
            return node(self.rng.choice(["in", "in", "not in"]), row, subject)
        if self.chance(0.5):
            return node(self.rng.choice(["no", "some", "some", "lone", "one"]), subject)
        op = self.rng.choice(["in", "in", "in", "=", "!=", "not in"])
        return node(op, subject, self.expr(view.sorts, depth))

    def quantified(self, op: str, make: Callable[[Scope], Expr]) -> Expr:
        name, sort = self.fresh(), self.rng.choice(self.sorts())
        domain = self.leaf((sort,)) if self.chance(0.6) else self.signature(sort)
        inner = self.having(name, (sort,))
        for _ in range(4):
            if mentions(body := make(inner), name):
                break
        return bind(op, name, domain, body)

    def formula(self, depth: int) -> Expr:
        def sub(scope: Scope = self) -> Expr:
            return scope.formula(depth - 1)

        if depth <= 0 or self.chance(0.2):
            return self.atomic(depth)
        match op := self.rng.choice(CONNECTIVES):
            case "or" | "and" | "implies" | "iff":
                return node(op, sub(), sub())
            case "not":
                return node(op, sub())
            case "if":
                return node(op, self.atomic(0), sub(), sub())
            case "let":
                return self.let(sub)
        return self.quantified(op, sub)

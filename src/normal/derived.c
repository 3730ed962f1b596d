#include "normal/derived.h"

#include "normal/match.h"
#include "normal/rewrite.h"
#include "normal/rules.h"
#include "normal/simplify.h"

enum {
    FEW_ROWS = 50 /* a group that can have no more is counted as cheaply as a tally is moved */
};

static bool is_tuple(const Formula *formula)
{
    return formula->kind == FORMULA_MEMBER && !formula->negated;
}

static Derived *derived_new(const Model *model, const char *label, Sig *owner, Sig *sort)
{
    Pool *pool = model->pool;
    int part_count = list_count(model->parts);
    Relation *relation = local_relation_new(
        pool, label, (Span){0}, 2, LIST_OF(pool, (&(Shape){2, {owner, sort}})), &part_count);
    relation->kind = RELATION_DERIVED;
    relation->owner = owner;
    relation->mutable = relation->functional = true;
    Derived *derived = POOL_NEW(pool, Derived);
    *derived = (Derived){.part = list_at(relation->parts, 0),
                         .atom = variable_new(pool, "atom", owner),
                         .value = variable_new(pool, "value", sort),
                         .sources = list_new(pool)};
    return derived;
}

static void add_source(Pool *pool, Derived *derived, DerivedSource source)
{
    list_add(derived->sources, POOL_COPY(pool, &source));
}

Formula *derived_is_stale(Pool *pool, const Derived *derived)
{
    Term *terms[] = {term_variable(pool, derived->atom), term_variable(pool, derived->value)};
    Formula *stored = formula_member(pool, derived->part, VIEW_BEFORE, terms);
    if (!derived->listing)
        return formula_unless(pool, derived->definition, stored);
    Formula *listed =
        formula_member(pool, derived->listing, VIEW_BEFORE, (Term *[]){terms[1], terms[0]});
    return formula_or(pool, formula_unless(pool, listed, stored),
                      formula_unless(pool, stored, listed));
}

/* ---- Copies ---- */

Derived *copy_new(const Model *model, Part *subset, Part *field)
{
    Pool *pool = model->pool;
    const Relation *relation = field->relation;
    Derived *copy = derived_new(model, relation->label, field->shape.columns[0]->sort,
                                field->shape.columns[1]->sort);
    Term *terms[] = {term_variable(pool, copy->atom), term_variable(pool, copy->value)};
    copy->title =
        pool_printf(pool, "the copy of %s for %s", relation->name, subset->relation->name);
    copy->subset = subset;
    copy->field = field;
    copy->definition = formula_and(pool, formula_member(pool, subset, VIEW_BEFORE, terms),
                                   formula_member(pool, field, VIEW_BEFORE, terms));
    Formula *always = formula_constant(pool, true);
    add_source(pool, copy, (DerivedSource){subset, 0, copy->atom, always, true});
    add_source(pool, copy, (DerivedSource){field, 0, copy->atom, always, true});
    return copy;
}

/* ---- Marks ---- */

/* Adds the parts in which the condition looks for the atom. */
static void add_parts(List *parts, const Variable *atom, const Formula *condition)
{
    if (condition->kind == FORMULA_MEMBER && term_as_variable(condition->terms[0]) == atom)
        list_add_new(parts, condition->part);
    if (condition->body)
        add_parts(parts, atom, condition->body);
    EACH(Formula, item, condition->items)
        add_parts(parts, atom, item);
}

/* Whether it holds of an atom that has no tuple. */
static bool holds_of_bare_atom(const Formula *condition)
{
    bool any = false, all = true;
    EACH(Formula, item, condition->items) {
        bool holds = holds_of_bare_atom(item);
        any |= holds;
        all &= holds;
    }
    return condition->kind == FORMULA_AND ? all : any || condition->negated;
}

Derived *mark_new(const Model *model, const char *label, Variable *atom, Formula *condition)
{
    Pool *pool = model->pool;
    Derived *mark = derived_new(model, label, atom->sort, model->integers);
    Part *extent = list_at(atom->sort->extent->parts, 0);
    Term *owner = term_variable(pool, atom);
    Term *value = term_aggregate(pool, TERM_SUM, list_new(pool), condition,
                                 term_number(pool, model->integers, 1));
    mark->title = pool_printf(pool, "the mark of each %s with `%s`", atom->sort->name, label);
    mark->atom = atom;
    mark->condition = condition;
    mark->definition = formula_and(
        pool, formula_member(pool, extent, VIEW_BEFORE, &owner),
        formula_equal(pool, term_variable(pool, mark->value), term_unchanged(pool, value)));
    List *parts = list_new(pool);
    add_parts(parts, atom, condition);
    if (holds_of_bare_atom(condition))
        list_add(parts, extent);
    EACH(Part, part, parts)
        add_source(
            pool, mark,
            (DerivedSource){part, 0, atom, formula_constant(pool, true), list_count(parts) == 1});
    return mark;
}

/* ---- Backlinks ---- */

Derived *backlink_new(const Model *model, Part *listing)
{
    Pool *pool = model->pool;
    const Relation *relation = listing->relation;
    const Sig *parents = listing->shape.columns[0], *children = listing->shape.columns[1];
    Derived *backlink =
        derived_new(model, pool_printf(pool, "%s of %s", parents->name, relation->label),
                    children->sort, parents->sort);
    Variable *parent = variable_new(pool, "parent", parents->sort);
    Term *pair[] = {term_variable(pool, parent), term_variable(pool, backlink->atom)};
    Term *value = term_aggregate(pool, TERM_MIN, LIST_OF(pool, parent),
                                 formula_member(pool, listing, VIEW_BEFORE, pair), NULL);
    backlink->title = pool_printf(pool, "the %s that is kept for each %s in %s", parents->name,
                                  children->name, relation->name);
    backlink->listing = listing;
    backlink->definition = formula_and(
        pool,
        formula_member(pool, list_at(children->sort->extent->parts, 0), VIEW_BEFORE, &pair[1]),
        formula_equal(pool, term_variable(pool, backlink->value), value));
    add_source(pool, backlink,
               (DerivedSource){listing, 1, backlink->atom, formula_constant(pool, true), true});
    return backlink;
}

/* ---- Recognising a tally ---- */

typedef struct {
    Rewriter rewriter;
    List *members; /* Formula */
    bool closure;
    const Sig *singleton;
    Term *replacement; /* for the atom of that */
} Walk;

static Formula *walk_formula(Rewriter *rewriter, Formula *formula)
{
    Walk *walk = (Walk *)rewriter;
    formula = rewrite_children(rewriter, formula);
    walk->closure |= formula->kind == FORMULA_REACH;
    if (formula->kind == FORMULA_MEMBER)
        list_add(walk->members, formula);
    return formula;
}

static Term *walk_term(Rewriter *rewriter, Term *term)
{
    const Walk *walk = (Walk *)rewriter;
    return term->kind == TERM_ATOM && term->sig == walk->singleton
               ? walk->replacement
               : rewrite_operands(rewriter, term);
}

static Walk walk_new(Pool *pool)
{
    return (Walk){.rewriter = {pool, walk_formula, walk_term}, .members = list_new(pool)};
}

/* Formula: its memberships. NULL if it has a closure, or reads what is not stored. */
static List *members_of(Pool *pool, Term *term)
{
    Walk walk = walk_new(pool);
    walk_term(&walk.rewriter, term);
    EACH(Formula, member, walk.members)
        if (member->part->relation->kind == RELATION_LOCAL)
            return NULL;
    return walk.closure ? NULL : walk.members;
}

/* Whether the conjunct only says that an atom exists, of which another has a tuple. */
static bool is_needless(const Formula *conjunct, const List *conjuncts)
{
    if (!is_tuple(conjunct) || conjunct->part->relation->kind != RELATION_EXTENT)
        return false;
    EACH(Formula, other, conjuncts)
        for (int i = 0; is_tuple(other) && i < other->term_count; i++)
            if (other->part->relation->kind != RELATION_EXTENT &&
                term_same(other->terms[i], conjunct->terms[0]) &&
                sig_within(other->part->shape.columns[i], conjunct->part->relation->owner))
                return true;
    return false;
}

static Term *plain_sum(Pool *pool, Term *term)
{
    term = term_unchanged(pool, term);
    if (term->kind != TERM_SUM)
        return term;
    List *conjuncts = formula_conjuncts(pool, term->body), *needed = list_new(pool);
    EACH(Formula, conjunct, conjuncts)
        if (!is_needless(conjunct, conjuncts))
            list_add(needed, conjunct);
    return term_aggregate(pool, TERM_SUM, term->variables, formula_join(pool, FORMULA_AND, needed),
                          term->a);
}

/* Whether it goes over atoms, and not just over the one value of a field. */
static bool is_over_many(Pool *pool, const Term *term)
{
    if (term->kind != TERM_SUM)
        return false;
    List *conjuncts = formula_conjuncts(pool, term->body);
    EACH(Variable, variable, term->variables) {
        bool fixed = variable->sort->kind != SIG_ATOMS;
        EACH(Formula, tuple, conjuncts)
            fixed |= is_tuple(tuple) && tuple->part->relation->functional &&
                     term_as_variable(tuple->terms[tuple->term_count - 1]) == variable;
        if (!fixed)
            return true;
    }
    return false;
}

/* Term: the atoms that the memberships are given, each once. */
static List *given_atoms(Pool *pool, const Term *term, const List *members)
{
    List *atoms = list_new(pool);
    EACH(Formula, member, members) {
        for (int i = 0; i < member->term_count; i++) {
            Term *atom = member->terms[i];
            bool given =
                atom->kind == TERM_ATOM || (atom->sort->kind == SIG_ATOMS &&
                                            list_has(term->summary.free, term_as_variable(atom)));
            EACH(Term, known, atoms)
                given &= !term_same(known, atom);
            if (given)
                list_add(atoms, atom);
        }
    }
    return atoms;
}

const Derived *tally_of(Pool *pool, const List *derived, Term *term, Term **owner)
{
    const List *members =
        list_count(derived) > 0 && is_over_many(pool, term) ? members_of(pool, term) : NULL;
    const List *atoms = given_atoms(pool, term, members);
    Term *plain = members ? plain_sum(pool, term) : NULL;
    EACH(Derived, tally, members ? derived : NULL) {
        const List *forms = tally->sum ? LIST_OF(pool, tally->stated, tally->sum) : NULL;
        const List *owners = tally->sole ? LIST_OF(pool, tally->sole) : atoms;
        EACH(Term, atom, owners) {
            if (atom->sort != tally->atom->sort)
                continue;
            *owner = atom;
            EACH(Term, form, forms)
                if (term_same(plain_sum(pool, term_substitute(pool, form, tally->atom, atom)),
                              plain))
                    return tally;
        }
    }
    return NULL;
}

/* ---- What a tally depends on ---- */

static void open_tuples(Pool *pool, Formula *formula, List *tuples)
{
    const List *conjuncts = formula_conjuncts(pool, formula);
    EACH(Formula, conjunct, conjuncts) {
        if (conjunct->kind == FORMULA_EXISTS && !conjunct->negated)
            open_tuples(pool, conjunct->body, tuples);
        else if (is_tuple(conjunct) && !conjunct->summary.costly)
            list_add(tuples, conjunct);
    }
}

/* Adds to `reached` each variable that the sum's tuples lead to from the owner, nearest first, and
 * to `paths` the tuples on the way. */
static void follow_tuples(Pool *pool, Variable *owner, const List *tuples, List *reached,
                          List *paths)
{
    list_add(reached, owner);
    list_add(paths, formula_constant(pool, true));
    EACH(Variable, from, reached)
        EACH(Formula, tuple, tuples)
            EACH(Variable, to, list_has(tuple->summary.free, from) ? tuple->summary.free : NULL)
                if (to->sort->kind == SIG_ATOMS && list_add_new(reached, to))
                    list_add(paths, formula_and(pool, list_at(paths, from_index), tuple));
}

/* If a change has cut the path from a changed tuple to its owner, then that change is nearer to the
 * owner, and finds it. So the paths need be followed only in the state after. */
static void find_sources(Pool *pool, Derived *tally)
{
    List *tuples = list_new(pool), *reached = list_new(pool), *paths = list_new(pool);
    Term *sum = term_unchanged(pool, tally->sum);
    open_tuples(pool, sum->body, tuples);
    follow_tuples(pool, tally->atom, tuples, reached, paths);
    const List *members = members_of(pool, sum);
    EACH(Formula, member, members) {
        DerivedSource source = {member->part, -1, NULL, NULL, false};
        EACH(Formula, tuple, tuples)
            source.needed |= tuple->part == member->part;
        int nearest = list_count(reached);
        for (int i = 0; i < member->term_count; i++) {
            int place = list_find(reached, term_as_variable(member->terms[i]));
            if (place >= 0 && place < nearest) {
                nearest = place;
                source.column = i;
            }
        }
        if (source.column >= 0) {
            Formula *path = list_at(paths, nearest);
            List *between = list_copy(pool, path->summary.free);
            source.key = list_at(reached, nearest);
            g_ptr_array_remove(between, source.key);
            g_ptr_array_remove(between, tally->atom);
            source.affected = formula_exists(pool, between, path);
        }
        add_source(pool, tally, source);
    }
}

/* ---- Choosing the tallies ---- */

typedef struct {
    Rewriter rewriter;
    const Model *model;
    const Rule *rule;
    List *tallies;
} Choice;

static bool is_count(const Term *sum)
{
    return sum->a->kind == TERM_NUMBER && sum->a->number == 1;
}

/* A sum that the fact works out only now and then might overflow where the spec does not. */
static bool is_always_needed(Pool *pool, const Rule *rule, const Formula *bound)
{
    const List *conjuncts = formula_conjuncts(pool, rule->violation);
    EACH(Formula, conjunct, conjuncts) {
        const Relation *relation = is_tuple(conjunct) ? conjunct->part->relation : NULL;
        if (conjunct != bound &&
            !(relation && (relation->kind == RELATION_EXTENT || relation->required)))
            return false;
    }
    return true;
}

/* A `one sig` that the comparison speaks of, or NULL. */
static Term *some_singleton(Pool *pool, Formula *bound)
{
    Walk walk = walk_new(pool);
    walk_formula(&walk.rewriter, bound);
    EACH(Formula, member, walk.members)
        if (member->terms[0]->kind == TERM_ATOM)
            return member->terms[0];
    return NULL;
}

static const char *subject_of(const List *members, bool counts)
{
    const Formula *named = list_at(members, counts ? 0 : list_count(members) - 1);
    EACH(Formula, member, counts ? members : NULL)
        if (named->part->relation->kind == RELATION_EXTENT)
            named = member;
    return named->part->relation->label;
}

static void add_tally(Choice *choice, Formula *bound, Term *sum)
{
    Pool *pool = choice->rewriter.pool;
    const List *members = members_of(pool, sum), *atoms = given_atoms(pool, sum, members);
    Term *owner = NULL, *other;
    EACH(Term, atom, atoms)
        if (list_count(sum->summary.free) > 0 ? atom->kind == TERM_VARIABLE : !owner)
            owner = atom;
    bool is_owned = owner != NULL;
    if (!owner && list_count(sum->summary.free) == 0)
        owner = some_singleton(pool, bound);
    if (!owner || list_count(members) == 0 || list_count(sum->summary.free) > 1 ||
        tally_of(pool, choice->tallies, sum, &other))
        return;

    const char *label = pool_printf(pool, "%s %s", subject_of(members, is_count(sum)),
                                    is_count(sum) ? "count" : "sum");
    Derived *tally = derived_new(choice->model, label, owner->sort, sum->sort);
    Walk walk = walk_new(pool);
    walk.singleton = is_owned ? owner->sig : NULL;
    Term *atom = walk.replacement = term_variable(pool, tally->atom);
    tally->stated = owner->variable ? term_substitute(pool, sum, owner->variable, atom)
                                    : walk_term(&walk.rewriter, sum);
    tally->sum = term_aggregate(
        pool, TERM_SUM, tally->stated->variables,
        simplify(pool, tally->stated->body, (Assumptions){.thorough = true}), tally->stated->a);
    if (!is_over_many(pool, tally->sum))
        return;
    tally->sole = is_owned ? NULL : owner;
    tally->title = pool_printf(pool, "the %s that is kept for %s", is_count(sum) ? "count" : "sum",
                               choice->rule->clause->title);
    tally->definition = formula_and(
        pool,
        is_owned ? formula_member(pool, list_at(owner->sort->extent->parts, 0), VIEW_BEFORE, &atom)
                 : formula_equal(pool, atom, owner),
        formula_equal(pool, term_variable(pool, tally->value), term_unchanged(pool, tally->sum)));
    find_sources(pool, tally);
    list_add(choice->tallies, tally);
}

static void add_sums(Pool *pool, List *sums, Term *term)
{
    if (is_over_many(pool, term)) {
        list_add(sums, term);
    } else if (term->kind == TERM_ADD || term->kind == TERM_SUBTRACT) {
        add_sums(pool, sums, term->a);
        add_sums(pool, sums, term->b);
    }
}

static Formula *choose_in(Rewriter *rewriter, Formula *formula)
{
    Choice *choice = (Choice *)rewriter;
    Pool *pool = rewriter->pool;
    if (!formula->summary.costly)
        return formula;
    bool orders = formula->kind == FORMULA_COMPARE && formula->comparison >= COMPARE_LESS;
    for (int side = 0; orders && side < 2; side++) {
        const Term *limit = formula->terms[!side];
        bool is_small = limit->kind == TERM_NUMBER && limit->number <= FEW_ROWS;
        List *sums = list_new(pool);
        add_sums(pool, sums, formula->terms[side]);
        EACH(Term, sum, sums)
            if (!sum->body->summary.fallible && !sum->a->summary.fallible &&
                (is_count(sum) ? !is_small : is_always_needed(pool, choice->rule, formula)))
                add_tally(choice, formula, sum);
    }
    return rewrite_children(rewriter, formula);
}

static Term *leave_term(G_GNUC_UNUSED Rewriter *rewriter, Term *term)
{
    return term;
}

List *find_tallies(const Program *program)
{
    const Model *model = program->model;
    Choice choice = {{model->pool, choose_in, leave_term}, model, NULL, list_new(model->pool)};
    EACH(Rule, rule, model->bare ? NULL : program->rules) {
        const Constraint *constraint = rule->clause->constraint;
        choice.rule = rule;
        if (constraint && !constraint->two_states)
            choose_in(&choice.rewriter, rule->violation);
    }
    return choice.tallies;
}

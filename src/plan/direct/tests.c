/* The tests that the forced changes leave no obstacle, and that the first candidate is the best.
 *
 * Most are asked of the state before, with the changes written into the formula. One with an
 * aggregate or a closure would be slow that way, so it is asked of the tables after the writes,
 * for the bindings that the changes can have touched. */
#include "normal/match.h"
#include "normal/rewrite.h"
#include "normal/rules.h"
#include "plan/direct/sketch.h"
#include "plan/search/effects.h"

typedef struct {
    Rewriter rewriter;
    const Sketch *sketch;
    bool written; /* the formula being visited reads something that is written */
} Surviving;

/* Whether one of the tests fails wherever the formula holds. */
static bool is_covered(const Sketch *s, const List *steps, Formula *formula)
{
    Assumptions given = {.facts = formula_conjuncts(s->pool, formula)};
    EACH(Formula, fact, given.facts)
        if (fact->kind == FORMULA_EXISTS && !fact->negated)
            list_add_all(
                (List *)given.facts,
                formula_conjuncts(s->pool, formula_open(s->pool, fact, list_new(s->pool))));
    EACH(DirectStep, other, steps)
        if (other->kind == DIRECT_TEST &&
            formula_is(simplify(s->pool, other->formula, given), true))
            return true;
    return false;
}

void add_test(Sketch *s, DirectStep *test)
{
    Formula *formula = simplified(s, test->formula);
    if (given_up(s) || is_unsatisfiable(s, formula))
        return;
    /* Another candidate might pass. */
    if (test->failure == FAILURE_IMPOSSIBLE && !follows_declared(s) &&
        mentions_choice(s, &formula->summary))
        test->failure = FAILURE_UNDECIDED;
    test->formula = test->failure < FAILURE_IMPOSSIBLE ? with_fields_read(s, formula)
                                                       : with_values_read(s, formula);
    if (is_unsatisfiable(s, test->formula) || is_covered(s, s->direct->steps, test->formula))
        return;
    list_add(s->direct->steps, test);
    if (formula_is(formula, true) || formula_is(test->formula, true)) {
        if (test->failure == FAILURE_UNDECIDED && follows_declared(s))
            give_up_for_choice(s, test->clause);
        return;
    }
    List *established = formula_conjuncts(s->pool, formula_not(s->pool, formula));
    list_add_all(established, formula_conjuncts(s->pool, formula_not(s->pool, test->formula)));
    list_add_all(s->facts, established);
}

static void note_written(const Formula *member, Polarity polarity, void *data)
{
    Surviving *surviving = data;
    (void)polarity;
    surviving->written |= member->part->relation->fresh ||
                          is_changed(surviving->sketch, member->part, true) ||
                          is_changed(surviving->sketch, member->part, false);
}

static bool has_open_value(const Formula *formula)
{
    EACH(Variable, variable, formula->summary.free)
        if (variable->argument < 0 && !variable->sort->extent)
            return true;
    return false;
}

static Term *keep_term(Rewriter *rewriter, Term *term)
{
    (void)rewriter;
    return term;
}

static Term *term_in_view_after(Rewriter *rewriter, Term *term)
{
    return rewrite_operands(rewriter, term);
}

/* What is not written stays in the view before, where its fields and keys are known. */
static Formula *in_view_after(Rewriter *rewriter, Formula *formula)
{
    const Sketch *s = ((Surviving *)rewriter)->sketch;
    const Part *part = formula->part;
    if (formula->kind == FORMULA_MEMBER && part->relation->kind != RELATION_LOCAL) {
        bool fixed = !is_changed(s, part, true) && !is_changed(s, part, false);
        formula = formula_in_view(rewriter->pool, formula, fixed ? VIEW_BEFORE : VIEW_AFTER);
    }
    return rewrite_children(rewriter, formula);
}

static Formula *after_writes(const Sketch *s, Formula *formula)
{
    return in_view_after(
        &(&(Surviving){{s->pool, in_view_after, term_in_view_after}, s, false})->rewriter, formula);
}

/* What is sure to hold of the tables after the writes, wherever the formula held. */
static Formula *surviving(Rewriter *rewriter, Formula *formula)
{
    Surviving *self = (Surviving *)rewriter;
    Pool *pool = rewriter->pool;
    if (formula->items || (!formula->negated && (formula->body || formula->edges)))
        return rewrite_children(rewriter, formula);
    self->written = false;
    bool tuple = formula->kind == FORMULA_MEMBER && !formula->negated;
    if (tuple) {
        for (int i = 0; i < formula->term_count; i++)
            term_visit(formula->terms[i], POLARITY_BOTH, note_written, self);
        self->written |=
            formula->part->relation->fresh || is_changed(self->sketch, formula->part, false);
    } else {
        formula_visit(formula, POLARITY_BOTH, note_written, self);
    }
    /* A test on a value is dropped too, since what ranged the value may have been. */
    bool ranges =
        tuple || (formula->kind == FORMULA_COMPARE && formula->comparison == COMPARE_EQUAL);
    if (self->written || formula->summary.fallible || (!ranges && has_open_value(formula)))
        return formula_constant(pool, true);
    return formula;
}

/* The tuples of a change, with the bindings in the place of new atoms that are made for them. */
static Formula *touched_tuples(Sketch *s, const Change *change, Term *const *columns)
{
    Formula *touched = among_rows(s->pool, &change->rows, change->part->shape.arity, columns);
    EACH(NewAtoms, atoms, s->new_atoms) {
        for (int i = 0; atoms->relation && i < change->part->shape.arity; i++) {
            if (columns[i]->sort != atoms->sig->sort || !change->insert)
                continue;
            /* The tuple is in its table by then, and that leads to the atom. */
            Formula *stored = formula_member(s->pool, change->part, VIEW_AFTER, columns);
            return formula_and(s->pool, with_fields_read(s, touched), stored);
        }
    }
    return with_fields_read(s, touched);
}

/* Leaves out the conjuncts that tie nothing to anything else. */
static Formula *without_loose_ends(const Sketch *s, Formula *formula, const List *kept)
{
    List *conjuncts = list_new(s->pool), *given = formula_conjuncts(s->pool, formula);
    EACH(Formula, conjunct, given) {
        bool nested = conjunct->kind == FORMULA_EXISTS && !conjunct->negated;
        list_add_all(conjuncts, formula_conjuncts(s->pool, nested ? formula_open(s->pool, conjunct,
                                                                                 list_new(s->pool))
                                                                  : conjunct));
    }
    for (int i = 0; i < list_count(conjuncts); i++) {
        const Formula *conjunct = list_at(conjuncts, i);
        int ties =
            conjunct->kind == FORMULA_MEMBER && conjunct->part->relation->kind != RELATION_LOCAL
                ? 0
                : 2;
        for (int column = 0; column < conjunct->term_count; column++) {
            Variable *variable = term_as_variable(conjunct->terms[column]);
            bool tied = !variable || variable->argument >= 0 || list_has(kept, variable);
            EACH(Formula, other, conjuncts)
                tied |= other != conjunct && list_has(other->summary.free, variable);
            ties += tied;
        }
        if (ties < 2) {
            g_ptr_array_remove_index(conjuncts, (guint)i);
            i = -1;
        }
    }
    return formula_join(s->pool, FORMULA_AND, conjuncts);
}

/* Simplifies a test after the writes with the tuples that are always inserted. */
static Formula *with_writes_known(Sketch *s, Formula *formula)
{
    int facts = list_count(s->facts);
    EACH(Forced, forced, s->forced) {
        const Change *change = &forced->change;
        Formula *tuple = formula_member(s->pool, change->part, VIEW_AFTER, change->rows.terms);
        if (change->insert && formula_is(change->rows.formula, true) && !tuple->summary.fallible &&
            !tuple->summary.costly)
            list_add(s->facts, tuple);
    }
    formula = simplified(s, formula);
    g_ptr_array_set_size(s->facts, facts);
    return formula;
}

static bool is_declared(const Sketch *s, const Rule *rule)
{
    const Constraint *constraint = rule->clause->constraint;
    int rules = 0, checks = 0;
    EACH(Rule, other, s->plan->program->rules)
        rules += other->clause->constraint == constraint;
    EACH(Table, table, s->layout->tables)
        EACH(RowCheck, check, table->checks)
            checks += check->constraint == constraint;
    return checks == rules;
}

static void foresee(Sketch *s, DirectStep *test)
{
    if (list_count(s->action->choices) > 0)
        test->failure = FAILURE_UNDECIDED;
    if (!is_unsatisfiable(s, test->formula) && !is_covered(s, s->direct->foreseen, test->formula))
        list_add(s->direct->foreseen, test);
}

static void add_late_test(Sketch *s, const Suspicion *suspicion, Term *const *columns)
{
    Pool *pool = s->pool;
    const Rule *rule = suspicion->rule;
    Formula *formula = rule->violation;
    if (list_count(rule->variables) > 0) {
        Surviving after = {{pool, surviving, keep_term}, s, false};
        Formula *near = formula_and(pool, touched_tuples(s, &suspicion->cause->change, columns),
                                    suspicion->trigger->path);
        near = simplified(s, after_writes(s, surviving(&after.rewriter, near)));
        near = without_loose_ends(s, near, rule->variables);
        List *inner = open_variables(pool, &near->summary);
        EACH(Variable, variable, rule->variables)
            g_ptr_array_remove(inner, variable);
        formula = closed(pool, formula_and(pool, formula_exists(pool, inner, near), formula));
    }
    formula = with_writes_known(s, with_fields_read(s, after_writes(s, formula)));
    Failure failure = list_count(s->action->choices) > 0 ? FAILURE_UNDECIDED : suspicion->failure;
    EACH(DirectStep, other, s->late_tests) {
        List one = {.pdata = (void *[]){other}, .len = 1};
        if (other->clause == rule->clause && is_covered(s, &one, formula)) {
            other->failure = MAX(other->failure, failure);
            return;
        }
    }
    DirectStep *test = test_new(pool, failure, rule->clause, formula);
    test->declared = is_declared(s, rule);
    List wider = {.pdata = (void *[]){test}, .len = 1};
    for (int i = list_count(s->late_tests); i-- > 0;) {
        const DirectStep *other = list_at(s->late_tests, i);
        if (other->clause == rule->clause && is_covered(s, &wider, other->formula)) {
            test->failure = MAX(test->failure, other->failure);
            g_ptr_array_remove_index(s->late_tests, (guint)i);
        }
    }
    if (!formula_is(formula, false))
        list_add(s->late_tests, test);
}

/* An earlier test that only leaves the call to the search rules nothing out here. */
static void note_open(Sketch *s, const Suspicion *suspicion, Formula *obstacle)
{
    Sketch certain = *s;
    certain.facts = s->certainties;
    if (!obstacle->summary.costly && is_unsatisfiable(&certain, obstacle))
        return;
    OpenRule *open = POOL_NEW(s->pool, OpenRule);
    *open = (OpenRule){suspicion->rule, suspicion->trigger ? suspicion->trigger->conjunct : NULL};
    list_add(s->open_rules, open);
}

/* Whether a test after the writes could find the bindings that the change has touched. A refusal
 * there could not go on to the next alternative either. */
static bool can_wait(const Sketch *s, const Forced *cause)
{
    if (!follows_declared(s))
        return true;
    return list_count(s->action->choices) == 0 && !cause->cascade &&
           list_count(open_variables(s->pool, &cause->change.rows.terms[0]->summary)) == 0;
}

void test_suspicion(Sketch *s, const Suspicion *suspicion)
{
    Pool *pool = s->pool;
    const Rule *rule = suspicion->rule;
    const Trigger *trigger = suspicion->trigger;
    const Constraint *constraint = rule->clause->constraint;
    Term *columns[MAX_ARITY];
    for (int i = 0; trigger && i < trigger->part->shape.arity; i++)
        columns[i] = term_variable(pool, trigger->columns[i]);

    List *conjuncts = formula_conjuncts(pool, rule->violation);
    Formula *cause = rule->initial;
    if (list_count(rule->variables) == 0 && !(trigger && trigger->direct)) {
        cause = formula_constant(pool, true);
    } else if (trigger) {
        g_ptr_array_remove(conjuncts, (void *)trigger->conjunct);
        list_add(conjuncts, trigger->path);
        cause = changed_by(s, &suspicion->cause->change, columns);
    }
    Formula *left = formula_join(pool, FORMULA_AND, conjuncts);
    left = through_changes(s, left->summary.after ? left : with_fields_read(s, left));
    Formula *early = closed(pool, formula_and(pool, cause, left));
    if (suspicion->failure == FAILURE_UNDECIDED && !follows_declared(s))
        note_open(s, suspicion, early);
    /* A key would refuse the write before a later test could name the fact. */
    bool late = trigger && constraint && !layout_has_key_for(s->layout, rule) &&
                constraint->kind == CONSTRAINT_FACT && !constraint->two_states &&
                rule->violation->summary.costly && can_wait(s, suspicion->cause) &&
                !keeps_total(s, rule) && !is_tallied(s, rule);
    if (late && is_declared(s, rule))
        foresee(s, test_new(pool, FAILURE_IMPOSSIBLE, rule->clause, simplified(s, early)));
    /* A path along a closure may use edges that are gone after the writes. */
    late = late && (trigger->direct || !trigger->path->summary.costly);
    if (late && (is_declared(s, rule) || !needs_only_fields(s, early)))
        add_late_test(s, suspicion, columns);
    else
        add_test(s, test_new(pool, suspicion->failure, rule->clause, early));
}

static Formula *any_tuple(const Sketch *s, const Change *change, Term **columns)
{
    fresh_tuple(s->pool, &change->part->shape, list_new(s->pool), columns);
    return changed_by(s, change, columns);
}

void test_scope(Sketch *s, const Change *change)
{
    const Parameter *state = s->action->state;
    Term *columns[MAX_ARITY] = {0};
    Formula *changed = any_tuple(s, change, columns);
    const char *title = pool_printf(s->pool, "the rule that only `%s` changes", state->name);
    Formula *other = formula_compare(s->pool, COMPARE_UNEQUAL, columns[0],
                                     term_variable(s->pool, state->scalar));
    add_test(s, test_new(s->pool, FAILURE_IMPOSSIBLE,
                         clause_new(s->pool, NULL, title, state->span, title),
                         closed(s->pool, formula_and(s->pool, changed, other))));
}

static bool depends_on_choice(const Sketch *s, const Change *change)
{
    bool depends = mentions_choice(s, &change->rows.formula->summary);
    for (int i = 0; i < change->part->shape.arity; i++)
        depends |= mentions_choice(s, &change->rows.terms[i]->summary);
    return depends;
}

static bool is_one_tuple(const Change *change)
{
    uint32_t fixed = 0;
    for (int i = 0; i < change->part->shape.arity; i++) {
        bool open = false;
        EACH(Variable, variable, change->rows.variables)
            open |= list_has(change->rows.terms[i]->summary.free, variable);
        fixed |= (uint32_t)!open << i;
    }
    const Relation *relation = change->part->relation;
    for (int i = 0; !change->insert && i < relation->key_count; i++)
        if ((relation->keys[i] & ~fixed) == 0)
            return true;
    return fixed == (1U << relation->arity) - 1;
}

/* The first candidate is the best if no other saves a change that it makes. Two changes to one
 * part could also save by being the same tuple. */
static void test_choice(Sketch *s, const Forced *forced)
{
    Pool *pool = s->pool;
    const Change *change = &forced->change;
    Term *columns[MAX_ARITY];
    Formula *changes = any_tuple(s, change, columns), *saves = formula_constant(pool, false);
    EACH(Forced, other, s->forced)
        if (other != forced && other->change.part == change->part &&
            other->change.insert == change->insert)
            saves = formula_or(
                pool, saves,
                closed(pool, formula_and(pool, changes, changed_by(s, &other->change, columns))));
    Formula *made = closed(pool, changes);
    saves = for_some_candidate(s, formula_or(pool, formula_not(pool, made), saves));
    add_test(s, test_new(pool, FAILURE_UNDECIDED, s->action->choice,
                         is_one_tuple(change) ? formula_and(pool, made, saves) : made));
}

void test_changes(Sketch *s)
{
    s->certainties = list_copy(s->pool, s->facts);
    EACH(Forced, forced, s->forced)
        if (s->action->state)
            test_scope(s, &forced->change);
    EACH(DirectStep, conflict, s->conflicts)
        add_test(s, conflict);
    /* A certain refusal goes before a test that would leave it to the search. */
    for (Failure failure = FAILURE_IMPOSSIBLE; failure <= FAILURE_UNDECIDED; failure++)
        EACH(Suspicion, suspicion, s->suspicions)
            if (suspicion->failure == failure && !given_up(s))
                test_suspicion(s, suspicion);
    EACH(Forced, forced, s->forced)
        if (depends_on_choice(s, &forced->change))
            test_choice(s, forced);
}

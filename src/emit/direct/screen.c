/* Gives a shortcut one cheap test in the place of several that look for tuples of one kind.
 *
 * If the shared *screen* finds no such tuple, those tests pass, and otherwise the shortcut gives
 * up. The other tests between them join it in one statement. So all are made on one snapshot, which
 * is one of the ways in which the plan's own order could have run. */
#include "emit/direct/builder.h"
#include "normal/match.h"
#include "normal/rewrite.h"

/* The tuples of a part with given scalars in some columns. */
typedef struct {
    const Formula *member;
    unsigned fixed; /* those columns, as bits */
} Pattern;

static bool is_scalar(const Term *term)
{
    const Variable *variable = term_as_variable(term);
    return variable && variable->argument >= 0 && !variable->fresh;
}

/* Whether an index starts with just the fixed columns, or has no other. */
static bool is_indexed(const Builder *b, Pattern pattern)
{
    const Placement *place = layout_place(b->layout, pattern.member->part);
    List *indexes = list_copy(b->pool, place->table->indexes);
    list_add(indexes, place->table->primary_key);
    EACH(Index, index, indexes) {
        unsigned leading = 0;
        EACH(Column, column, index->columns) {
            for (int i = 0; i < pattern.member->term_count; i++)
                leading |= (unsigned)(place->columns[i] == column) << i;
            if (leading == pattern.fixed)
                return true;
        }
        if (leading != 0 && (leading & ~pattern.fixed) == 0)
            return true;
    }
    return false;
}

/* Adds the stored tuples without which the formula is false. */
static void add_required(const Builder *b, const Formula *formula, List *members)
{
    if (formula->negated)
        return;
    if (formula->kind == FORMULA_EXISTS)
        add_required(b, formula->body, members);
    EACH(Formula, item, formula->kind == FORMULA_AND ? formula->items : NULL)
        add_required(b, item, members);
    if (formula->kind == FORMULA_MEMBER && formula->part->relation->kind != RELATION_LOCAL &&
        layout_place(b->layout, formula->part)->kind == STORED_AS_TABLE)
        list_add(members, formula);
}

static bool requires(const Builder *b, const Formula *formula, Pattern pattern)
{
    List *members = list_new(b->pool);
    add_required(b, formula, members);
    EACH(Formula, member, members) {
        bool fits = member->part == pattern.member->part;
        for (int i = 0; fits && i < member->term_count; i++)
            fits =
                !(pattern.fixed >> i & 1) || term_same(member->terms[i], pattern.member->terms[i]);
        if (fits)
            return true;
    }
    return false;
}

/* The pattern that most of the tests require. It has no member unless two do. */
static Pattern best_pattern(const Builder *b, const List *tests)
{
    Pattern best = {0};
    int most = 1;
    List *members = list_new(b->pool);
    EACH(DirectStep, test, tests)
        add_required(b, test->formula, members);
    EACH(Formula, member, members) {
        Pattern pattern = {member, 0};
        for (int i = 0; i < member->term_count; i++)
            pattern.fixed |= (unsigned)is_scalar(member->terms[i]) << i;
        int count = 0;
        EACH(DirectStep, test, tests)
        count += requires(b, test->formula, pattern);
        if (count > most && is_indexed(b, pattern)) {
            best = pattern;
            most = count;
        }
    }
    return best;
}

static Formula *has_tuple(Pool *pool, Pattern pattern)
{
    Part *part = pattern.member->part;
    Term *terms[MAX_ARITY];
    List *others = list_new(pool);
    for (int i = 0; i < part->shape.arity; i++) {
        terms[i] = pattern.member->terms[i];
        if (pattern.fixed >> i & 1)
            continue;
        list_add(others, variable_new(pool, "any", terms[i]->sort));
        terms[i] = term_variable(pool, list_at(others, list_count(others) - 1));
    }
    return formula_exists(pool, others, formula_member(pool, part, VIEW_BEFORE, terms));
}

/* The last steps before the first write, as far back as they are tests or values. */
static List *last_tests_and_values(const Builder *b)
{
    List *run = list_new(b->pool);
    EACH(DirectStep, step, b->steps) {
        if (step_is_write(step))
            return run;
        bool fits = step->kind == DIRECT_VALUE ||
                    (step->kind == DIRECT_TEST && step->failure != FAILURE_INVALID);
        if (fits)
            list_add(run, step);
        else
            g_ptr_array_set_size(run, 0);
    }
    return NULL;
}

/* A value that counts the screen's tuples is 0. */
static void settle_value(Builder *b, const DirectStep *value, Pattern pattern)
{
    if (value->term->kind != TERM_SUM || !requires(b, value->term->body, pattern))
        return;
    g_ptr_array_remove(b->steps, (void *)value);
    b->arguments[value->variable->argument] = "0";
}

void screen_tests(Builder *b)
{
    Pool *pool = b->pool;
    List *run = last_tests_and_values(b), *tests = list_new(pool), *failures = list_new(pool);
    EACH(DirectStep, step, run)
        if (step->kind == DIRECT_TEST)
            list_add(tests, step);
    Pattern pattern = best_pattern(b, tests);
    if (!pattern.member)
        return;
    list_add(failures, has_tuple(pool, pattern));
    EACH(DirectStep, test, tests)
        if (!requires(b, test->formula, pattern))
            list_add(failures, test->formula);
    DirectStep *screen = POOL_NEW(pool, DirectStep);
    *screen = (DirectStep){.kind = DIRECT_TEST,
                           .failure = FAILURE_UNDECIDED,
                           .formula = formula_join(pool, FORMULA_OR, failures)};
    for (int i = list_count(run); i-- > 0;) {
        const DirectStep *step = list_at(run, i);
        if (step->kind == DIRECT_VALUE)
            screen->formula = formula_substitute(pool, screen->formula, step->variable, step->term);
    }
    g_ptr_array_insert(b->steps, list_find(b->steps, list_at(run, 0)), screen);
    EACH(DirectStep, step, run) {
        if (step->kind == DIRECT_TEST)
            g_ptr_array_remove(b->steps, step);
        else
            settle_value(b, step, pattern);
    }
    b->screen = screen;
}

/* The values that the writes need come with it. On MySQL the subqueries of an IF would each read
 * the latest data. */
void add_screen(Builder *b)
{
    SqlRows passed = rows_of_formula(b, NULL, formula_not(b->pool, b->screen->formula));
    Instruction *read = add_instruction(b, DO_READ, g_strchug(pool_strdup(b->pool, passed.from)));
    for (int i = list_find(b->steps, b->screen) + 1; !step_is_write(list_at(b->steps, i)); i++) {
        const DirectStep *value = list_at(b->steps, i);
        bool needs_another = false;
        EACH(Variable, variable, value->term->summary.free)
            needs_another |=
                list_find(b->steps, definition_of(b, variable)) > list_find(b->steps, b->screen);
        if (!needs_another && list_has(b->live, value->variable)) {
            list_add(b->done, value->variable);
            list_add(read->values, value_of(b, value->term));
            list_add(read->targets, slot_of(b, value->variable));
        }
    }
    List *outer = open_if(b, DO_IF_FEWER, NULL, 1);
    add_failure(b, FAILURE_UNDECIDED, 0, "the screen has found a tuple");
    b->out = outer;
}

/* Each scope is joined greedily: next comes the table whose best index narrows it most. */
#include "plan/direct/paths.h"

#include "normal/match.h"
#include "normal/range.h"
#include "plan/direct/bounds.h"
#include "plan/direct/scopes.h"

enum {
    ONE_ROW = 1000 /* the score of a key; otherwise 2 for each equation, and 1 for a range */
};

typedef struct {
    Pool *pool;
    const Direct *direct;
    const Layout *layout;
    List *paths;
    const Scope *scope;
    List *open;    /* Variable: without a value so far */
    List *members; /* Formula: of the rows that are yet to be found */
} Joining;

/* What is known of one row. */
typedef struct {
    const Formula *member;
    const Table *table;
    List *equal, *ranged; /* Column */
    const List *index;
    int used, score;
} Lookup;

static bool is_known(const Joining *j, const Term *term)
{
    EACH(Variable, variable, term->summary.free)
        if (list_has(j->open, variable))
            return false;
    return true;
}

/* A field is taken from its copy, where the scope has the row of that. */
static const Placement *place_of(const Joining *j, const Formula *member)
{
    EACH(Derived, copy, j->layout->derived)
        EACH(Formula, other, copy->field == member->part ? j->scope->conjuncts : NULL)
            if (is_stored_tuple(other) && other->part == copy->subset &&
                term_same(other->terms[0], member->terms[0]))
                return layout_place(j->layout, copy->part);
    return layout_place(j->layout, member->part);
}

static bool same_row(const Joining *j, const Formula *a, const Formula *b)
{
    const Table *table = place_of(j, a)->table;
    return a == b || ((table->sig || list_count(table->derived) > 0) &&
                      table == place_of(j, b)->table && term_same(a->terms[0], b->terms[0]));
}

/* The row's column that `source`, which may be NULL, ends with; or NULL. */
static const Column *column_of(const Joining *j, const Lookup *lookup, const Formula *source)
{
    if (!source || !is_stored_tuple(source) || !same_row(j, lookup->member, source))
        return NULL;
    return place_of(j, source)->columns[source->term_count - 1];
}

static void note_comparisons(const Joining *j, Lookup *lookup)
{
    EACH(Formula, item, j->scope->conjuncts) {
        for (int side = 0; item->kind == FORMULA_COMPARE && side < 2; side++) {
            const Column *column = column_of(j, lookup, scope_source(j->scope, item->terms[side]));
            if (column && is_known(j, item->terms[!side]) && item->comparison != COMPARE_UNEQUAL)
                list_add_new(item->comparison == COMPARE_EQUAL ? lookup->equal : lookup->ranged,
                             column);
        }
    }
    const Column *extreme = column_of(j, lookup, scope_extreme(j->pool, j->scope));
    if (extreme)
        list_add_new(lookup->ranged, extreme);
}

static void try_index(Lookup *lookup, const List *columns, bool unique)
{
    int equal = 0;
    while (equal < list_count(columns) && list_has(lookup->equal, list_at(columns, equal)))
        equal++;
    bool whole = equal == list_count(columns);
    bool ranged = !whole && list_has(lookup->ranged, list_at(columns, equal));
    int score = unique && whole ? ONE_ROW : 2 * equal + ranged;
    if (score <= lookup->score)
        return;
    lookup->index = columns;
    lookup->used = equal + ranged;
    lookup->score = score;
}

static Lookup lookup_of(const Joining *j, const Formula *member)
{
    const Table *table = place_of(j, member)->table;
    Lookup lookup = {member, table, list_new(j->pool), list_new(j->pool), NULL, 0, 0};
    EACH(Formula, other, j->members) {
        const Placement *place = place_of(j, other);
        for (int i = 0; same_row(j, member, other) && i < other->term_count; i++)
            if (is_known(j, other->terms[i]))
                list_add_new(lookup.equal, place->columns[i]);
    }
    note_comparisons(j, &lookup);
    try_index(&lookup, table->primary_key->columns, true);
    EACH(Index, index, table->indexes)
        try_index(&lookup, index->columns, index->unique);
    EACH(FactKey, key, table->keys)
        if (!key->mark ||
            list_has(lookup.equal, layout_place(j->layout, key->mark->part)->columns[1]))
            try_index(&lookup, key->columns, true);
    if (table->sig && sig_has_fixed_atoms(table->sig))
        lookup.score = ONE_ROW;
    return lookup;
}

/* Marks the row as found, with the variables that it and then equations give values to. */
static void take_row(Joining *j, const Formula *member)
{
    for (int i = list_count(j->members); member && i-- > 0;) {
        if (!same_row(j, member, list_at(j->members, i)))
            continue;
        const Formula *found = g_ptr_array_remove_index(j->members, (guint)i);
        EACH(Variable, variable, found->summary.free)
            g_ptr_array_remove(j->open, variable);
    }
    List *known = list_new(j->pool), *others = list_new(j->pool);
    EACH(Formula, item, j->scope->conjuncts) {
        if (!is_stored_tuple(item))
            list_add(others, item);
        EACH(Variable, variable, item->summary.free)
            if (!list_has(j->open, variable))
                list_add_new(known, variable);
    }
    const List *ranged = ranged_by(j->pool, formula_join(j->pool, FORMULA_AND, others), known);
    EACH(Variable, variable, ranged)
        g_ptr_array_remove(j->open, variable);
}

/* Whether rows that the index gives may yet be dropped, by a column or by another table. */
static bool is_filtered(const Joining *j, const Lookup *lookup)
{
    if (list_count(lookup->equal) + list_count(lookup->ranged) > lookup->used)
        return true;
    EACH(Formula, item, j->scope->conjuncts) {
        bool tests = is_stored_tuple(item)
                         ? list_has(j->members, item) && !same_row(j, lookup->member, item) &&
                               item->part->relation->kind != RELATION_EXTENT &&
                               j->scope->kind != SCOPE_ROWS
                         : item->negated;
        EACH(Variable, variable, tests ? lookup->member->summary.free : NULL)
            if (list_has(j->open, variable) && list_has(item->summary.free, variable))
                return true;
    }
    return false;
}

/* Whether it takes only the rows that share the least or the greatest value of a column. */
static bool is_at_extreme(const Joining *j, const Lookup *lookup)
{
    EACH(Formula, item, j->scope->conjuncts) {
        bool equation = item->kind == FORMULA_COMPARE && item->comparison == COMPARE_EQUAL;
        const Term *last = item->term_count > 0 ? item->terms[item->term_count - 1] : NULL;
        const Formula *source = equation ? scope_source(j->scope, item->terms[0]) : item;
        int place = last && last->kind >= TERM_MIN
                        ? list_find(lookup->index, column_of(j, lookup, source))
                        : -1;
        if (place >= 0 && place < lookup->used)
            return true;
    }
    return false;
}

static const char *rows_text(Pool *pool, const Lookup *lookup)
{
    GString *text = pool_string(pool);
    g_string_printf(text, "%s %s", lookup->used > 0 ? "the rows of" : "all of",
                    lookup->table->name);
    for (int i = 0; i < lookup->used; i++) {
        const Column *column = list_at(lookup->index, i);
        g_string_append_printf(text, " %s %s %s", i == 0 ? "with" : "and",
                               list_has(lookup->equal, column) ? "one" : "a range of",
                               column->name);
    }
    return text->str;
}

static const char *growth_of(const Joining *j, const Lookup *lookup)
{
    const Scope *scope = j->scope;
    if (scope->kind == SCOPE_EDGE)
        return pool_printf(j->pool, "follows a path through %s to its end", lookup->table->name);
    if (lookup->score == ONE_ROW || is_at_extreme(j, lookup))
        return NULL;
    /* Rows that agree on several columns are taken to be few. */
    const char *verb = lookup->score < 4 && is_filtered(j, lookup) ? "looks through" : NULL;
    if (scope->kind == SCOPE_ROWS && lookup->used == 0)
        verb = "reads";
    if (scope->term && scope->term->kind == TERM_SUM && !scope->bounded)
        verb = scope->term->a->kind == TERM_NUMBER ? "counts" : "adds up";
    else if (scope->term && scope->term->kind != TERM_SUM && lookup->score % 2 == 0)
        verb = "looks through";
    return verb ? pool_printf(j->pool, "%s %s", verb, rows_text(j->pool, lookup)) : NULL;
}

/* A tally is read until the first write. */
static const Table *tally_table(const Joining *j, const Scope *scope)
{
    Term *owner;
    bool written = false;
    EACH(DirectStep, step, j->direct->steps)
        written |= step_is_write(step) && step_index <= list_find(j->direct->steps, scope->step);
    const Derived *tally = scope->term && !written
                               ? tally_of(j->pool, j->layout->derived, (Term *)scope->term, &owner)
                               : NULL;
    return tally ? layout_place(j->layout, tally->part)->table : NULL;
}

static void join_scope(const Scope *scope, void *data)
{
    Joining *j = data;
    const Table *owners = tally_table(j, scope);
    if (owners) {
        AccessPath path = {scope->step, owners, owners->primary_key->columns, 1, NULL};
        list_add(j->paths, POOL_COPY(j->pool, &path));
        return;
    }
    j->scope = scope;
    j->open = list_copy(j->pool, scope->open);
    j->members = list_new(j->pool);
    EACH(Formula, item, scope->conjuncts)
        if (is_stored_tuple(item))
            list_add(j->members, item);
    take_row(j, NULL);
    while (list_count(j->members) > 0) {
        Lookup best = {.score = -1};
        EACH(Formula, member, j->members) {
            Lookup lookup = lookup_of(j, member);
            best = lookup.score > best.score ? lookup : best;
        }
        AccessPath path = {scope->step, best.table, best.index, best.used, growth_of(j, &best)};
        list_add(j->paths, POOL_COPY(j->pool, &path));
        take_row(j, best.member);
    }
}

List *access_paths(const Direct *direct, const Layout *layout)
{
    Pool *pool = layout->model->pool;
    Joining joining = {.pool = pool, .direct = direct, .layout = layout, .paths = list_new(pool)};
    visit_scopes(pool, direct, join_scope, &joining);
    return joining.paths;
}

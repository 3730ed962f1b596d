/* A direct plan writes a backlink as it would a field of the child, from its changes to the pairs.
 * A call that goes through leaves each child in at most one. */
#include "normal/derived.h"
#include "plan/direct/declared.h"

/* The sketch with no changes but those to the pairs, as changes to the backlink. */
static Sketch mirrored(const Sketch *s, const Derived *backlink)
{
    Sketch mirror = *s;
    mirror.forced = list_new(s->pool);
    EACH(Forced, forced, s->forced) {
        if (forced->change.part != backlink->listing)
            continue;
        Forced *turned = POOL_COPY(s->pool, forced);
        Change *change = &turned->change;
        change->part = backlink->part;
        change->rows.terms[0] = forced->change.rows.terms[1];
        change->rows.terms[1] = forced->change.rows.terms[0];
        if (!change->insert)
            change->rows.formula = formula_and(
                s->pool, change->rows.formula,
                formula_member(s->pool, backlink->listing, VIEW_BEFORE, forced->change.rows.terms));
        list_add(mirror.forced, turned);
    }
    return mirror;
}

void add_backlink_columns(Sketch *s, DirectStep *create)
{
    EACH(Column, column, layout_table(s->layout, create->atoms->sig)->derived) {
        if (!column->derived->listing)
            continue;
        Sketch mirror = mirrored(s, column->derived);
        add_column(&mirror, create, column->derived->part);
    }
}

/* The rows of a deletion that leave a child without a parent, each with none for its value. */
static Rows orphaned(const Sketch *s, const Sketch *mirror, const Change *deletion)
{
    Pool *pool = s->pool;
    Rows rows = deletion->rows;
    Variable *parent = variable_new(pool, "parent", rows.terms[1]->sort);
    Term *pair[] = {rows.terms[0], term_variable(pool, parent)};
    Formula *adopted = formula_exists(pool, LIST_OF(pool, parent),
                                      among_changes(mirror, deletion->part, true, pair));
    Formula *gone = among_changes(s, list_at(pair[0]->sort->extent->parts, 0), false, pair);
    rows.formula = formula_unless(pool, rows.formula, formula_or(pool, adopted, gone));
    rows.terms[1] =
        term_aggregate(pool, TERM_MIN, LIST_OF(pool, parent), formula_constant(pool, false), NULL);
    return rows;
}

void add_backlink_writes(Sketch *s, List *writes)
{
    EACH(Derived, backlink, s->layout->derived) {
        if (!backlink->listing)
            continue;
        const Sketch mirror = mirrored(s, backlink);
        EACH(Forced, forced, mirror.forced) {
            const Change *change = &forced->change;
            const Rows rows = change->insert ? change->rows : orphaned(s, &mirror, change);
            if (!is_of_new_atom(s, change))
                add_write(s, writes, DIRECT_SET, backlink->part, &rows);
        }
    }
}

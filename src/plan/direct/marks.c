/* A direct plan gives a new atom's row its marks, and sets them in each row whose atom it moves
 * into or out of a subset, or gives another value of an enum. The proofs need know of no mark,
 * since only the faster forms of keyed.c read one. */
#include "normal/derived.h"
#include "plan/direct/declared.h"

static Term *one_if(const Sketch *s, Formula *condition)
{
    return term_aggregate(s->pool, TERM_SUM, list_new(s->pool), condition,
                          term_number(s->pool, s->model->integers, 1));
}

static Formula *simplified_given(const Sketch *s, Formula *formula, Formula *given)
{
    Sketch within = *s;
    within.facts = list_concat(s->pool, s->facts, formula_conjuncts(s->pool, given));
    return simplified(&within, formula);
}

static bool is_source(const Derived *mark, const Part *part)
{
    EACH(DerivedSource, source, mark->sources)
        if (source->part == part)
            return part->relation->kind != RELATION_EXTENT;
    return false;
}

/* ---- New atoms ---- */

typedef struct {
    Rewriter rewriter;
    Sketch *sketch;
    const DirectStep *create;
    const Derived *mark;
} Making;

static Formula *as_made(Rewriter *rewriter, Formula *formula)
{
    const Making *making = (Making *)rewriter;
    if (formula->kind != FORMULA_MEMBER || !is_source(making->mark, formula->part))
        return rewrite_children(rewriter, formula);
    Formula *given =
        given_to_new(making->sketch, making->create, formula->part, formula->terms + 1);
    return formula->negated ? formula_not(rewriter->pool, given) : given;
}

void add_mark_columns(Sketch *s, DirectStep *create)
{
    Pool *pool = s->pool;
    EACH(Column, column, layout_table(s->layout, create->atoms->sig)->derived) {
        const Derived *mark = column->derived;
        Making making = {{pool, as_made, rewrite_operands}, s, create, mark};
        if (!mark->condition)
            continue;
        Formula *marked = with_values_read(s, as_made(&making.rewriter, mark->condition));
        marked = simplified_given(s, marked, ((const Rows *)list_at(create->rows, 0))->formula);
        if (!formula_is(marked, false))
            list_add(create->columns,
                     POOL_COPY(pool, (&(ColumnValue){mark->part, one_if(s, marked),
                                                     formula_constant(pool, true)})));
    }
}

/* ---- Stored atoms ---- */

/* A value that goes from a `one` field comes with another, or with its row. */
static bool is_told_by_others(const Forced *forced)
{
    const Relation *relation = forced->change.part->relation;
    return is_replacement(forced) || (!forced->change.insert && relation->kind == RELATION_FIELD &&
                                      relation->required && list_count(relation->parts) == 1);
}

/* That a change may bear on the mark of its atom, whose row stays. */
static Formula *is_touched(const Sketch *s, const Derived *mark)
{
    Pool *pool = s->pool;
    Term *atom = term_variable(pool, mark->atom);
    Formula *touched = formula_constant(pool, false);
    EACH(Forced, forced, s->forced) {
        const Change *change = &forced->change;
        if (!is_source(mark, change->part) || is_told_by_others(forced))
            continue;
        bool is_one_atom = list_count(open_variables(pool, &change->rows.terms[0]->summary)) == 0;
        Rows rows = is_one_atom ? without_own_test(s, change) : change->rows;
        touched = formula_or(pool, touched, among_rows(pool, &rows, 1, &atom));
    }
    return formula_unless(pool, touched,
                          among_changes(s, list_at(atom->sort->extent->parts, 0), false, &atom));
}

/* Rows: the atoms of the one Rows, each with its mark after the call. */
static List *with_marks(Sketch *s, const Derived *mark, Rows rows)
{
    Pool *pool = s->pool;
    Formula *marked =
        through_changes(s, formula_substitute(pool, mark->condition, mark->atom, rows.terms[0]));
    rows.terms[1] = one_if(s, with_fields_read(s, simplified_given(s, marked, rows.formula)));
    return rows_with_values_read(s, &rows, 2);
}

void add_mark_writes(Sketch *s, List *writes)
{
    Pool *pool = s->pool;
    Sketch stored = *s;
    stored.forced = list_new(pool);
    EACH(Forced, forced, s->forced)
        if (!is_of_new_atom(s, &forced->change))
            list_add(stored.forced, forced);
    EACH(Derived, mark, s->layout->derived) {
        if (!mark->condition)
            continue;
        Term *atom = term_variable(pool, mark->atom);
        const List *touched = rows_of(s, 1, &atom, is_touched(&stored, mark));
        DirectStep *write = step_new(pool, DIRECT_SET);
        write->part = mark->part;
        write->rows = list_new(pool);
        EACH(Rows, rows, touched)
            list_add_all(write->rows, with_marks(&stored, mark, *rows));
        if (list_count(write->rows) > 0)
            list_add(writes, write);
    }
}

#include "plan/direct/faster.h"

#include "plan/direct/bounds.h"

typedef struct {
    Rewriter rewriter;
    const Program *program;
    const Direct *direct;
    const Layout *keyed; /* if its keys read derived columns, and those are up to date where the
                            formula is read */
    int found;
} Hastening;

static Formula *hasten_quantifier(Hastening *h, Formula *exists, const List *siblings)
{
    Pool *pool = h->rewriter.pool;
    if (exists->kind != FORMULA_EXISTS || exists->faster)
        return exists;
    Formula *faster = exists->summary.costly ? by_extreme(pool, exists, siblings) : NULL;
    if (!faster && h->program && exists->summary.costly)
        faster = by_neighbour(h->program, h->direct, exists);
    if (!faster && h->keyed)
        faster = by_key(h->keyed, exists);
    h->found += faster != NULL;
    return faster ? formula_with_faster(pool, exists, faster) : exists;
}

static Formula *hasten_formula(Rewriter *rewriter, Formula *formula)
{
    Hastening *h = (Hastening *)rewriter;
    int found = h->found;
    if (!formula->summary.costly && !h->keyed)
        return formula;
    Formula *result = rewrite_children(rewriter, formula);
    if (result->kind == FORMULA_AND) {
        List *items = list_new(rewriter->pool);
        EACH(Formula, item, result->items) {
            List *siblings = list_copy(rewriter->pool, result->items);
            g_ptr_array_remove_index(siblings, (guint)item_index);
            list_add(items, item->negated ? hasten_quantifier(h, item, siblings) : item);
        }
        result = formula_join(rewriter->pool, FORMULA_AND, items);
    }
    result = hasten_quantifier(h, result, NULL);
    return h->found > found ? result : formula;
}

static Term *hasten_term(Rewriter *rewriter, Term *term)
{
    return term->summary.costly ? rewrite_operands(rewriter, term) : term;
}

static void hasten_steps(Hastening *h, const List *steps)
{
    EACH(DirectStep, step, steps) {
        if (step_is_write(step))
            h->keyed = NULL;
        if (step->formula)
            step->formula = hasten_formula(&h->rewriter, step->formula);
        /* A write may read what an earlier one has left, so its rows keep only to the logic. */
        EACH(Rows, rows, step->rows)
            rows->formula = hasten_formula(
                &(&(Hastening){h->rewriter, NULL, NULL, NULL, 0})->rewriter, rows->formula);
        hasten_steps(h, step->body);
    }
}

static bool has_derived_keys(const Layout *layout)
{
    EACH(Derived, derived, layout->derived)
        if (derived_serves_key(derived))
            return true;
    return false;
}

void add_faster_forms(Direct *direct, const Layout *layout)
{
    Pool *pool = layout->model->pool;
    Hastening h = {{pool, hasten_formula, hasten_term},
                   layout->program,
                   direct,
                   has_derived_keys(layout) ? layout : NULL,
                   0};
    hasten_steps(&h, direct->steps);
    h.keyed = NULL;
    List *selections = list_new(pool);
    EACH(Selection, selection, direct->selections) {
        Selection *copy = POOL_COPY(pool, selection);
        copy->formula = hasten_formula(&h.rewriter, selection->formula);
        list_add(selections, h.found > 0 ? copy : selection);
    }
    direct->selections = selections;
}

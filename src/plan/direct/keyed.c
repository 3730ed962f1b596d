/* A test that looks for a row which some key counts can ask for the key's derived columns too. Its
 * index then finds the row, however many others have the same values:
 *
 *     some t | t->p in holder and t->Live in state
 *     some t | t->p in holder and t->Live in state and t->1 in the mark
 */
#include "normal/rewrite.h"
#include "normal/simplify.h"
#include "plan/direct/bounds.h"

/* What follows from the conjuncts about the row's value in the column: TRUE if they name it
 * already, and NULL if they do not give one. */
static Formula *column_known(Pool *pool, const Column *column, const List *conjuncts, Variable *row)
{
    const Derived *backlink = column->derived;
    EACH(Formula, item, conjuncts) {
        if (item->kind != FORMULA_MEMBER || item->negated ||
            item->part != (backlink ? backlink->listing : column->part) ||
            term_as_variable(item->terms[backlink != NULL]) != row)
            continue;
        return backlink ? formula_member(pool, backlink->part, VIEW_BEFORE,
                                         (Term *[]){item->terms[1], item->terms[0]})
                        : formula_constant(pool, true);
    }
    return NULL;
}

static Formula *mark_known(const Model *model, const Derived *mark, const List *conjuncts,
                           Variable *row)
{
    Pool *pool = model->pool;
    Term *terms[] = {term_variable(pool, row), term_number(pool, model->integers, 1)};
    Formula *counted =
        formula_unchanged(pool, formula_substitute(pool, mark->condition, mark->atom, terms[0]));
    Assumptions known = {.facts = conjuncts, .thorough = true};
    return formula_is(simplify(pool, counted, known), true)
               ? formula_member(pool, mark->part, VIEW_BEFORE, terms)
               : NULL;
}

/* The same for all that the key reads. */
static Formula *key_known(const Model *model, const FactKey *key, const List *conjuncts,
                          Variable *row)
{
    Formula *all = formula_constant(model->pool, true);
    EACH(Column, column, key->columns) {
        Formula *one = all ? column_known(model->pool, column, conjuncts, row) : NULL;
        all = one ? formula_and(model->pool, all, one) : NULL;
    }
    if (!all || !key->mark)
        return all;
    Formula *marked = mark_known(model, key->mark, conjuncts, row);
    return marked ? formula_and(model->pool, all, marked) : NULL;
}

Formula *by_key(const Layout *layout, Formula *exists)
{
    Pool *pool = layout->model->pool;
    const List *conjuncts = formula_conjuncts(pool, exists->body);
    EACH(Variable, row, exists->summary.after ? NULL : exists->variables) {
        const List *keys =
            row->sort->kind == SIG_ATOMS ? layout_table(layout, row->sort)->keys : NULL;
        EACH(FactKey, key, keys) {
            Formula *more = key_known(layout->model, key, conjuncts, row);
            if (!more || formula_is(more, true))
                continue;
            Formula *faster =
                formula_exists(pool, exists->variables, formula_and(pool, exists->body, more));
            return exists->negated ? formula_not(pool, faster) : faster;
        }
    }
    return NULL;
}

/* A test that looks for a row which some key counts can ask for the key's derived columns too. Its
 * index then finds the row, however many others have the same values:
 *
 *     some t | t->p in holder and t->Live in state
 *     some t | t->p in holder and t->Live in state and t->1 in the mark
 */
#include "normal/rewrite.h"
#include "plan/direct/bounds.h"
#include "plan/storage/key_search.h"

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

static Formula *both_known(Pool *pool, Formula *a, Formula *b)
{
    return a && b ? formula_and(pool, a, b) : NULL;
}

/* The same for all that the key's index needs to be given. */
static Formula *key_known(const Layout *layout, const FactKey *key, Formula *body, Variable *row)
{
    Pool *pool = layout->model->pool;
    const List *conjuncts = formula_conjuncts(pool, body);
    Formula *all = formula_constant(pool, true);
    EACH(Column, column, key->columns)
        all = both_known(pool, all, column_known(pool, column, conjuncts, row));
    EACH(RowCondition, condition, key->conditions)
        if (condition->column->derived && condition->test == ROW_FILLED)
            all = both_known(pool, all, column_known(pool, condition->column, conjuncts, row));
    if (!all || !key->mark)
        return all;
    Term *terms[] = {term_variable(pool, row), term_number(pool, layout->model->integers, 1)};
    return formula_implies_mark(layout, body, row, key->mark)
               ? formula_and(pool, all, formula_member(pool, key->mark->part, VIEW_BEFORE, terms))
               : NULL;
}

Formula *by_key(const Layout *layout, Formula *exists)
{
    Pool *pool = layout->model->pool;
    EACH(Variable, row, exists->summary.after ? NULL : exists->variables) {
        const List *keys =
            row->sort->kind == SIG_ATOMS ? layout_table(layout, row->sort)->keys : NULL;
        EACH(FactKey, key, keys) {
            Formula *more = key_known(layout, key, exists->body, row);
            if (!more || formula_is(more, true))
                continue;
            Formula *faster =
                formula_exists(pool, exists->variables, formula_and(pool, exists->body, more));
            return exists->negated ? formula_not(pool, faster) : faster;
        }
    }
    return NULL;
}

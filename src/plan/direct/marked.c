/* A test that looks for a row which some key counts can ask for its mark too. The key's index then
 * finds it, however many other rows have the same values:
 *
 *     some t | t->p in holder and t->Live in state
 *     some t | t->p in holder and t->Live in state and t->1 in the mark
 */
#include "normal/rewrite.h"
#include "normal/simplify.h"
#include "plan/direct/bounds.h"

static bool reads_columns(const FactKey *key, const List *conjuncts, const Variable *row)
{
    EACH(Column, column, key->columns) {
        bool found = false;
        EACH(Formula, item, conjuncts)
            found |= item->kind == FORMULA_MEMBER && !item->negated && item->part == column->part &&
                     term_as_variable(item->terms[0]) == row;
        if (!found)
            return false;
    }
    return true;
}

Formula *by_mark(const Layout *layout, Formula *exists)
{
    Pool *pool = layout->model->pool;
    const List *conjuncts = formula_conjuncts(pool, exists->body);
    EACH(Variable, row, exists->summary.after ? NULL : exists->variables) {
        EACH(FactKey, key,
             row->sort->kind == SIG_ATOMS ? layout_table(layout, row->sort)->keys : NULL) {
            if (!key->mark || !reads_columns(key, conjuncts, row))
                continue;
            Term *terms[] = {term_variable(pool, row),
                             term_number(pool, layout->model->integers, 1)};
            Formula *counted = formula_unchanged(
                pool, formula_substitute(pool, key->mark->condition, key->mark->atom, terms[0]));
            Assumptions known = {.facts = conjuncts, .thorough = true};
            if (!formula_is(simplify(pool, counted, known), true))
                continue;
            Formula *marked = formula_member(pool, key->mark->part, VIEW_BEFORE, terms);
            Formula *faster =
                formula_exists(pool, exists->variables, formula_and(pool, exists->body, marked));
            return exists->negated ? formula_not(pool, faster) : faster;
        }
    }
    return NULL;
}

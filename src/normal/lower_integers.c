/* Counts, sums and arithmetic, as terms. */
#include "normal/lower.h"

#include "normal/sorts.h"

static Term *add(Lowering *l, Term *a, Term *b)
{
    return term_arithmetic(l->pool, TERM_ADD, a, b);
}

static Term *count_of(Lowering *l, const Expr *expr)
{
    Term *total = term_number(l->pool, l->model->integers, 0);
    List *shapes = sort_tuples(l, expr);
    EACH(Shape, shape, shapes) {
        Term *terms[MAX_ARITY];
        List *variables = list_new(l->pool);
        fresh_tuple(l->pool, shape, variables, terms);
        total = add(l, total,
                    term_aggregate(l->pool, TERM_SUM, variables, lower_member(l, expr, terms),
                                   term_number(l->pool, l->model->integers, 1)));
    }
    return total;
}

/* `sum` over its variables from `next` on, for each combination of their sorts. */
static Term *sum_from(Lowering *l, const Expr *sum, int next, const List *bound, Formula *ranges)
{
    if (next == list_count(sum->vars))
        return term_aggregate(l->pool, TERM_SUM, list_copy(l->pool, bound), ranges,
                              lower_integer(l, sum->a));
    Var *var = list_at(sum->vars, next);
    void *outer = g_hash_table_lookup(l->values, var);
    Term *total = term_number(l->pool, l->model->integers, 0);
    const List *sorts = column_sorts(l, var->domain, 0);
    EACH(Sig, sort, sorts) {
        List *more = list_copy(l->pool, bound);
        list_add(more, lowering_bind(l, var, sort));
        Term *term = lowering_value(l, var, var->span);
        Formula *range = formula_and(l->pool, ranges, lower_member(l, var->domain, &term));
        total = add(l, total, sum_from(l, sum, next + 1, more, range));
    }
    g_hash_table_insert(l->values, var, outer);
    return total;
}

static Term *only_if(Lowering *l, Formula *condition, Term *value)
{
    return term_aggregate(l->pool, TERM_SUM, list_new(l->pool), condition, value);
}

Term *lower_integer(Lowering *l, const Expr *expr)
{
    Pool *pool = l->pool;
    Sig *integers = l->model->integers;
    if (!lowering_step(l, expr->span))
        return term_number(pool, integers, 0);
    switch (expr->kind) {
    case EXPR_NUMBER:
        return term_number(pool, integers, expr->number);
    case EXPR_COUNT:
        return count_of(l, expr->a);
    case EXPR_TOTAL:
        return lower_integer(l, expr->a);
    case EXPR_SUM:
        return sum_from(l, expr, 0, NULL, formula_constant(pool, true));
    case EXPR_ADD:
    case EXPR_SUBTRACT:
    case EXPR_MULTIPLY:
    case EXPR_DIVIDE:
    case EXPR_REMAINDER: {
        Term *a = lower_integer(l, expr->a);
        TermKind kind = (TermKind)(TERM_ADD + (expr->kind - EXPR_ADD));
        return term_arithmetic(pool, kind, a, lower_integer(l, expr->b));
    }
    case EXPR_IF: {
        Formula *condition = lower_formula(l, expr->a);
        Term *then = only_if(l, condition, lower_integer(l, expr->b));
        return add(l, then, only_if(l, formula_not(pool, condition), lower_integer(l, expr->c)));
    }
    default: {
        bool extreme = expr->kind == EXPR_MIN || expr->kind == EXPR_MAX;
        List *variables = list_new(pool);
        Term *number = fresh_term(pool, integers, variables);
        Formula *body = lower_member(l, extreme ? expr->a : expr, &number);
        if (extreme)
            return term_aggregate(pool, expr->kind == EXPR_MIN ? TERM_MIN : TERM_MAX, variables,
                                  body, NULL);
        return term_aggregate(pool, TERM_SUM, variables, body, number);
    }
    }
}

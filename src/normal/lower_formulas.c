/* Comparisons, multiplicities, connectives and quantifiers. */
#include "normal/lower.h"

#include "model/expr.h"
#include "normal/cardinality.h"
#include "normal/sorts.h"

static Formula *has_two_tuples(Lowering *l, const Expr *expr)
{
    List *items = list_new(l->pool), *shapes = sort_tuples(l, expr);
    for (int i = 0; i < list_count(shapes); i++) {
        for (int j = i; j < list_count(shapes) && !l->refusal; j++) {
            Term *first[MAX_ARITY] = {0}, *second[MAX_ARITY] = {0};
            List *variables = list_new(l->pool), *differences = list_new(l->pool);
            fresh_tuple(l->pool, list_at(shapes, i), variables, first);
            fresh_tuple(l->pool, list_at(shapes, j), variables, second);
            for (int k = 0; k < expr->arity; k++)
                list_add(differences,
                         formula_not(l->pool, formula_equal(l->pool, first[k], second[k])));
            Formula *both = lower_member(l, expr, first);
            both = formula_and(l->pool, both, lower_member(l, expr, second));
            both = formula_and(l->pool, both, formula_join(l->pool, FORMULA_OR, differences));
            list_add(items, formula_exists(l->pool, variables, both));
        }
    }
    return formula_join(l->pool, FORMULA_OR, items);
}

static Formula *is_subset(Lowering *l, Expr *a, Expr *b)
{
    Expr *outside = expr_new(l->pool, EXPR_DIFFERENCE, a->span, a, b);
    return formula_not(l->pool, lower_some(l, outside, NULL));
}

Expr *declaration_of(Pool *pool, const Var *var, Expr *value)
{
    static const ExprKind tests[] = {
        [MULTIPLICITY_ONE] = EXPR_ONE,
        [MULTIPLICITY_LONE] = EXPR_LONE,
        [MULTIPLICITY_SOME] = EXPR_SOME,
    };
    Expr *within = expr_new(pool, EXPR_IN, var->span, value, var->domain);
    if (var->multiplicity == MULTIPLICITY_SET)
        return within;
    Expr *counted = expr_new(pool, tests[var->multiplicity], var->span, value, NULL);
    return expr_new(pool, EXPR_AND, var->span, within, counted);
}

/* The `e` of a conjunct `var = e`, or NULL. */
static Expr *defining_equation(const Expr *body, const Var *var)
{
    if (body->kind == EXPR_AND) {
        Expr *value = defining_equation(body->a, var);
        return value ? value : defining_equation(body->b, var);
    }
    if (body->kind != EXPR_EQUAL)
        return NULL;
    if (body->a->kind == EXPR_VAR && body->a->var == var && !expr_uses(body->b, var))
        return body->b;
    if (body->b->kind == EXPR_VAR && body->b->var == var && !expr_uses(body->a, var))
        return body->a;
    return NULL;
}

static Formula *lower_set_quantifier(Lowering *l, const Expr *expr)
{
    Var *var = expr->var;
    Expr *value = expr->kind == EXPR_EXISTS ? defining_equation(expr->a, var) : NULL;
    if (!value) {
        lowering_refuse(l, var->span,
                        pool_printf(l->pool,
                                    "`%s` ranges over sets or relations, which only a `some` in "
                                    "an operation may do",
                                    var->name));
        return formula_constant(l->pool, false);
    }
    Formula *declared = lower_formula(l, declaration_of(l->pool, var, value));
    return formula_and(l->pool, declared,
                       lower_formula(l, expr_substitute(l->pool, expr->a, var, value)));
}

static Formula *lower_quantifier(Lowering *l, const Expr *expr)
{
    Var *var = expr->var;
    if (!var_is_scalar(var))
        return lower_set_quantifier(l, expr);
    bool all = expr->kind == EXPR_ALL;
    void *outer = g_hash_table_lookup(l->values, var);
    List *items = list_new(l->pool);
    const List *sorts = column_sorts(l, var->domain, 0);
    EACH(Sig, sort, sorts) {
        List *variables = list_new(l->pool);
        list_add(variables, lowering_bind(l, var, sort));
        Term *term = lowering_value(l, var, var->span);
        Formula *range = lower_member(l, var->domain, &term);
        if (formula_is(range, false))
            continue;
        Formula *body = lower_formula(l, expr->a);
        body = all ? formula_unless(l->pool, range, body) : formula_and(l->pool, range, body);
        list_add(items, formula_exists(l->pool, variables, body));
    }
    g_hash_table_insert(l->values, var, outer);
    Formula *some = formula_join(l->pool, FORMULA_OR, items);
    return all ? formula_not(l->pool, some) : some;
}

static Formula *lower_connective(Lowering *l, const Expr *expr)
{
    Formula *a = lower_formula(l, expr->a), *b = lower_formula(l, expr->b);
    switch (expr->kind) {
    case EXPR_AND:
        return formula_and(l->pool, a, b);
    case EXPR_OR:
        return formula_or(l->pool, a, b);
    case EXPR_IMPLIES:
        return formula_or(l->pool, formula_not(l->pool, a), b);
    default:
        l->steps += MIN(a->summary.size + b->summary.size, MAX_LOWERING_STEPS);
        return formula_if(l->pool, a, b,
                          expr->kind == EXPR_IFF ? formula_not(l->pool, b)
                                                 : lower_formula(l, expr->c));
    }
}

Formula *lower_formula(Lowering *lowering, const Expr *formula)
{
    Lowering *l = lowering;
    Pool *pool = l->pool;
    Expr *a = formula->a, *b = formula->b;
    if (!lowering_step(l, formula->span))
        return formula_constant(pool, false);
    switch (formula->kind) {
    case EXPR_TRUE:
    case EXPR_FALSE:
        return formula_constant(pool, formula->kind == EXPR_TRUE);
    case EXPR_IN:
        return is_subset(l, a, b);
    case EXPR_EQUAL: {
        Term *left = lower_single(l, a), *right = left ? lower_single(l, b) : NULL;
        if (right)
            return formula_equal(l->pool, left, right);
        if (equal_if_they_meet(a, b))
            return lower_some(l, expr_new(pool, EXPR_INTERSECTION, formula->span, a, b), NULL);
        Formula *within = is_subset(l, a, b);
        return formula_and(pool, within, is_subset(l, b, a));
    }
    case EXPR_LESS:
    case EXPR_LESS_EQUAL: {
        Term *left = lower_integer(l, a);
        return formula_compare(pool, formula->kind == EXPR_LESS ? COMPARE_LESS : COMPARE_LESS_EQUAL,
                               left, lower_integer(l, b));
    }
    case EXPR_SOME:
        return lower_some(l, a, NULL);
    case EXPR_NO:
        return formula_not(pool, lower_some(l, a, NULL));
    case EXPR_LONE:
        return formula_not(pool, has_two_tuples(l, a));
    case EXPR_ONE: {
        Formula *some = lower_some(l, a, NULL);
        return formula_unless(l->pool, some, has_two_tuples(l, a));
    }
    case EXPR_NOT:
        return formula_not(pool, lower_formula(l, a));
    case EXPR_ALL:
    case EXPR_EXISTS:
        return lower_quantifier(l, formula);
    default:
        return lower_connective(l, formula);
    }
}

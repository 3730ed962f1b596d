#include "normal/cardinality.h"

#include "model/expr.h"

static bool is_one_value(const Expr *expr)
{
    return (expr->kind >= EXPR_NUMBER && expr->kind <= EXPR_REMAINDER) ||
           expr->kind == EXPR_STRING || (expr->kind == EXPR_VAR && var_is_scalar(expr->var)) ||
           (expr->kind == EXPR_RELATION && expr->relation->kind == RELATION_EXTENT &&
            expr->relation->owner->singleton);
}

/* The `f` of `x.f`, if it is a `one` or `lone` field of two columns; or else NULL. */
static const Relation *function_of(const Expr *expr)
{
    if (expr->kind != EXPR_JOIN || expr->b->kind != EXPR_RELATION || expr->b->after)
        return NULL;
    const Relation *field = expr->b->relation;
    return field->arity == 2 && field->functional ? field : NULL;
}

static bool is_lone(const Expr *expr)
{
    if (function_of(expr))
        return is_lone(expr->a);
    return is_one_value(expr) || expr->kind == EXPR_MIN || expr->kind == EXPR_MAX;
}

/* The signature that the expression is exactly one stored value of, or NULL. */
static const Sig *one_of(const Expr *expr)
{
    if (expr->kind == EXPR_VAR && is_one_value(expr) && list_count(expr->var->shapes) == 1 &&
        !expr_reads_after(expr->var->domain))
        return ((Shape *)list_at(expr->var->shapes, 0))->columns[0];
    const Relation *field = function_of(expr);
    /* The fields of a `one sig` may be empty until the facts have held. */
    if (!field || !field->required || field->owner->singleton || list_count(field->parts) != 1 ||
        !sig_within(one_of(expr->a), field->owner))
        return NULL;
    return ((Part *)list_at(field->parts, 0))->shape.columns[1];
}

bool equal_if_they_meet(const Expr *a, const Expr *b)
{
    return is_lone(a) && is_lone(b) &&
           (is_one_value(a) || is_one_value(b) || one_of(a) || one_of(b));
}

static Expr *as_multiplicity(Expr *node, void *pool)
{
    bool equal = node->kind == EXPR_EQUAL;
    for (int side = 0;
         (equal || node->kind == EXPR_LESS || node->kind == EXPR_LESS_EQUAL) && side < 2; side++) {
        const Expr *count = side ? node->b : node->a, *number = side ? node->a : node->b;
        /* `#e < 2` and `2 <= #e` draw the line where `#e <= 1` and `1 < #e` do. */
        int64_t gap = node->kind == (side ? EXPR_LESS_EQUAL : EXPR_LESS);
        if (count->kind != EXPR_COUNT || number->kind != EXPR_NUMBER ||
            (number->number != gap && number->number != gap + 1))
            continue;
        ExprKind kind = number->number == gap ? EXPR_NO : equal ? EXPR_ONE : EXPR_LONE;
        Expr *few = expr_new(pool, kind, node->span, with_multiplicities(pool, count->a), NULL);
        return side && !equal ? expr_new(pool, EXPR_NOT, node->span, few, NULL) : few;
    }
    return NULL;
}

Expr *with_multiplicities(Pool *pool, Expr *formula)
{
    return expr_rewrite(pool, formula, as_multiplicity, pool);
}

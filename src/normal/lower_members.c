/* That a tuple is in an expression. */
#include "normal/lower.h"

#include "normal/sorts.h"

#include <string.h>

static bool is_single_integer(const Expr *expr)
{
    if (expr->kind == EXPR_IF)
        return expr->arity == 1 && is_single_integer(expr->b) && is_single_integer(expr->c);
    return expr->kind >= EXPR_NUMBER && expr->kind <= EXPR_REMAINDER;
}

Term *lower_single(Lowering *l, const Expr *expr)
{
    if (is_single_integer(expr))
        return lower_integer(l, expr);
    if (expr->kind == EXPR_VAR)
        return lowering_value(l, expr->var, expr->span);
    if (expr->kind == EXPR_STRING)
        return term_string(l->pool, l->model->strings, expr->text);
    if (expr->kind == EXPR_RELATION && expr->relation->kind == RELATION_EXTENT &&
        expr->relation->owner->singleton)
        return term_atom(l->pool, expr->relation->owner);
    return NULL;
}

static Formula *in_relation(Lowering *l, const Relation *relation, bool after, Term *const *terms)
{
    if (relation->kind == RELATION_EXTENT && relation->owner->singleton)
        return formula_equal(l->pool, terms[0], term_atom(l->pool, relation->owner));
    EACH(Part, part, relation->parts) {
        int i = 0;
        while (i < relation->arity && part->shape.columns[i]->sort == terms[i]->sort)
            i++;
        if (i == relation->arity)
            return formula_member(l->pool, part, after ? VIEW_AFTER : VIEW_BEFORE, terms);
    }
    return formula_constant(l->pool, false);
}

static Formula *in_univ(Lowering *l, bool after, Term *term)
{
    if (term->sort->extent)
        return in_relation(l, term->sort->extent, after, &term);
    if (term->kind == TERM_VARIABLE)
        term->variable->optional = true;
    return formula_constant(l->pool, true);
}

static Formula *in_iden(Lowering *l, bool after, Term *const *terms)
{
    if (terms[0]->sort != terms[1]->sort)
        return formula_constant(l->pool, false);
    if (!terms[1]->sort->extent && terms[1]->kind == TERM_VARIABLE)
        terms[1]->variable->optional = true;
    return formula_and(l->pool, formula_equal(l->pool, terms[0], terms[1]),
                       in_univ(l, after, terms[0]));
}

/* That terms[0] comes somewhere before terms[1] in the order of an EXPR_NEXT. */
static Formula *in_order(Lowering *l, const Expr *next, Term *const *terms)
{
    if (terms[0]->sort != next->sig->sort || terms[1]->sort != next->sig->sort)
        return formula_constant(l->pool, false);
    Formula *less = formula_compare(l->pool, COMPARE_LESS, terms[0], terms[1]);
    for (int i = 0; next->sig->extent && i < 2; i++)
        less =
            formula_and(l->pool, less, in_relation(l, next->sig->extent, next->after, terms + i));
    return less;
}

/* The nearest atom after (TERM_MIN) or before (TERM_MAX) the given one. */
static Term *neighbour(Lowering *l, const Expr *next, TermKind kind, Term *atom)
{
    List *variables = list_new(l->pool);
    Term *other = fresh_term(l->pool, atom->sort, variables);
    Formula *beyond = kind == TERM_MIN ? formula_compare(l->pool, COMPARE_LESS, atom, other)
                                       : formula_compare(l->pool, COMPARE_LESS, other, atom);
    Formula *exists = in_relation(l, next->sig->extent, next->after, &other);
    return term_aggregate(l->pool, kind, variables, formula_and(l->pool, exists, beyond), NULL);
}

/* The step is stated in both directions, so that either end gives the other. */
static Formula *in_next(Lowering *l, const Expr *next, Term *const *terms)
{
    Formula *ordered = in_order(l, next, terms);
    if (formula_is(ordered, false))
        return ordered;
    bool atoms = next->sig->extent != NULL;
    Term *one = term_number(l->pool, l->model->integers, 1);
    Term *later = atoms ? neighbour(l, next, TERM_MIN, terms[0])
                        : term_arithmetic(l->pool, TERM_ADD, terms[0], one);
    Term *earlier = atoms ? neighbour(l, next, TERM_MAX, terms[1])
                          : term_arithmetic(l->pool, TERM_SUBTRACT, terms[1], one);
    Formula *step = formula_and(l->pool, formula_equal(l->pool, terms[1], later),
                                formula_equal(l->pool, terms[0], earlier));
    return atoms ? formula_and(l->pool, ordered, step) : step;
}

static Formula *in_closure(Lowering *l, const Expr *step, Term *const *terms)
{
    if (step->kind == EXPR_TRANSPOSE)
        return in_closure(l, step->a, (Term *[]){terms[1], terms[0]});
    if (step->kind == EXPR_NEXT)
        return in_order(l, step, terms);
    List *edges = list_new(l->pool), *shapes = sort_tuples(l, step);
    EACH(Shape, shape, shapes) {
        Term *ends[MAX_ARITY] = {0};
        List *variables = list_new(l->pool);
        fresh_tuple(l->pool, shape, variables, ends);
        list_add(edges, edge_new(l->pool, list_at(variables, 0), list_at(variables, 1),
                                 lower_member(l, step, ends)));
    }
    return formula_reach(l->pool, edges, terms[0], terms[1], false);
}

static Formula *in_join(Lowering *l, const Expr *join, Term *const *terms)
{
    int kept = join->a->arity - 1;
    Term *left[MAX_ARITY], *right[MAX_ARITY];
    memcpy(left, terms, sizeof *left * (size_t)kept);
    memcpy(right + 1, terms + kept, sizeof *right * (size_t)(join->b->arity - 1));
    List *items = list_new(l->pool);
    const List *sorts = column_sorts(l, join->a, kept);
    EACH(Sig, sort, sorts) {
        if (!list_has(column_sorts(l, join->b, 0), sort))
            continue;
        List *variables = list_new(l->pool);
        left[kept] = right[0] = fresh_term(l->pool, sort, variables);
        Formula *first = lower_member(l, join->a, left);
        if (formula_is(first, false))
            continue;
        Formula *both = formula_and(l->pool, first, lower_member(l, join->b, right));
        list_add(items, formula_exists(l->pool, variables, both));
    }
    return formula_join(l->pool, FORMULA_OR, items);
}

Formula *lower_some(Lowering *l, const Expr *expr, Term *first)
{
    List *items = list_new(l->pool), *shapes = sort_tuples(l, expr);
    EACH(Shape, shape, shapes) {
        if (first && shape->columns[0] != first->sort)
            continue;
        Term *terms[MAX_ARITY];
        List *variables = list_new(l->pool);
        fresh_tuple(l->pool, shape, variables, terms);
        if (first)
            terms[0] = first;
        list_add(items, formula_exists(l->pool, variables, lower_member(l, expr, terms)));
    }
    return formula_join(l->pool, FORMULA_OR, items);
}

static Formula *in_comprehension(Lowering *l, const Expr *expr, Term *const *terms)
{
    List *items = list_new(l->pool);
    void *outer[MAX_ARITY] = {0};
    for (int i = 0; i < expr->arity; i++) {
        Var *var = list_at(expr->vars, i);
        list_add(items, lower_member(l, var->domain, terms + i));
        outer[i] = g_hash_table_lookup(l->values, var);
        g_hash_table_insert(l->values, var, terms[i]);
    }
    Formula *ranges = formula_join(l->pool, FORMULA_AND, items);
    if (!formula_is(ranges, false))
        ranges = formula_and(l->pool, ranges, lower_formula(l, expr->a));
    for (int i = 0; i < expr->arity; i++)
        g_hash_table_insert(l->values, list_at(expr->vars, i), outer[i]);
    return ranges;
}

static Formula *is_extreme(Lowering *l, const Expr *expr, Term *term)
{
    List *variables = list_new(l->pool);
    Term *candidate = fresh_term(l->pool, term->sort, variables);
    Formula *body = lower_member(l, expr->a, &candidate);
    if (formula_is(body, false))
        return body;
    TermKind kind = expr->kind == EXPR_MIN ? TERM_MIN : TERM_MAX;
    Term *other = fresh_term(l->pool, term->sort, list_new(l->pool));
    List own = {.pdata = (void *[]){other->variable}, .len = 1};
    return formula_and(
        l->pool, formula_exists(l->pool, &own, lower_member(l, expr->a, &other)),
        formula_equal(l->pool, term, term_aggregate(l->pool, kind, variables, body, NULL)));
}

/* Both operands, the second only if the first can hold. */
static Formula *in_both(Lowering *l, const Expr *expr, Term *const *left, Term *const *right)
{
    Formula *first = lower_member(l, expr->a, left);
    if (formula_is(first, false))
        return first;
    Formula *second = lower_member(l, expr->b, right);
    return expr->kind == EXPR_DIFFERENCE ? formula_unless(l->pool, first, second)
                                         : formula_and(l->pool, first, second);
}

static Formula *member(Lowering *l, const Expr *expr, Term *const *terms)
{
    Pool *pool = l->pool;
    switch (expr->kind) {
    case EXPR_RELATION:
        return in_relation(l, expr->relation, expr->after, terms);
    case EXPR_NONE:
        return formula_constant(pool, false);
    case EXPR_UNIV:
        return in_univ(l, expr->after, terms[0]);
    case EXPR_IDEN:
        return in_iden(l, expr->after, terms);
    case EXPR_VALUES:
        return formula_constant(pool, terms[0]->sort == expr->sig);
    case EXPR_NEXT:
        return in_next(l, expr, terms);
    case EXPR_UNION: {
        Formula *first = lower_member(l, expr->a, terms);
        return formula_or(pool, first, lower_member(l, expr->b, terms));
    }
    case EXPR_INTERSECTION:
    case EXPR_DIFFERENCE:
    case EXPR_DOMAIN:
        return in_both(l, expr, terms, terms);
    case EXPR_PRODUCT:
        return in_both(l, expr, terms, terms + expr->a->arity);
    case EXPR_RANGE:
        return in_both(l, expr, terms, terms + expr->arity - 1);
    case EXPR_JOIN:
        return in_join(l, expr, terms);
    case EXPR_OVERRIDE: {
        Formula *old = lower_member(l, expr->a, terms);
        Formula *kept = formula_unless(l->pool, old, lower_some(l, expr->b, terms[0]));
        return formula_or(pool, kept, lower_member(l, expr->b, terms));
    }
    case EXPR_TRANSPOSE:
        return lower_member(l, expr->a, (Term *[]){terms[1], terms[0]});
    case EXPR_CLOSURE:
        return in_closure(l, expr->a, terms);
    case EXPR_REFLEXIVE_CLOSURE: {
        Formula *same = in_iden(l, expr->after, terms);
        return formula_or(pool, same, in_closure(l, expr->a, terms));
    }
    case EXPR_COMPREHENSION:
        return in_comprehension(l, expr, terms);
    case EXPR_IF: {
        if (is_single_integer(expr))
            return formula_equal(l->pool, terms[0], lower_integer(l, expr));
        Formula *condition = lower_formula(l, expr->a), *then = lower_member(l, expr->b, terms);
        return formula_if(l->pool, condition, then, lower_member(l, expr->c, terms));
    }
    case EXPR_MIN:
    case EXPR_MAX:
        return is_extreme(l, expr, terms[0]);
    default: {
        Term *value = lower_single(l, expr);
        if (!value)
            internal_error(expr->span, "this is not a relation");
        return formula_equal(l->pool, terms[0], value);
    }
    }
}

Formula *lower_member(Lowering *lowering, const Expr *expr, Term *const *terms)
{
    if (!lowering_step(lowering, expr->span))
        return formula_constant(lowering->pool, false);
    return member(lowering, expr, terms);
}

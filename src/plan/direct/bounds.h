/* Quantifiers that compare a value of their row with something outside, and what can be made of
 * them. */
#ifndef PLAN_DIRECT_BOUNDS_H
#define PLAN_DIRECT_BOUNDS_H

#include "plan/direct/direct.h"

/* A conjunct `value < limit` or `limit < value`, perhaps with `=<`. */
typedef struct {
    Formula *conjunct;
    Variable *row; /* the one quantified atom that `value` depends on */
    Term *value;
    Term *limit; /* has no quantified variable */
    bool upper;  /* the limit is above the value */
} RowBound;

/* RowBound: those among the conjuncts of an EXISTS. */
List *bounds_of(Pool *pool, const Formula *exists);

/* The least or the greatest of the bound's value, over the bindings that satisfy the conjuncts. */
Term *extreme_of(Pool *pool, TermKind kind, const RowBound *bound, const List *variables,
                 const List *conjuncts);

/* The membership f(x, v), if the term is the value of a `one` or `lone` field x.f; or NULL. */
const Formula *field_lookup(const Term *term);

/* extremes.c, neighbours.c and keyed.c. Each gives a faster form of the quantifier, or NULL. */
Formula *by_extreme(Pool *pool, Formula *exists, const List *siblings);
Formula *by_neighbour(const Program *program, const Direct *direct, Formula *exists);
Formula *by_key(const Layout *layout, Formula *exists);

#endif

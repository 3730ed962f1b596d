/* What the translation of one paragraph keeps: its variables in scope, its size, and its refusal.
 */
#ifndef NORMAL_LOWERING_H
#define NORMAL_LOWERING_H

#include "normal/logic.h"

enum {
    MAX_LOWERING_STEPS = 200000
};

/* After a refusal, the results mean nothing. */
typedef struct {
    Pool *pool;
    const Model *model;
    GHashTable *values; /* Var -> Term, for the scalars in scope */
    GHashTable *sorts;  /* Expr -> the sorts of each column */
    int steps;
    const char *refusal; /* the first construct that cannot be compiled, or NULL */
    Span refused;
} Lowering;

Lowering *lowering_new(const Model *model);
void lowering_refuse(Lowering *lowering, Span span, const char *reason);
/* Counts one step of work. False, with a refusal, once the paragraph has grown too large. */
bool lowering_step(Lowering *lowering, Span span);

/* Makes `var` stand for a new variable, from here on. */
Variable *lowering_bind(Lowering *lowering, const Var *var, Sig *sort);
/* What `var` stands for. That it stands for nothing is an internal error, and never an empty set.
 */
Term *lowering_value(const Lowering *lowering, const Var *var, Span use);
/* An internal error, unless each free variable is among `variables` or is a scalar of the call. */
void require_closed(Span span, const List *variables, const Formula *formula);

/* A new variable, added to `variables`, and as a term. */
Term *fresh_term(Pool *pool, Sig *sort, List *variables);
/* The same for each column. */
void fresh_tuple(Pool *pool, const Shape *shape, List *variables, Term **terms);

#endif

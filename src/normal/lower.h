/* From Alloy's relational expressions to the logic: an expression becomes the formula that says
 * that a tuple of given sorts is in it. */
#ifndef NORMAL_LOWER_H
#define NORMAL_LOWER_H

#include "normal/lowering.h"

/* lower_members.c */

Formula *lower_member(Lowering *lowering, const Expr *expr, Term *const *terms);
/* That the expression has a tuple; one that starts with `first`, if that is not NULL. */
Formula *lower_some(Lowering *l, const Expr *expr, Term *first);
/* The value of an expression that always has exactly one, or NULL. */
Term *lower_single(Lowering *l, const Expr *expr);

/* lower_integers.c */

/* The sum of the integers in a set. */
Term *lower_integer(Lowering *l, const Expr *expr);

/* lower_formulas.c */

Formula *lower_formula(Lowering *lowering, const Expr *formula);
/* That `value` is within the variable's domain and has its multiplicity. */
Expr *declaration_of(Pool *pool, const Var *var, Expr *value);

#endif

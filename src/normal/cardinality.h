/* How many values an expression has: what the declarations say of the state before, and what a
 * comparison of its count says. */
#ifndef NORMAL_CARDINALITY_H
#define NORMAL_CARDINALITY_H

#include "model/model.h"

/* Whether the two sets are equal just if they meet: one has exactly one value, and the other at
 * most one. */
bool equal_if_they_meet(const Expr *a, const Expr *b);

/* The formula with `lone e` for `#e <= 1`, `no e` for `#e = 0`, and so on. Two tuples decide such a
 * formula, so it needs no count, and may be a key. */
Expr *with_multiplicities(Pool *pool, Expr *formula);

#endif

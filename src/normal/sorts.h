/* The sorts that the columns of an expression can hold. */
#ifndef NORMAL_SORTS_H
#define NORMAL_SORTS_H

#include "normal/lowering.h"

/* Sig: the sorts of one column. */
const List *column_sorts(Lowering *lowering, const Expr *expr, int column);

/* Shape: every combination of the columns' sorts. */
List *sort_tuples(Lowering *lowering, const Expr *expr);

#endif

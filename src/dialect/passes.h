/* Where the schema lock is a lock on the record's row, reading that wide row and comparing its text
 * is a fifth of a small call. So each version that may run has a *pass*: a row of the table of
 * locks whose key is made from its digest. A call at read committed shares that, and goes to the
 * record only if it finds none. It then holds no lock, unless it has waited for the pass to go.
 *
 * Whoever locks the record alone locks the passes next. Whoever changes what the record allows
 * withdraws them before that is committed, and issues them afterwards. The runtime has the same
 * statements in its profile. */
#ifndef DIALECT_PASSES_H
#define DIALECT_PASSES_H

#include "dialect/routines.h"

typedef struct {
    int64_t (*id)(const RoutineSet *set);
    /* Fragments, of the record's name. Each is a statement that can be run again. */
    const char *withdraw, *issue;
} PassDialect;

extern const PassDialect mysql_passes;

#endif

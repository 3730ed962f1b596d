/* The *gate* is the lock that keeps a migration out: on the record, or on a pass. A routine takes
 * it in its frame. A fast program that is sent as one statement must take it in that statement, and
 * change nothing unless the database fits. */
#ifndef EMIT_DIRECT_GATE_H
#define EMIT_DIRECT_GATE_H

#include "emit/direct/builder.h"

/* The value, for a write that finds its rows by it: not known until the gate is passed. */
Sql *gated_value(const Builder *b, Sql *value);
/* The same for a SELECT of one value from a row, which this changes and returns. */
Sql *gated_select(const Builder *b, Sql *select);
/* The rows of an INSERT of one row. */
Sql *gated_row(const Builder *b, const List *values);
/* Where none of those is needed, adds to the finished write what takes the gate's lock. */
void add_gate_to(const Builder *b, Sql *write, const char *routine);

/* The dialect's `leave_trace`, if the set's writes are to evaluate it; otherwise NULL. */
const char *trace_condition(const RoutineSet *set, const Dialect *dialect);

#endif

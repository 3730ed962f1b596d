/* What somebody else has added to a table of the spec. */
#ifndef MIGRATE_EXTRAS_H
#define MIGRATE_EXTRAS_H

#include "migrate/former.h"

/* What would go with the table (char), each as `index by_date`. */
List *extras_on(Connection *connection, const Former *former, const FormerTable *table);

/* What is elsewhere and relies on the table (char), each as `view totals`. */
List *extras_depending_on(Connection *connection, const Former *former, const FormerTable *table);

/* clauses.c: the constraints (char) in SQLite's text of the table that the spec did not put there.
 */
List *extra_clauses(Pool *pool, const FormerTable *table, const char *definition);

#endif

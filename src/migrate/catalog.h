/* What only a database's own catalog knows of a table. */
#ifndef MIGRATE_CATALOG_H
#define MIGRATE_CATALOG_H

#include "migrate/former.h"

/* The highest id that a signature's table has given out, even to an atom that is gone. */
int64_t catalog_last_id(Connection *connection, const FormerTable *table);
/* Adds the statements that make a new table go on from there. */
void catalog_set_last_id(const Connection *connection, List *script, const Table *table,
                         int64_t last);

/* The query, with the name for each @. */
const char *about_table(Pool *pool, const char *query, const char *name);

/* The tables of a MySQL database whose names start so. */
List *catalog_tables_from(Connection *connection, const char *start);

#endif

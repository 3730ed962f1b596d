/* What only a database's own catalog knows of a table. Names need no escaping here: a layout's are
 * letters, digits and underscores. */
#include "migrate/catalog.h"

#include <inttypes.h>
#include <string.h>

int64_t catalog_last_id(Connection *connection, const FormerTable *table)
{
    int64_t counted;
    if (connection->dialect == DIALECT_SQLITE)
        counted = connection_number(connection, "SELECT seq FROM sqlite_sequence WHERE name = '%s'",
                                    table->name);
    else if (connection->dialect == DIALECT_POSTGRES)
        counted = connection_number(
            connection, "SELECT last_value - CASE WHEN is_called THEN 0 ELSE 1 END FROM \"%s\"",
            table->sequence);
    else
        counted = connection_number(connection,
                                    "SELECT CAST(auto_increment AS SIGNED) - 1 FROM "
                                    "information_schema.tables WHERE table_schema = DATABASE() "
                                    "AND table_name = '%s'",
                                    table->name);
    int64_t stored = connection_number(connection, "SELECT MAX(\"id\") FROM \"%s\"", table->name);
    return MAX(counted, stored);
}

void catalog_set_last_id(const Connection *connection, List *script, const Table *table,
                         int64_t last)
{
    Pool *pool = connection->pool;
    if (last <= 0)
        return;
    if (connection->dialect == DIALECT_SQLITE) {
        list_add(script,
                 pool_printf(pool, "DELETE FROM sqlite_sequence WHERE name = '%s'", table->name));
        list_add(script, pool_printf(pool, "INSERT INTO sqlite_sequence VALUES ('%s', %" PRId64 ")",
                                     table->name, last));
    } else if (connection->dialect == DIALECT_POSTGRES) {
        list_add(script, pool_printf(pool, "SELECT pg_catalog.setval('\"%s\"', %" PRId64 ")",
                                     table->sequence, last));
    } else {
        list_add(script, pool_printf(pool, "ALTER TABLE \"%s\" AUTO_INCREMENT = %" PRId64,
                                     table->name, last + 1));
    }
}

const char *about_table(Pool *pool, const char *query, const char *name)
{
    GString *text = g_string_append(pool_string(pool), query);
    g_string_replace(text, "@", name, 0);
    return text->str;
}

List *catalog_tables_from(Connection *connection, const char *start)
{
    return connection_texts(connection,
                            "SELECT table_name FROM information_schema.tables WHERE "
                            "table_schema = DATABASE() AND LEFT(table_name, %zu) = '%s'",
                            strlen(start), start);
}

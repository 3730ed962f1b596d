/* The privileges on a table that is replaced. PostgreSQL forgets them with the table, so they are
 * given again. MySQL keeps them under the names that they were given for. */
#include "migrate/migration.h"

#include "migrate/catalog.h"

#include <string.h>

typedef struct {
    const char *action, *grantee; /* as in a GRANT */
    const char *column;           /* or "", for the whole table */
    bool grantable;
} Privilege;

/* Each @ stands for the name of a table or a sequence. */
static const char *const queries[DIALECT_COUNT] = {
    [DIALECT_POSTGRES] =
        "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS "
        "pg_catalog.regrole) AS text) END, name, CAST(CAST(is_grantable AS integer) AS bigint) "
        "FROM pg_catalog.pg_class c, LATERAL (SELECT '' AS name, relacl AS list UNION ALL "
        "SELECT CAST(attname AS text), attacl FROM pg_catalog.pg_attribute "
        "WHERE attrelid = c.oid AND NOT attisdropped) l, pg_catalog.aclexplode(list) "
        "WHERE c.oid = CAST('\"@\"' AS pg_catalog.regclass) AND grantee <> relowner",
    [DIALECT_MYSQL] = "SELECT privilege_type, grantee, '', is_grantable = 'YES' "
                      "FROM information_schema.table_privileges "
                      "WHERE table_schema = DATABASE() AND table_name = '@' UNION "
                      "SELECT privilege_type, grantee, column_name, is_grantable = 'YES' "
                      "FROM information_schema.column_privileges "
                      "WHERE table_schema = DATABASE() AND table_name = '@'",
};

typedef struct {
    Pool *pool;
    List *found;
} Listing;

static void take_privilege(void *data, const alchemy_value *row)
{
    const Listing *listing = data;
    Pool *pool = listing->pool;
    Privilege *privilege = POOL_NEW(pool, Privilege);
    *privilege = (Privilege){pool_strdup(pool, row[0].text), pool_strdup(pool, row[1].text),
                             pool_strdup(pool, row[2].text), row[3].number != 0};
    list_add(listing->found, privilege);
}

static List *privileges_on(Connection *connection, const char *name)
{
    Listing listing = {connection->pool, list_new(connection->pool)};
    if (queries[connection->dialect])
        connection_read(
            connection, "sssi",
            pool_printf(connection->pool, "%s ORDER BY 2, 3, 1",
                        about_table(connection->pool, queries[connection->dialect], name)),
            take_privilege, &listing);
    return listing.found;
}

/* The name in `table` of a column of its forerunner; NULL if its values go elsewhere. */
static const char *heir_column(const Migration *migration, const Table *table,
                               const FormerTable *old, const char *name)
{
    if (!*name)
        return name;
    EACH(Column, column, table->columns)
        if (column->kind != COLUMN_VALUE && strcmp(column->name, name) == 0)
            return name;
    EACH(Route, route, migration->routes) {
        const Placement *place = layout_place(migration->layout, route->to);
        for (int i = 0; i < route->from->arity; i++)
            if (place->table == table && route->from->table == old &&
                strcmp(route->from->columns[i], name) == 0)
                return place->columns[i]->name;
    }
    return NULL;
}

static const char *action_on(Pool *pool, const Privilege *privilege, const char *column)
{
    return *column ? pool_printf(pool, "%s (\"%s\")", privilege->action, column)
                   : privilege->action;
}

static void add_grant(Pool *pool, List *script, const Privilege *privilege, const char *target,
                      const char *column)
{
    list_add(script, pool_printf(pool, "GRANT %s ON \"%s\" TO %s%s",
                                 action_on(pool, privilege, column), target, privilege->grantee,
                                 privilege->grantable ? " WITH GRANT OPTION" : ""));
}

void pass_privileges(const Migration *migration, List *script, const Table *table)
{
    Pool *pool = migration->pool;
    Connection *connection = migration->connection;
    const FormerTable *old = forerunner(migration, table);
    list_add_all(script,
                 connection_texts(connection,
                                  "SELECT 'ALTER TABLE \"%s\" OWNER TO ' || CAST(relowner AS "
                                  "pg_catalog.regrole) FROM pg_catalog.pg_class WHERE oid = "
                                  "CAST('\"%s\"' AS pg_catalog.regclass) AND "
                                  "pg_catalog.pg_get_userbyid(relowner) <> current_user",
                                  table->name, old ? old->name : migration->layout->bookkeeping));
    if (!old)
        return;
    const List *privileges = privileges_on(connection, old->name);
    EACH(Privilege, privilege, privileges) {
        const char *column = heir_column(migration, table, old, privilege->column);
        if (column)
            add_grant(pool, script, privilege, table->name, column);
    }
    privileges = old->sequence && table->sequence ? privileges_on(connection, old->sequence) : NULL;
    EACH(Privilege, privilege, privileges)
        add_grant(pool, script, privilege, table->sequence, "");
}

static bool is_passed(const Migration *migration, const FormerTable *old,
                      const Privilege *privilege)
{
    EACH(Table, table, migration->layout->tables) {
        const char *column = forerunner(migration, table) == old
                                 ? heir_column(migration, table, old, privilege->column)
                                 : NULL;
        if (column &&
            (migration->connection->dialect == DIALECT_POSTGRES ||
             (g_str_equal(table->name, old->name) && g_str_equal(column, privilege->column))))
            return true;
    }
    return false;
}

List *lost_privileges(const Migration *migration, const FormerTable *old)
{
    Pool *pool = migration->pool;
    List *lost = list_new(pool);
    const List *privileges = privileges_on(migration->connection, old->name);
    EACH(Privilege, privilege, privileges)
        if (!is_passed(migration, old, privilege))
            list_add(lost, pool_printf(pool, "grant of %s to %s",
                                       action_on(pool, privilege, privilege->column),
                                       privilege->grantee));
    return lost;
}

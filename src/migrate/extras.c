/* Lists all that a database's catalog has on a table, and leaves out what the record names. In the
 * queries, each @ stands for the table's name. */
#include "migrate/extras.h"

#include "emit/schema.h"
#include "migrate/catalog.h"

#include <string.h>

#define THIS_TABLE "table_schema = DATABASE() AND table_name = '@'"
#define POSTGRES_TABLE                                                                             \
    "WITH t AS (SELECT oid AS id, * FROM pg_catalog.pg_class "                                     \
    "WHERE oid = CAST('\"@\"' AS pg_catalog.regclass)) "

/* Each row has a kind and a name. */
static const char *const inventories[DIALECT_COUNT] = {
    [DIALECT_SQLITE] =
        "SELECT 'column', name FROM pragma_table_xinfo('@') "
        "UNION SELECT 'NOT NULL for', name FROM pragma_table_xinfo('@') WHERE \"notnull\" "
        "UNION SELECT type, name FROM sqlite_master WHERE tbl_name = '@' "
        "COLLATE NOCASE AND type IN ('index', 'trigger') AND sql IS NOT NULL",
    [DIALECT_POSTGRES] = POSTGRES_TABLE
    "SELECT kind, CAST(attname AS text) FROM pg_catalog.pg_attribute, t, LATERAL (VALUES "
    "('column', true), ('NOT NULL for', attnotnull), ('default for', atthasdef), "
    "('type for', pg_catalog.format_type(atttypid, atttypmod) NOT IN ('bigint', 'text')), "
    "('comment on', pg_catalog.col_description(t.id, attnum) IS NOT NULL)) k (kind, present) "
    "WHERE attrelid = t.id AND attnum > 0 AND NOT attisdropped AND present "
    "UNION SELECT kind, '' FROM t, LATERAL (VALUES ('row security', relrowsecurity), "
    "('storage settings', reloptions IS NOT NULL OR reltablespace <> 0 OR relpersistence <> 'p'), "
    "('replica identity', relreplident <> 'd'), ('partitioning', relkind <> 'r'), "
    "('comment', pg_catalog.obj_description(t.id, 'pg_class') IS NOT NULL)) k (kind, present) "
    "WHERE present "
    "UNION SELECT 'index', c.relname FROM pg_catalog.pg_index, pg_catalog.pg_class c, t "
    "WHERE indrelid = t.id AND c.oid = indexrelid "
    "UNION SELECT 'constraint', conname FROM pg_catalog.pg_constraint, t "
    "WHERE conrelid = t.id AND contype IN ('c', 'f') "
    "UNION SELECT 'trigger', tgname FROM pg_catalog.pg_trigger, t "
    "WHERE tgrelid = t.id AND NOT tgisinternal "
    "UNION SELECT 'policy', polname FROM pg_catalog.pg_policy, t WHERE polrelid = t.id "
    "UNION SELECT 'rule', rulename FROM pg_catalog.pg_rewrite, t WHERE ev_class = t.id "
    "UNION SELECT 'statistics', stxname FROM pg_catalog.pg_statistic_ext, t WHERE stxrelid = t.id "
    "UNION SELECT 'publication', pubname FROM pg_catalog.pg_publication p, "
    "pg_catalog.pg_publication_rel, t WHERE prrelid = t.id AND prpubid = p.oid",
    [DIALECT_MYSQL] =
        "WITH c AS (SELECT * FROM information_schema.columns WHERE " THIS_TABLE "), "
        "t AS (SELECT * FROM information_schema.tables WHERE " THIS_TABLE ") "
        "SELECT 'column', column_name FROM c "
        "UNION SELECT 'NOT NULL for', column_name FROM c WHERE is_nullable = 'NO' "
        "UNION SELECT 'default for', column_name FROM c WHERE column_default <> 'NULL' "
        "UNION SELECT 'type for', column_name FROM c "
        "WHERE data_type NOT IN ('bigint', 'varbinary', 'longblob') "
        "UNION SELECT 'comment on', column_name FROM c WHERE column_comment <> '' "
        "UNION SELECT 'comment', '' FROM t WHERE table_comment <> '' "
        "UNION SELECT 'storage settings', '' FROM t "
        "WHERE table_type <> 'BASE TABLE' OR LOWER(create_options) <> 'row_format=dynamic' "
        "UNION SELECT 'index', index_name FROM information_schema.statistics "
        "WHERE " THIS_TABLE " AND index_name <> 'PRIMARY' "
        "UNION SELECT 'constraint', constraint_name FROM information_schema.table_constraints "
        "WHERE " THIS_TABLE " AND constraint_type IN ('CHECK', 'FOREIGN KEY') "
        "UNION SELECT 'trigger', trigger_name FROM information_schema.triggers "
        "WHERE event_object_schema = DATABASE() AND event_object_table = '@'",
};

/* Each row has a description, and for a foreign key its table and its name, where it has one. */
static const char *const dependents[DIALECT_COUNT] = {
    [DIALECT_SQLITE] = "SELECT DISTINCT 'a foreign key of ' || m.name, m.name, '' "
                       "FROM sqlite_master m, pragma_foreign_key_list(m.name) k "
                       "WHERE m.type = 'table' AND k.\"table\" = '@' COLLATE NOCASE",
    [DIALECT_POSTGRES] = POSTGRES_TABLE
    "SELECT 'a foreign key of ' || c.relname, CAST(c.relname AS text), CAST(conname AS text) "
    "FROM pg_catalog.pg_constraint, pg_catalog.pg_class c, t "
    "WHERE confrelid = t.id AND c.oid = conrelid AND c.oid <> t.id "
    "UNION SELECT 'the view ' || CAST(ev_class AS pg_catalog.regclass), '', '' "
    "FROM pg_catalog.pg_depend, pg_catalog.pg_rewrite r, t WHERE refobjid = t.id AND objid = r.oid "
    "AND classid = r.tableoid AND ev_class <> t.id",
    [DIALECT_MYSQL] = "SELECT CONCAT('a foreign key of ', table_name), table_name, constraint_name "
                      "FROM information_schema.referential_constraints "
                      "WHERE constraint_schema = DATABASE() AND referenced_table_name = '@'",
};

typedef struct {
    const Connection *connection;
    const Former *former;
    const FormerTable *table;
    List *found;
} Search;

static bool is_ours(const Search *search, const char *kind, const char *name)
{
    Pool *pool = search->connection->pool;
    const FormerTable *table = search->table;
    if (strcmp(kind, "column") == 0)
        return has_text(table->columns, name);
    if (strcmp(kind, "NOT NULL for") == 0)
        return !has_text(table->optional, name);
    if (strcmp(kind, "trigger") == 0)
        return g_str_has_prefix(name, scratch_prefix(pool, search->former->record_table));
    if (strcmp(kind, "index") != 0 && strcmp(kind, "constraint") != 0)
        return false;
    return has_text(table->keys, name) ||
           has_text(search->former->removals,
                    schema_drop_index(pool, search->connection->dialect, table->name, name));
}

static void take_item(void *data, const alchemy_value *row)
{
    const Search *search = data;
    const char *kind = row[0].text, *name = row[1].text;
    if (!is_ours(search, kind, name))
        list_add(search->found,
                 pool_printf(search->connection->pool, "%s%s%s", kind, *name ? " " : "", name));
}

static void take_dependent(void *data, const alchemy_value *row)
{
    const Search *search = data;
    const FormerTable *source = former_table(search->former, row[1].text);
    const char *key = row[2].text;
    if (!source || (source->kept && *key && !has_text(source->keys, key)))
        list_add(search->found, pool_strdup(search->connection->pool, row[0].text));
}

static const char *ordered(Pool *pool, const char *query, const FormerTable *table)
{
    return pool_printf(pool, "%s ORDER BY 1, 2", about_table(pool, query, table->name));
}

List *extras_on(Connection *connection, const Former *former, const FormerTable *table)
{
    Pool *pool = connection->pool;
    Search search = {connection, former, table, list_new(pool)};
    connection_read(connection, "ss", ordered(pool, inventories[connection->dialect], table),
                    take_item, &search);
    if (connection->dialect != DIALECT_SQLITE)
        return search.found;
    const List *definitions = connection_texts(
        connection, "SELECT sql FROM sqlite_master WHERE name = '%s' COLLATE NOCASE", table->name);
    EACH(char, definition, definitions)
        list_add_all(search.found, extra_clauses(pool, table, definition));
    return search.found;
}

List *extras_depending_on(Connection *connection, const Former *former, const FormerTable *table)
{
    Search search = {connection, former, table, list_new(connection->pool)};
    connection_read(connection, "sss",
                    ordered(connection->pool, dependents[connection->dialect], table),
                    take_dependent, &search);
    return search.found;
}

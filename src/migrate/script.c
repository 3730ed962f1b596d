/* The statements that switch the database to the new spec, once the state after is known to be
 * good. New tables are made by the very statements that make a new database.
 *
 * Where a foreign key knows its target by name, these run with the keys unchecked, and a kept
 * table's keys come to point at the new tables. Elsewhere they are dropped and added. */
#include "migrate/migration.h"

#include "emit/bookkeeping.h"
#include "emit/outline.h"
#include "emit/schema.h"
#include "emit/text.h"
#include "model/build.h"

#include <inttypes.h>

typedef struct {
    Migration *migration;
    Pool *pool;
    const Layout *layout;
    DialectKind kind;
    const Dialect *dialect;
    List *steps;
} Script;

static void add(const Script *script, Impact kind, const char *sql)
{
    add_step(script->pool, script->steps, kind, sql);
}

static void update_record(const Script *script, const char *assignments)
{
    add(script, IMPACT_PRIVATE,
        pool_printf(script->pool, "UPDATE \"%s\" SET %s WHERE id = 1", script->layout->bookkeeping,
                    assignments));
}

static void begin_record(const Script *script)
{
    const Migration *migration = script->migration;
    const Connection *connection = migration->connection;
    GString *sql = pool_string(script->pool);
    g_string_printf(sql,
                    "data_digest = 'migrating', routine_digest = 'migrating%s',\n    removals = %s",
                    surviving_versions(migration),
                    connection_literal(connection, schema_removals(script->layout, script->kind)));
    if (!migration->report->same_data)
        g_string_append_printf(
            sql, ",\n    format = %d, facts_held = %d,\n    data_meaning = %s,\n    layout = %s",
            STORAGE_FORMAT, !migration->report->facts_wait,
            connection_literal(connection, model_data_meaning(migration->model)),
            connection_literal(connection, layout_outline(script->layout)));
    update_record(script, sql->str);
}

static void drop_old_tables(const Script *script)
{
    Pool *pool = script->pool;
    List *names = list_new(pool);
    EACH(FormerTable, table, script->migration->former->tables)
        if (!table->kept)
            list_add(names, pool_printf(pool, "\"%s\"", table->name));
    if (!script->dialect->schema.references_by_name && list_count(names) > 0)
        add(script, IMPACT_CATALOG,
            pool_printf(pool, "DROP TABLE %s", join_strings(pool, names, ", ")));
    else
        EACH(char, name, names)
            add(script, IMPACT_CATALOG, pool_printf(pool, "DROP TABLE IF EXISTS %s", name));
}

/* Makes a new table go on from the highest id that its signature has given out. */
static void set_last_id(const Script *script, const Table *table)
{
    Pool *pool = script->pool;
    int64_t last = table->sig ? script->migration->last_ids[table->sig->index] : 0;
    for (const char *const *sql = script->dialect->migration.set_last_id; last > 0 && *sql; sql++)
        add(script, IMPACT_PRIVATE,
            dialect_sql(pool, *sql, table->name, table->sequence,
                        pool_printf(pool, "%" PRId64, last),
                        pool_printf(pool, "%" PRId64, last + 1)));
}

/* Until the facts have held, the rows stay out of the keys that facts state. */
static void copy_rows(const Script *script, const Table *table, const char *name)
{
    Pool *pool = script->pool;
    const char *columns = column_names(pool, table);
    bool parked = table->keyed && script->migration->report->facts_wait;
    List *values = list_new(pool);
    EACH(Column, column, table->columns)
        list_add(values, form_around(pool, native_in(script->migration, column->type).write,
                                     pool_printf(pool, "\"%s\"", column->name)));
    add(script, IMPACT_COPY,
        pool_printf(pool, "INSERT INTO \"%s\" (%s%s)\n    SELECT %s%s FROM \"%s\"", name, columns,
                    parked ? pool_printf(pool, ", \"%s\"", table->keyed) : "",
                    join_strings(pool, values, ", "), parked ? ", NULL" : "",
                    table_after(script->migration, table)->name));
}

/* Outside a transaction others could write to it while it is filled, so it gets its name last. */
static void make_table(const Script *script, const Table *table)
{
    Pool *pool = script->pool;
    const MigrationDialect *means = &script->dialect->migration;
    Table made = *table;
    if (!means->transactional)
        made.name = pool_printf(pool, "%s$", table_after(script->migration, table)->name);
    add(script, IMPACT_CATALOG,
        schema_create_table(script->layout, script->kind, table, made.name));
    copy_rows(script, table, made.name);
    set_last_id(script, &made);
    if (!means->transactional)
        add(script, IMPACT_CATALOG,
            dialect_sql(pool, script->dialect->alter.rename_table, made.name, table->name));
    pass_privileges(script->migration, script->steps, table);
    if (means->analyze)
        add(script, IMPACT_PRIVATE, dialect_sql(pool, means->analyze, table->name));
}

/* What does not come with a CREATE TABLE. */
static void finish_table(const Script *script, const Table *table)
{
    const List *items = table_items(script->layout, script->dialect, '"', table);
    EACH(TableItem, item, items) {
        if (item->kind >= ITEM_FACT_KEY && !script->dialect->schema.inline_indexes)
            add(script, IMPACT_SCAN,
                schema_create_index(script->layout, script->kind, table, item));
        else if (schema_item_waits(script->layout, script->kind, table, item))
            add(script, IMPACT_SCAN,
                pool_printf(script->pool, "ALTER TABLE \"%s\" ADD %s", table->name,
                            schema_clause(script->layout, script->kind, item)));
    }
}

static void restore_extras(const Script *script)
{
    EACH(FormerTable, old, script->migration->former->tables) {
        const List *rows = old->kept ? NULL : extras_made_again(script->migration, old);
        EACH(alchemy_value, row, rows)
            add(script, IMPACT_SCAN, row[2].text);
    }
}

/* The rows of a kept table enter its keys once the facts are known to hold. */
static void settle_keys(const Script *script, const Table *table)
{
    bool parked = script->migration->report->facts_wait;
    if (table->keyed && script->migration->fresh && !script->migration->report->same_data)
        add(script, IMPACT_FILL,
            pool_printf(script->pool, "UPDATE \"%s\" SET \"%s\" = %s", table->name, table->keyed,
                        parked ? "NULL" : "1"));
}

List *write_script(Migration *migration)
{
    Pool *pool = migration->pool;
    const Layout *layout = migration->layout;
    const Alterations *alterations = &migration->alterations;
    Script script = {
        migration,     pool, layout, migration->connection->kind, migration->connection->dialect,
        list_new(pool)};
    begin_record(&script);
    list_add_all(script.steps, alterations->drops);
    list_add_all(script.steps, alterations->renames);
    drop_old_tables(&script);
    EACH(Table, table, layout->tables)
        if (is_staged(migration, table))
            make_table(&script, table);
    EACH(Table, table, layout->tables)
        (is_staged(migration, table) ? finish_table : settle_keys)(&script, table);
    refresh_derived(migration, script.steps, true);
    list_add_all(script.steps, alterations->additions);
    refresh_derived(migration, script.steps, false);
    restore_extras(&script);
    const List *own = bookkeeping_statements(layout, script.dialect);
    EACH(char, sql, own)
        add(&script, IMPACT_PRIVATE, sql);
    EACH(Table, table, migration->staged)
        add(&script, IMPACT_PRIVATE, pool_printf(pool, "DROP TABLE IF EXISTS \"%s\"", table->name));
    record_versions(migration, script.steps);
    /* Where routines are replaced one by one, each new one must work as soon as it is there. */
    const char *data = migration->request->library->data_digest;
    update_record(&script, pool_printf(pool,
                                       "data_digest = '%s', journal = NULL, journal_done = NULL,\n"
                                       "    routine_digest = 'migrating %s:%s%s'",
                                       data, data, connection_routine_digest(migration->connection),
                                       surviving_versions(migration)));
    return script.steps;
}

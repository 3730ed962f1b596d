/* To add a table, add it to the list below. */
#include "emit/bookkeeping.h"

enum {
    KEY_TEXT_BYTES = 255
};

typedef struct {
    const char *suffix; /* of its name, after the record's and an underscore */
    /* @1 is the type of an integer, @2 of text that may be in a key, @3 of any text and @4 of an
     * id. @5 is the record's name. */
    const char *columns;
    const char *indexed; /* a column with a plain index, or NULL */
} OwnTable;

static const OwnTable own_tables[] = {
    /* Each version whose programs may run, by its two digests: see emit/version.h. */
    {"version", "digest @2 NOT NULL PRIMARY KEY,\n    description @3 NOT NULL", NULL},
    /* Request keys: see runtime/requests.c. */
    {"request",
     "request_key @2 NOT NULL PRIMARY KEY,\n    request @3, results @3, expires @1 NOT NULL",
     "expires"},
};

/* A row for each slot of a named lock that has been taken, where a server has no such locks; and
 * for each pass. */
static const OwnTable lock_table = {
    "lock", "id @1 NOT NULL PRIMARY KEY,\n    turn @1 NOT NULL DEFAULT 0", NULL};

/* Empty but for a moment, in a transaction that shares such a lock on a cluster. */
static const OwnTable pin_table = {
    "pin",
    "id @4 PRIMARY KEY,\n    slot @1 NOT NULL,\n    FOREIGN KEY (slot) REFERENCES \"@5_lock\" (id)",
    NULL};

static void add_table(List *statements, const Layout *layout, const SchemaDialect *means,
                      const OwnTable *table)
{
    Pool *pool = layout->model->pool;
    const char *name = pool_printf(pool, "%s_%s", layout->bookkeeping, table->suffix);
    const char *key_text = means->bounded_text
                               ? pool_printf(pool, "%s(%d)", means->bounded_text, KEY_TEXT_BYTES)
                               : means->text;
    const char *items = dialect_sql(pool, table->columns, means->integer, key_text, means->text,
                                    means->id, layout->bookkeeping);
    if (table->indexed && means->inline_indexes)
        items = pool_printf(pool, "%s,\n    INDEX \"%s_%s\" (%s)", items, name, table->indexed,
                            table->indexed);
    list_add(statements, pool_printf(pool, "CREATE TABLE IF NOT EXISTS \"%s\" (\n    %s\n)%s", name,
                                     items, means->table_options));
    if (table->indexed && !means->inline_indexes)
        list_add(statements,
                 pool_printf(pool, "CREATE INDEX IF NOT EXISTS \"%s_%s\" ON \"%s\" (%s)", name,
                             table->indexed, name, table->indexed));
}

List *bookkeeping_statements(const Layout *layout, const Dialect *dialect)
{
    List *statements = list_new(layout->model->pool);
    for (size_t i = 0; i < G_N_ELEMENTS(own_tables); i++)
        add_table(statements, layout, &dialect->schema, &own_tables[i]);
    if (dialect->locks.named_in_table)
        add_table(statements, layout, &dialect->schema, &lock_table);
    if (dialect->cluster)
        add_table(statements, layout, &dialect->schema, &pin_table);
    return statements;
}

/* A layout as the statements that create it. */
#include "emit/schema.h"

#include "emit/bookkeeping.h"
#include "emit/text.h"

#include <string.h>

typedef struct {
    const char *comment; /* or NULL */
    const char *text;
    bool may_exist; /* it fails if what it adds is there already */
} Statement;

typedef struct {
    Pool *pool;
    const Layout *layout;
    const Dialect *dialect;
    char quote;
    List *statements;
} Schema;

static Statement *add_statement(Schema *schema, const char *comment, const char *text)
{
    Statement *statement = POOL_NEW(schema->pool, Statement);
    *statement = (Statement){comment, text, false};
    list_add(schema->statements, statement);
    return statement;
}

static const char *quoted(const Schema *schema, const char *name)
{
    return pool_printf(schema->pool, "%c%s%c", schema->quote, name, schema->quote);
}

/* `CONSTRAINT name text`, on two lines if it is long. */
static const char *named(const Schema *schema, const char *name, const char *text)
{
    bool fits =
        INDENT_WIDTH + strlen("CONSTRAINT '' ,") + strlen(name) + strlen(text) <= LINE_WIDTH;
    return pool_printf(schema->pool, "CONSTRAINT %s%s%s", quoted(schema, name),
                       fits ? " " : "\n        ", text);
}

/* The item as a CREATE TABLE lists it. */
static const char *clause_of(const Schema *schema, const TableItem *item)
{
    Pool *pool = schema->pool;
    const SchemaDialect *means = &schema->dialect->schema;
    const char *name = quoted(schema, item->name);
    switch (item->kind) {
    case ITEM_COLUMN:
        return pool_printf(pool, "%s %s%s", name, item->text, item->not_null ? " NOT NULL" : "");
    case ITEM_HELPER_COLUMN:
        return pool_printf(pool, "%s %s%s%s", name, item->text, item->computed ? " STORED" : "",
                           means->hidden ? means->hidden : "");
    case ITEM_CHECK:
        return named(schema, item->name, pool_printf(pool, "CHECK (%s)", item->text));
    case ITEM_FACT_KEY:
    case ITEM_INDEX:
        return pool_printf(pool, "%s %s %s", item->fact_key ? "UNIQUE" : "INDEX", name, item->text);
    default:
        return means->names_keys ? named(schema, item->name, item->text) : item->text;
    }
}

static List *items_of(const Schema *schema, const Table *table)
{
    return table_items(schema->layout, schema->dialect, schema->quote, table);
}

static bool must_wait(const Schema *schema, const Table *table, const TableItem *item)
{
    const List *tables = schema->layout->tables;
    return item->foreign_key && !schema->dialect->schema.forward_references &&
           list_find(tables, item->foreign_key->target) > list_find(tables, table);
}

static const char *table_comment(Pool *pool, const Table *table)
{
    if (table->sig)
        return pool_printf(pool, "sig %s", table->sig->name);
    const Relation *relation = table->part->relation;
    List *sigs = list_new(pool);
    EACH(Column, column, table->columns)
        list_add(sigs, column->sig->name);
    const char *type = join_strings(pool, sigs, " -> ");
    if (relation->kind == RELATION_SUBSET)
        return pool_printf(pool, "sig %s in %s", relation->owner->name, type);
    return pool_printf(pool, "%s: %s", relation->name, type);
}

static void create_table(Schema *schema, const Table *table, const char *name)
{
    Pool *pool = schema->pool;
    const Dialect *dialect = schema->dialect;
    const List *items = items_of(schema, table);
    List *clauses = list_new(pool);
    EACH(TableItem, item, items)
        if (item->kind >= ITEM_FACT_KEY ? dialect->schema.inline_indexes
                                        : !must_wait(schema, table, item))
            list_add(clauses, clause_of(schema, item));
    bool clustered = !table->sig;
    EACH(Column, column, table->columns)
        clustered = clustered && !column_is_long_text(column);
    const char *comment = table_comment(pool, table);
    if (table->keyed)
        comment = pool_printf(pool,
                              "%s. The column %s is always 1, but for a moment in a call that "
                              "exchanges unique values.",
                              comment, table->keyed);
    add_statement(
        schema, comment,
        pool_printf(pool, "CREATE TABLE IF NOT EXISTS %s (\n    %s\n)%s", quoted(schema, name),
                    join_strings(pool, clauses, ",\n    "),
                    clustered ? dialect->schema.clustered_options : dialect->schema.table_options));
}

static void create_index(Schema *schema, const Table *table, const TableItem *item)
{
    add_statement(schema, item->fact_key ? item->fact_key->origin->clause->title : NULL,
                  pool_printf(schema->pool, "CREATE %sINDEX %s%s\n    ON %s %s",
                              item->fact_key ? "UNIQUE " : "",
                              schema->dialect->schema.inline_indexes ? "" : "IF NOT EXISTS ",
                              quoted(schema, item->name), quoted(schema, table->name), item->text));
}

static void close_cycle(Schema *schema, const Table *table, const TableItem *item)
{
    Pool *pool = schema->pool;
    add_statement(schema,
                  pool_printf(pool, "%s and %s refer to each other", table->name,
                              item->foreign_key->target->name),
                  pool_printf(pool, "ALTER TABLE %s\n    ADD %s", quoted(schema, table->name),
                              clause_of(schema, item)))
        ->may_exist = true;
}

static void add_copy(Schema *schema, const Table *table, const TableItem *item)
{
    add_statement(schema, NULL,
                  pool_printf(schema->pool, "ALTER TABLE %s ADD %s", quoted(schema, table->name),
                              clause_of(schema, item)))
        ->may_exist = true;
}

/* The runtime also runs its statements on tables that exist, when other operations need other
 * indexes. So for it, each plain index has a statement of its own too, and so has each copy. */
static List *all_statements(const Layout *layout, const Dialect *dialect, bool for_runtime)
{
    Pool *pool = layout->model->pool;
    Schema schema = {pool, layout, dialect, dialect->quote, list_new(pool)};
    if (for_runtime)
        schema.quote = '"';
    EACH(Table, table, layout->tables) {
        create_table(&schema, table, table->name);
        const List *items = items_of(&schema, table);
        EACH(TableItem, item, !table->sig && (for_runtime || dialect->script) ? items : NULL)
            if (item->derived)
                add_copy(&schema, table, item);
        EACH(TableItem, item, items)
            if (dialect->schema.inline_indexes ? item->kind == ITEM_INDEX && for_runtime
                                               : item->kind >= ITEM_FACT_KEY)
                create_index(&schema, table, item);
    }
    EACH(Table, table, layout->tables) {
        const List *items = items_of(&schema, table);
        EACH(TableItem, item, items)
            if (must_wait(&schema, table, item))
                close_cycle(&schema, table, item);
    }
    const List *own = bookkeeping_statements(layout, dialect);
    EACH(char, text, own)
        add_statement(&schema, text_index == 0 ? "Alchemy's own tables" : NULL,
                      g_strdelimit(pool_strdup(pool, text), "\"", schema.quote));
    return schema.statements;
}

List *schema_statements(const Layout *layout, DialectKind dialect)
{
    List *statements = all_statements(layout, dialect_of(dialect), true);
    List *texts = list_new(layout->model->pool);
    EACH(Statement, statement, statements)
        list_add(texts, statement->text);
    return texts;
}

static Schema neutral_schema(const Layout *layout, DialectKind dialect)
{
    Pool *pool = layout->model->pool;
    return (Schema){pool, layout, dialect_of(dialect), '"', list_new(pool)};
}

static const char *only_statement(const Schema *schema)
{
    return ((const Statement *)list_at(schema->statements, 0))->text;
}

const char *schema_create_table(const Layout *layout, DialectKind dialect, const Table *table,
                                const char *name)
{
    Schema schema = neutral_schema(layout, dialect);
    create_table(&schema, table, name);
    return only_statement(&schema);
}

const char *schema_create_index(const Layout *layout, DialectKind dialect, const Table *table,
                                const TableItem *item)
{
    Schema schema = neutral_schema(layout, dialect);
    create_index(&schema, table, item);
    return only_statement(&schema);
}

const char *schema_clause(const Layout *layout, DialectKind dialect, const TableItem *item)
{
    Schema schema = neutral_schema(layout, dialect);
    return clause_of(&schema, item);
}

bool schema_item_waits(const Layout *layout, DialectKind dialect, const Table *table,
                       const TableItem *item)
{
    Schema schema = neutral_schema(layout, dialect);
    return must_wait(&schema, table, item);
}

const char *schema_drop_index(Pool *pool, DialectKind dialect, const char *table, const char *index)
{
    return dialect_of(dialect)->schema.inline_indexes
               ? pool_printf(pool, "DROP INDEX \"%s\" ON \"%s\"", index, table)
               : pool_printf(pool, "DROP INDEX IF EXISTS \"%s\"", index);
}

const char *schema_drop_column(Pool *pool, const char *table, const char *column)
{
    return pool_printf(pool, "ALTER TABLE \"%s\" DROP \"%s\"", table, column);
}

const char *schema_removals(const Layout *layout, DialectKind dialect)
{
    Pool *pool = layout->model->pool;
    GString *lines = pool_string(pool);
    EACH(Table, table, layout->tables) {
        EACH(Index, index, table->indexes) {
            if (!index->unique)
                g_string_append_printf(lines, "%s\n",
                                       schema_drop_index(pool, dialect, table->name, index->name));
        }
        EACH(Column, column, table->derived)
            g_string_append_printf(lines, "%s\n",
                                   schema_drop_column(pool, table->name, column->name));
    }
    return lines->str;
}

static int compare_items(const void *a, const void *b)
{
    return strcmp(*(const char *const *)a, *(const char *const *)b);
}

const char *schema_digest(const Layout *layout, const List *items)
{
    enum {
        DIGITS = 24
    };
    Schema schema = neutral_schema(layout, DIALECT_REFERENCE);
    List *clauses = list_new(schema.pool);
    EACH(TableItem, item, items)
        if (item->kind != ITEM_HELPER_COLUMN && item->kind < ITEM_FACT_KEY)
            list_add(clauses, clause_of(&schema, item));
    g_ptr_array_sort(clauses, compare_items);
    g_autofree char *digest = g_compute_checksum_for_string(
        G_CHECKSUM_SHA256, join_strings(schema.pool, clauses, "\n"), -1);
    return pool_printf(schema.pool, "%.*s", DIGITS, digest);
}

List *schema_reference_items(const Layout *layout, const Table *table)
{
    return table_items(layout, dialect_of(DIALECT_REFERENCE), '"', table);
}

static void enter_schema(Writer *writer, const Layout *layout, const SchemaDialect *dialect,
                         const char *schema)
{
    Pool *pool = layout->model->pool;
    write_line(writer, "\n%s", dialect->save_path);
    if (schema) {
        GString *name = g_string_append(pool_string(pool), schema);
        g_string_replace(name, "\"", "\"\"", 0);
        g_string_append_printf(writer->out, "%s\n",
                               dialect_sql(pool, dialect->enter_named, name->str));
        return;
    }
    List *tables = list_new(pool);
    EACH(Table, table, layout->tables)
        list_add(tables, pool_printf(pool, "'%s'", table->name));
    Writer array = {pool_string(pool), 0};
    write_list(&array, "            CAST(ARRAY[", tables, "] AS name[]))) DESC,");
    write_line(writer, "%s",
               dialect_sql(pool, dialect->enter_found, layout->bookkeeping, array.out->str));
}

const char *schema_file_end(DialectKind dialect)
{
    const char *end = dialect_of(dialect)->schema.restore_path;
    return end ? end : "";
}

const char *schema_file(const Layout *layout, DialectKind kind, const char *schema,
                        const char *opening)
{
    const Dialect *dialect = dialect_of(kind);
    Pool *pool = layout->model->pool;
    Writer writer = {pool_string(pool), 0};
    if (dialect->schema.preamble)
        write_line(&writer, "\n%s;", dialect->schema.preamble);
    if (dialect->schema.save_path)
        enter_schema(&writer, layout, &dialect->schema, schema);
    g_string_append(writer.out, opening);

    List *statements = all_statements(layout, dialect, false);
    EACH(Statement, statement, statements) {
        if (statement->comment) {
            write_blank(&writer);
            write_sql_comment(&writer, "%s", statement->comment);
        }
        if (statement->may_exist && dialect->script)
            write_line(
                &writer, "%s",
                dialect->script->add_constraint(
                    pool, pool_printf(pool, "%s_load", layout->bookkeeping), statement->text));
        else
            write_line(&writer, "%s;", statement->text);
    }
    return writer.out->str;
}

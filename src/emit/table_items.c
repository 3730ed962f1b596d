/* A table's columns, constraints and indexes as pieces of SQL. */
#include "emit/table_items.h"

#include "base/text.h"

#include <string.h>

enum {
    NAME_BYTES = 1024 /* the runtime's ALCHEMY_MAX_NAME */
};

typedef struct {
    Pool *pool;
    const Dialect *dialect;
    char quote;
    List *items;
} Schema;

static const char *tag_literal(Pool *pool, const char *name, bool hexadecimal)
{
    GString *text = pool_string(pool);
    if (hexadecimal && !g_str_is_ascii(name)) {
        for (const char *at = name; *at; at++)
            g_string_append_printf(text, "%02x", (unsigned char)*at);
        return pool_printf(pool, "X'%s'", text->str);
    }
    g_string_replace(g_string_append(text, name), "'", "''", 0);
    return pool_printf(pool, "'%s'", text->str);
}

static const char *tag_literals(Pool *pool, const List *tags, bool hexadecimal)
{
    List *literals = list_new(pool);
    EACH(Sig, sig, tags)
        list_add(literals, tag_literal(pool, sig->name, hexadecimal));
    return join_strings(pool, literals, ", ");
}

const char *schema_tags(Pool *pool, const List *tags)
{
    return tag_literals(pool, tags, false);
}

static const char *quoted(const Schema *schema, const char *name)
{
    return pool_printf(schema->pool, "%c%s%c", schema->quote, name, schema->quote);
}

static const char *column_list(const Schema *schema, const List *columns)
{
    List *names = list_new(schema->pool);
    EACH(Column, column, columns) {
        list_add(names,
                 pool_printf(schema->pool, "%s%s", quoted(schema, column->name),
                             column_is_long_text(column) ? schema->dialect->schema.long_text_prefix
                                                         : ""));
    }
    return join_strings(schema->pool, names, ", ");
}

static const char *bounded_text(const Schema *schema, int bytes)
{
    const Dialect *dialect = schema->dialect;
    if (!dialect->schema.bounded_text || bytes == 0)
        return dialect->schema.text;
    return pool_printf(schema->pool, "%s(%d)", dialect->schema.bounded_text, bytes);
}

static const char *column_type(const Schema *schema, const Table *table, const Column *column)
{
    const Dialect *dialect = schema->dialect;
    if (column->kind == COLUMN_ID && dialect->schema.names_sequence)
        return pool_printf(schema->pool, "%s (SEQUENCE NAME %s)", dialect->schema.id,
                           quoted(schema, table->sequence));
    if (column->kind == COLUMN_ID)
        return dialect->schema.id;
    if (column->kind != COLUMN_VALUE)
        return bounded_text(schema, NAME_BYTES);
    const char *native = native_type(schema->pool, dialect->types, column->type).column;
    if (native)
        return native;
    return column->sig->kind == SIG_STRING ? bounded_text(schema, column->max_bytes)
                                           : dialect->schema.integer;
}

static const char *tag_test(const Schema *schema, const Table *table, const List *tags)
{
    return pool_printf(schema->pool, "%s IN (%s)", quoted(schema, table->tag->name),
                       tag_literals(schema->pool, tags, schema->dialect->schema.hexadecimal_tags));
}

static const char *literal_for(const Schema *schema, const Column *column, int64_t number)
{
    return native_literal(schema->pool, schema->dialect->types, column->type, number);
}

/* Where integers are stored as they are, any is a decimal. */
static bool needs_range_check(const Schema *schema, const ValueType *type)
{
    const TypeDialect *types = schema->dialect->types;
    return type && types->checks_range &&
           (type_is_time(type) || (!type_is_uuid(type) && types->native[type->kind].column));
}

/* What a column's own check says, or "". */
static const char *column_condition(const Schema *schema, const Table *table, const Column *column)
{
    Pool *pool = schema->pool;
    const Dialect *dialect = schema->dialect;
    const char *name = quoted(schema, column->name);
    List *tests = list_new(pool);
    if (column->kind == COLUMN_TAG)
        list_add(tests, tag_test(schema, table, table->tags));
    if (column->tags)
        list_add(tests,
                 pool_printf(pool,
                             column->required ? "(%s IS NOT NULL) = (%s)" : "(%s IS NULL OR %s)",
                             name, tag_test(schema, table, column->tags)));
    if (column->max_bytes > 0 && !dialect->schema.bounded_text)
        list_add(tests, pool_printf(pool, "%s%s%s <= %d", dialect->schema.byte_length[0], name,
                                    dialect->schema.byte_length[1], column->max_bytes));
    if (needs_range_check(schema, column->type))
        list_add(tests, pool_printf(pool, "%s BETWEEN %s AND %s", name,
                                    literal_for(schema, column, column->type->least),
                                    literal_for(schema, column, column->type->greatest)));
    return join_strings(pool, tests, " AND ");
}

static const char *as_integer(const Schema *schema, const Column *column)
{
    return form_around(schema->pool,
                       native_type(schema->pool, schema->dialect->types, column->type).read,
                       quoted(schema, column->name));
}

/* A number that the column's type lacks compares alike with all of its values. */
static const char *comparison_text(const Schema *schema, const Column *column,
                                   const char *comparison, CheckOperand other)
{
    const char *left = quoted(schema, column->name), *right = left;
    if (other.column && other.column->type != column->type) {
        left = as_integer(schema, column);
        right = as_integer(schema, other.column);
    } else if (other.column) {
        right = quoted(schema, other.column->name);
    } else if (!column->type || type_holds(column->type, other.number)) {
        right = literal_for(schema, column, other.number);
    } else {
        comparison = strchr(comparison, other.number > 0 ? '<' : '>') ? "=" : "<>";
    }
    return pool_printf(schema->pool, "%s %s %s", left, comparison, right);
}

static TableItem *add_item(const Schema *schema, ItemKind kind, const char *name, const char *text,
                           const List *columns)
{
    TableItem *item = POOL_NEW(schema->pool, TableItem);
    *item = (TableItem){.kind = kind, .name = name, .text = text, .columns = columns};
    list_add(schema->items, item);
    return item;
}

static List *columns_of(Pool *pool, const Column *first, const Column *second)
{
    List *columns = list_new(pool);
    list_add(columns, first);
    if (second)
        list_add(columns, second);
    return columns;
}

static void add_checks(const Schema *schema, const Table *table)
{
    Pool *pool = schema->pool;
    EACH(Column, column, table->columns) {
        const char *condition = column_condition(schema, table, column);
        if (*condition)
            add_item(schema, ITEM_CHECK, column->check_name, condition,
                     columns_of(pool, column, column->tags ? table->tag : NULL));
    }
    EACH(RowCheck, check, table->checks)
        add_item(schema, ITEM_CHECK, check->name,
                 comparison_text(schema, check->left.column, check->comparison, check->right),
                 columns_of(pool, check->left.column, check->right.column));
}

static void add_keys(const Schema *schema, const Table *table)
{
    Pool *pool = schema->pool;
    const Index *primary = table->primary_key;
    if (!table->sig || !schema->dialect->schema.id_is_key)
        add_item(schema, ITEM_PRIMARY_KEY, primary->name,
                 pool_printf(pool, "PRIMARY KEY (%s)", column_list(schema, primary->columns)),
                 primary->columns);
    EACH(Index, index, table->indexes)
        if (index->unique)
            add_item(schema, ITEM_UNIQUE, index->name,
                     pool_printf(pool, "UNIQUE (%s)", column_list(schema, index->columns)),
                     index->columns);
    EACH(ForeignKey, key, table->foreign_keys) {
        const char *text = pool_printf(
            pool, "FOREIGN KEY (%s) REFERENCES %s (%s)", column_list(schema, key->columns),
            quoted(schema, key->target->name), column_list(schema, key->target_columns));
        add_item(schema, ITEM_FOREIGN_KEY, key->name, text, key->columns)->foreign_key = key;
    }
}

static const char *sorted_list(const Schema *schema, const Index *index)
{
    List *names = list_new(schema->pool);
    EACH(Column, column, index->columns)
        list_add(names, pool_printf(schema->pool, "%s%s",
                                    column_list(schema, LIST_OF(schema->pool, column)),
                                    index->descending >> column_index & 1 ? " DESC" : ""));
    return join_strings(schema->pool, names, ", ");
}

static void add_index(const Schema *schema, const Index *index)
{
    Pool *pool = schema->pool;
    const Column *last = list_at(index->columns, list_count(index->columns) - 1);
    const char *method =
        column_is_long_text(last) ? schema->dialect->schema.long_text_method : NULL;
    add_item(schema, ITEM_INDEX, index->name,
             method ? pool_printf(pool, "USING %s (%s)", method, quoted(schema, last->name))
                    : pool_printf(pool, "(%s)", sorted_list(schema, index)),
             index->columns);
}

/* ---- The keys that facts state ---- */

static const char *condition_text(const Schema *schema, const Table *table,
                                  const RowCondition *condition)
{
    const char *name = quoted(schema, condition->column->name);
    if (condition->tags)
        return pool_printf(schema->pool, condition->test == ROW_IN ? "%s" : "NOT (%s)",
                           tag_test(schema, table, condition->tags));
    if (condition->test == ROW_EMPTY || condition->test == ROW_FILLED)
        return pool_printf(schema->pool, "%s IS %sNULL", name,
                           condition->test == ROW_FILLED ? "NOT " : "");
    return comparison_text(schema, condition->column, condition->test == ROW_EQUAL ? "=" : "<>",
                           (CheckOperand){.number = condition->number});
}

/* "" if the key holds of all rows. */
static const char *key_condition(const Schema *schema, const Table *table, const FactKey *key)
{
    List *tests = list_new(schema->pool);
    EACH(RowCondition, condition, key->conditions)
        list_add(tests, condition_text(schema, table, condition));
    return join_strings(schema->pool, tests, " AND ");
}

static List *columns_read(Pool *pool, const Table *table, const FactKey *key)
{
    List *columns = list_new(pool);
    EACH(Column, column, table->columns)
        if (key_reads(key, column))
            list_add(columns, column);
    return columns;
}

/* Where an index takes no expressions, one computed column stands for a key's long strings and its
 * conditions: it holds their digest or else 1, and NULL in a row that does not count. */
static bool needs_computed_column(const Schema *schema, const FactKey *key)
{
    const Column *last = list_at(key->columns, list_count(key->columns) - 1);
    return schema->dialect->schema.computed_digest &&
           (last->digested || list_count(key->conditions) > 0);
}

static void add_computed_column(const Schema *schema, const Table *table, const FactKey *key)
{
    Pool *pool = schema->pool;
    const SchemaDialect *means = &schema->dialect->schema;
    const char *value = NULL, *condition = key_condition(schema, table, key);
    EACH(Column, column, key->columns) {
        const char *name = quoted(schema, column->name);
        if (column->digested)
            value =
                dialect_sql(pool, means->computed_digest,
                            value ? dialect_sql(pool, means->concatenation, value, name) : name);
    }
    const char *type = value ? means->digest_type : means->flag_type;
    if (*condition)
        value = pool_printf(pool, "CASE WHEN %s THEN %s END", condition, value ? value : "1");
    add_item(schema, ITEM_HELPER_COLUMN, key->column, pool_printf(pool, "%s AS (%s)", type, value),
             columns_read(pool, table, key))
        ->computed = true;
}

static void add_fact_key(const Schema *schema, const Table *table, const FactKey *key)
{
    Pool *pool = schema->pool;
    const SchemaDialect *means = &schema->dialect->schema;
    bool computed = needs_computed_column(schema, key);
    List *entries = list_new(pool);
    EACH(Column, column, key->columns) {
        const char *name = quoted(schema, column->name);
        if (column->digested && means->index_digest)
            name = dialect_sql(pool, means->index_digest, name);
        list_add(entries,
                 pool_printf(pool, "%s%s", name, column->digested ? means->long_text_prefix : ""));
    }
    /* A query names the mark, and not the computed column. */
    EACH(RowCondition, condition, computed ? key->conditions : NULL)
        if (key->mark && condition->column->derived == key->mark)
            list_add(entries, quoted(schema, condition->column->name));
    if (computed)
        list_add(entries, quoted(schema, key->column));
    list_add(entries, quoted(schema, table->keyed));
    const char *condition = computed ? "" : key_condition(schema, table, key);
    const char *text = pool_printf(pool, "(%s)%s%s", join_strings(pool, entries, ", "),
                                   *condition ? "\n    WHERE " : "", condition);
    add_item(schema, ITEM_FACT_KEY, key->name, text, columns_read(pool, table, key))->fact_key =
        key;
}

List *table_items(const Layout *layout, const Dialect *dialect, char quote, const Table *table)
{
    Pool *pool = layout->model->pool;
    const Schema schema = {pool, dialect, quote, list_new(pool)};
    EACH(Column, column, table->columns)
        add_item(&schema, ITEM_COLUMN, column->name, column_type(&schema, table, column),
                 columns_of(pool, column, NULL))
            ->not_null = column->not_null && column->kind != COLUMN_ID;
    if (table->keyed)
        add_item(&schema, ITEM_HELPER_COLUMN, table->keyed,
                 pool_printf(pool, "%s DEFAULT 1", dialect->schema.flag_type), NULL);
    EACH(Column, column, table->derived)
        add_item(&schema, ITEM_HELPER_COLUMN, column->name,
                 pool_printf(pool, "%s%s", dialect->schema.integer,
                             column->not_null ? " NOT NULL DEFAULT 0" : ""),
                 NULL)
            ->derived = true;
    EACH(FactKey, key, table->keys)
        if (needs_computed_column(&schema, key))
            add_computed_column(&schema, table, key);
    add_keys(&schema, table);
    add_checks(&schema, table);
    EACH(FactKey, key, table->keys)
        add_fact_key(&schema, table, key);
    EACH(Index, index, table->indexes)
        if (!index->unique)
            add_index(&schema, index);
    return schema.items;
}

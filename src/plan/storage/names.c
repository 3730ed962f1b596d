/* The names of tables, columns, keys and indexes. Stored databases depend on every rule here, so
 * none may change.
 *
 * SQLite and PostgreSQL keep tables and indexes in one namespace, and MySQL the constraints of all
 * tables, so all of those share one here. Signatures choose first and plain indexes last. */
#include "plan/storage/naming.h"
#include "plan/storage/stages.h"

#include <string.h>

/* Columns that PostgreSQL and InnoDB keep for themselves. */
static const char *const system_columns[] = {"cmax",       "cmin",       "ctid",      "tableoid",
                                             "xmax",       "xmin",       "db_row_id", "db_trx_id",
                                             "fts_doc_id", "db_roll_ptr"};

/* `stem`, and then the sort of each column from `first` on that differs between the parts. */
static const char *with_sorts(Pool *pool, const char *stem, const Part *part, int first)
{
    for (int i = first; i < part->shape.arity; i++) {
        const Sig *sig = part->shape.columns[i];
        EACH(Part, other, part->relation->parts) {
            if (other->shape.columns[i]->sort != sig->sort) {
                stem = pool_printf(pool, "%s %s", stem, sig->sort->name);
                break;
            }
        }
    }
    return stem;
}

static const char *part_identity(Pool *pool, const Part *part, int first)
{
    const Relation *relation = part->relation;
    const char *stem = relation->owner->name;
    if (relation->kind == RELATION_FIELD)
        stem = pool_printf(pool, "%s.%s", stem, relation->label);
    return with_sorts(pool, stem, part, first);
}

static void ask_for_table(const Layout *layout, Namespace *space, Table *table)
{
    Pool *pool = layout->model->pool;
    const char *identity = table->sig ? table->sig->name : part_identity(pool, table->part, 0);
    const char *spelling = sql_spelling(pool, identity);
    const char *wanted = pool_printf(pool, "%s%s", layout->prefix, spelling);
    if (g_str_has_prefix(wanted, "sqlite_") || g_str_has_prefix(wanted, "pg_") ||
        g_str_has_prefix(spelling, "alchemy_") || strcmp(spelling, "alchemy") == 0)
        wanted = pool_printf(pool, "%st_%s", layout->prefix, spelling);
    namespace_ask(space, &table->name, wanted, identity);
}

static bool shares_label(Pool *pool, const Table *table, const Relation *field)
{
    const char *label = sql_spelling(pool, field->label);
    EACH(Column, other, table->columns) {
        if (other->part && other->part->relation->owner != field->owner &&
            strcmp(label, sql_spelling(pool, other->part->relation->label)) == 0)
            return true;
    }
    return false;
}

/* A field's column has the field's name, or `sig_field` where that alone will not do. */
static void name_field_columns(Pool *pool, Table *table, Namespace *space)
{
    namespace_reserve(space, table->id->name = "id");
    namespace_reserve(space, table->atom_name->name = "name");
    namespace_reserve(space, "tag");
    if (table->tag)
        table->tag->name = "tag";

    EACH(Column, column, table->columns) {
        if (!column->part)
            continue;
        const Relation *field = column->part->relation;
        const char *identity = part_identity(pool, column->part, 1);
        const char *wanted = sql_spelling(pool, with_sorts(pool, field->label, column->part, 1));
        if (namespace_has(space, wanted) || shares_label(pool, table, field))
            wanted = sql_spelling(pool, identity);
        namespace_ask(space, &column->name, wanted, identity);
    }
    namespace_settle(space);
}

/* A column has its signature's name; the second of that name is `name_2`. */
static void name_tuple_columns(Pool *pool, Table *table, Namespace *space)
{
    EACH(Column, column, table->columns) {
        const char *spelling = sql_spelling(pool, column->sig->name);
        const char *wanted = spelling;
        for (int number = 2; namespace_has(space, wanted); number++)
            wanted = pool_printf(pool, "%s_%d", spelling, number);
        namespace_ask(space, &column->name, wanted, column->sig->name);
        namespace_settle(space);
    }
}

static const char *column_word(Pool *pool, const Column *column)
{
    return column->derived ? sql_spelling(pool, column->derived->part->relation->label)
                           : column->name;
}

/* `email unique`, or with a condition `email if deleted unique`. */
static const char *key_words(Pool *pool, const FactKey *key)
{
    GString *words = pool_string(pool);
    EACH(Column, column, key->columns)
        g_string_append_printf(words, "%s ", column_word(pool, column));
    EACH(RowCondition, condition, key->conditions)
        g_string_append_printf(words, "if %s ", column_word(pool, condition->column));
    return g_string_append(words, "unique")->str;
}

static void name_columns(Pool *pool, Table *table)
{
    Namespace *space = namespace_new(pool);
    for (size_t i = 0; i < G_N_ELEMENTS(system_columns); i++)
        namespace_reserve(space, system_columns[i]);
    if (table->sig)
        name_field_columns(pool, table, space);
    else
        name_tuple_columns(pool, table, space);
}

static void name_helper_columns(Pool *pool, Table *table)
{
    Namespace *space = namespace_new(pool);
    EACH(Column, column, table->columns)
        namespace_reserve(space, column->name);
    if (list_count(table->keys) > 0)
        namespace_ask(space, &table->keyed, "alchemy_keyed", "alchemy_keyed");
    EACH(FactKey, key, table->keys) {
        const char *wanted = pool_printf(pool, "alchemy %s", key_words(pool, key));
        namespace_ask(space, &key->column, sql_spelling(pool, wanted), wanted);
    }
    namespace_settle(space);
    EACH(Column, column, table->derived) {
        const char *wanted =
            pool_printf(pool, "alchemy %s", column->derived->part->relation->label);
        namespace_ask(space, &column->name, sql_spelling(pool, wanted), column->derived->title);
        namespace_settle(space);
    }
}

/* Asks for `table_column_column_suffix`. */
static void ask_within(Pool *pool, Namespace *space, const char **name, const Table *table,
                       const List *columns, const char *suffix)
{
    GString *identity = pool_string(pool);
    g_string_append(identity, table->name);
    EACH(Column, column, columns)
        g_string_append_printf(identity, " %s", column->name);
    g_string_append_printf(identity, " %s", suffix);
    namespace_ask(space, name, g_strdelimit(pool_strdup(pool, identity->str), " ", '_'),
                  identity->str);
}

static void ask_for_checks(Pool *pool, Namespace *space, Table *table)
{
    EACH(Column, column, table->columns) {
        if (column->kind == COLUMN_TAG || column->tags || column->max_bytes > 0 || column->type)
            ask_within(pool, space, &column->check_name, table, NULL,
                       pool_printf(pool, "%s valid", column->name));
    }
    GHashTable *counts = pool_table(pool, NULL, NULL); /* Column -> its checks so far */
    EACH(RowCheck, check, table->checks) {
        const Column *column = check->left.column;
        int number = GPOINTER_TO_INT(g_hash_table_lookup(counts, column)) + 1;
        g_hash_table_insert(counts, (void *)column, GINT_TO_POINTER(number));
        const char *suffix = number == 1 ? pool_printf(pool, "%s check", column->name)
                                         : pool_printf(pool, "%s check %d", column->name, number);
        ask_within(pool, space, &check->name, table, NULL, suffix);
    }
}

static void ask_for_constraints(Pool *pool, Namespace *space, Table *table)
{
    if (table->sig)
        ask_within(pool, space, &table->sequence, table, NULL, "id seq");
    ask_within(pool, space, &table->primary_key->name, table, NULL, "pkey");
    EACH(Index, index, table->indexes) {
        if (index->unique)
            ask_within(pool, space, &index->name, table, index->columns, "key");
    }
    EACH(ForeignKey, key, table->foreign_keys)
        ask_within(pool, space, &key->name, table, key->columns, "fkey");
    ask_for_checks(pool, space, table);
}

void name_layout(Layout *layout)
{
    Pool *pool = layout->model->pool;
    Namespace *space = namespace_new(pool);
    layout->bookkeeping = pool_printf(pool, "%salchemy", layout->prefix);
    namespace_reserve(space, layout->bookkeeping);

    const RelationKind order[] = {RELATION_EXTENT, RELATION_SUBSET, RELATION_FIELD};
    for (size_t i = 0; i < G_N_ELEMENTS(order); i++) {
        EACH(Table, table, layout->tables) {
            if ((table->sig ? RELATION_EXTENT : table->part->relation->kind) == order[i])
                ask_for_table(layout, space, table);
        }
        namespace_settle(space);
    }

    EACH(Table, table, layout->tables)
        name_columns(pool, table);
    layout_name_items(layout);
}

void layout_name_items(Layout *layout)
{
    Pool *pool = layout->model->pool;
    Namespace *space = namespace_new(pool);
    namespace_reserve(space, layout->bookkeeping);
    EACH(Table, table, layout->tables)
        namespace_reserve(space, table->name);

    EACH(Table, table, layout->tables) {
        name_helper_columns(pool, table);
        ask_for_constraints(pool, space, table);
    }
    namespace_settle(space);

    EACH(Table, table, layout->tables)
        EACH(FactKey, key, table->keys)
            ask_within(pool, space, &key->name, table, NULL, key_words(pool, key));
    namespace_settle(space);

    EACH(Table, table, layout->tables) {
        EACH(Index, index, table->indexes) {
            if (!index->unique)
                ask_within(pool, space, &index->name, table, index->columns,
                           index->descending ? pool_printf(pool, "desc %x idx", index->descending)
                                             : "idx");
        }
    }
    namespace_settle(space);
}

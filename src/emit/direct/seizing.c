#include "emit/direct/seizing.h"

typedef struct {
    const Table *table;
    const Sql *id;
} HeldRow;

static const Table *atom_table(const Builder *b, const Sql *source)
{
    const Sql *named = list_at(source->operands, 0);
    EACH(Table, table, named->kind == SQL_TABLE ? b->layout->tables : NULL)
        if (table->sig && g_str_equal(table->name, named->text))
            return table;
    return NULL;
}

/* Whether the statement takes LOCK_DELETE of the rows that it finds in the source. */
static bool locks_wholly(const Builder *b, const Sql *statement, const Sql *source,
                         const Table *table)
{
    if (statement->kind == SQL_SELECT)
        return g_strcmp0(statement->lock, b->dialect->locks.clauses[LOCK_DELETE]) == 0 &&
               (list_count(statement->locked) == 0 ||
                g_ptr_array_find_with_equal_func(statement->locked, source->alias, g_str_equal,
                                                 NULL));
    bool wholly = statement->kind == SQL_DELETE;
    EACH(Sql, assignment, statement->kind == SQL_UPDATE ? statement->columns : NULL)
        wholly |= table_can_be_referred_by(table, assignment->text);
    return wholly && source == statement->target;
}

static Sql *id_column(Pool *pool, const Sql *source, const Table *table)
{
    return source->alias ? sql_column(pool, source->alias, table->id->name)
                         : SQL_FORM_OF(pool, SQL_QUALIFIED, sql_table(pool, table->name),
                                       sql_column(pool, NULL, table->id->name));
}

/* The value that the statement's conditions give the id, if that is from no table; or NULL. */
static Sql *given_id(const Sql *statement, const Sql *id)
{
    EACH(Sql, condition, statement->where)
        if (condition->kind == SQL_COMPARE && g_str_equal(condition->text, "=") &&
            sql_same(list_at(condition->operands, 0), id) &&
            !sql_has(list_at(condition->operands, 1), SQL_COLUMN))
            return list_at(condition->operands, 1);
    return NULL;
}

static Sql *seized(const Builder *b, const Table *table, Sql *id)
{
    Pool *pool = b->pool;
    return SQL_FORM_OF(pool, b->dialect->locks.seized, sql_table(pool, table->name), id,
                       sql_table(pool, pool_printf(pool, "%s_seize", b->set->record)),
                       sql_string(pool, table->name));
}

/* The rows are found apart and in order, so that no other is locked on the way. */
static Sql *all_seized(const Builder *b, const Table *table, const Sql *statement, Sql *id)
{
    Pool *pool = b->pool;
    Sql *wanted = sql_select(pool, LIST_OF(pool, sql_nth_named(pool, id, 1)));
    list_add_all(wanted->from, statement->from);
    if (statement->target)
        list_add_new(wanted->from, statement->target);
    list_add_all(wanted->where, statement->where);
    list_add(wanted->order_by, sql_number(pool, 1));
    wanted->limit = sql_text(pool, "9223372036854775807");
    Sql *missed = sql_select(pool, NULL);
    sql_from(pool, missed, wanted, "wanted");
    sql_where(missed, sql_not(pool, seized(b, table, sql_nth_column(pool, "wanted", 1))));
    return sql_not(pool, sql_exists(pool, missed));
}

static bool is_held(const List *held, const Table *table, const Sql *id)
{
    EACH(HeldRow, row, id ? held : NULL)
        if (row->table == table && sql_same(row->id, id))
            return true;
    return false;
}

static void seize_for_statement(const Builder *b, Sql *statement, List *held)
{
    Pool *pool = b->pool;
    const List *sources = statement->target ? LIST_OF(pool, statement->target) : statement->from;
    List *conditions = list_new(pool);
    EACH(Sql, source, sources) {
        const Table *table = atom_table(b, source);
        if (!table || !locks_wholly(b, statement, source, table))
            continue;
        Sql *column = id_column(pool, source, table), *id = given_id(statement, column);
        if (is_held(held, table, id))
            continue;
        /* The cheaper condition comes first, so only that row gets as far as this one. */
        list_add(conditions,
                 id ? seized(b, table, column) : all_seized(b, table, statement, column));
        if (id)
            list_add(held, POOL_COPY(pool, (&(HeldRow){table, id})));
    }
    statement->where = list_concat(pool, statement->where, conditions);
}

static bool note_statement(const Sql *node, void *statements)
{
    if (node->kind == SQL_UPDATE || node->kind == SQL_DELETE ||
        (node->kind == SQL_SELECT && node->lock))
        list_add_new(statements, node);
    return false;
}

/* `held` (HeldRow) has the rows that are sure to be locked before them. */
static void seize_for_instructions(const Builder *b, const List *instructions, List *held)
{
    EACH(Instruction, instruction, instructions) {
        List *statements = list_new(b->pool);
        sql_any(instruction->sql, note_statement, statements);
        EACH(Sql, statement, statements)
            seize_for_statement(b, statement, held);
        seize_for_instructions(b, instruction->then, list_copy(b->pool, held));
    }
}

void seize_rows(const Builder *b)
{
    if (b->dialect->locks.seized)
        seize_for_instructions(b, b->body->instructions, list_new(b->pool));
}

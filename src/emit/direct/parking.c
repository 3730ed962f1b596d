#include "emit/direct/parking.h"

typedef struct {
    const Table *table;
    Sql *condition; /* on the id of TARGET */
} ParkedRows;

/* Whether the step only takes rows out of keys: it gives a mark 0, or a backlink no parent. */
static bool only_leaves(const Txn *txn, const DirectStep *step)
{
    const Derived *derived = key_column_set_by(txn->layout, step);
    EACH(FactKey, key, derived ? txn_table(txn, step->part)->keys : NULL)
        EACH(RowCondition, condition, key->conditions)
            if (condition->column->derived == derived && condition->test == ROW_EMPTY)
                return false;
    EACH(Rows, rows, derived ? step->rows : NULL) {
        const Term *value = rows->terms[1];
        if (value->body ? !formula_is(value->body, false)
                        : value->kind != TERM_NUMBER || value->number != 0)
            return false;
    }
    return derived != NULL;
}

typedef enum {
    KEYS_UNTOUCHED,
    KEYS_LEFT,
    KEYS_ENTERED /* and perhaps left too */
} KeyEffect;

static KeyEffect effect_of_update(const Txn *txn, const TxnStatement *statement, const Table *table)
{
    KeyEffect effect = KEYS_UNTOUCHED;
    EACH(DirectStep, step, step_of(statement, TXN_WRITE) ? statement->steps : NULL)
        EACH(FactKey, key, table->keys)
            if ((step->kind == DIRECT_SET || step->kind == DIRECT_CLEAR) &&
                key_reads(key, layout_place(txn->layout, step->part)->columns[1]))
                effect = MAX(effect, only_leaves(txn, step) ? KEYS_LEFT : KEYS_ENTERED);
    return effect;
}

static bool updates_key(const Txn *txn, const TxnStatement *statement, const Table *table)
{
    return effect_of_update(txn, statement, table) == KEYS_ENTERED;
}

bool writes_fact_key(const Txn *txn)
{
    EACH(TxnStatement, statement, txn->statements) {
        const DirectStep *write = step_of(statement, TXN_WRITE);
        const Table *table = write ? txn_table(txn, write->part) : NULL;
        if (table && table->keyed &&
            (write->kind == DIRECT_INSERT || write->kind == DIRECT_CREATE ||
             updates_key(txn, statement, table)))
            return true;
    }
    return false;
}

/* One UPDATE of one row goes straight to the state after, and so do new rows alone, if the rows
 * that only leave a key have left it before. A table of tuples has its deletions first. */
static bool needs_parking(const Txn *txn, const Table *table)
{
    int updated = 0;
    bool creates = false;
    EACH(TxnStatement, statement, table->sig && table->keyed ? txn->statements : NULL) {
        const DirectStep *write = step_of(statement, TXN_WRITE);
        if (!write || txn_table(txn, write->part) != table)
            continue;
        KeyEffect effect =
            write->kind == DIRECT_DELETE ? KEYS_LEFT : effect_of_update(txn, statement, table);
        if (effect == KEYS_LEFT && updated + creates > 0)
            return true;
        creates |= write->kind == DIRECT_CREATE;
        if (effect == KEYS_ENTERED)
            updated += is_row_update(write) ? list_count(updated_atoms(txn->pool, write)) : 2;
    }
    return updated + creates > 1;
}

bool may_meet_old_rows(const Txn *txn, const TxnStatement *create)
{
    const Table *table = txn_table(txn, step_of(create, TXN_WRITE)->part);
    for (int i = list_find(txn->statements, create) + 1; table->keyed && i < txn_length(txn); i++) {
        const DirectStep *write = step_of(txn_at(txn, i), TXN_WRITE);
        if (write && txn_table(txn, write->part) == table &&
            (write->kind == DIRECT_DELETE ||
             effect_of_update(txn, txn_at(txn, i), table) != KEYS_UNTOUCHED))
            return true;
    }
    return false;
}

static void add_marking(Builder *b, const ParkedRows *rows, Sql *value)
{
    Sql *update = sql_update(b->pool, rows->table->name, TARGET);
    list_add(update->columns, sql_named(b->pool, value, rows->table->keyed));
    sql_where(update, rows->condition);
    add_instruction(b, DO_WRITE, update);
}

static ParkedRows *remember(Builder *b, const Table *table, Sql *condition)
{
    ParkedRows *rows = POOL_COPY(b->pool, (&(ParkedRows){table, condition}));
    if (b->txn->fast)
        b->target.fault = "it parks rows, which leaves a fast program nothing to save";
    b->parked = b->parked ? b->parked : list_new(b->pool);
    list_add(b->parked, rows);
    return rows;
}

/* The ids go to variables, since the writes may change what they are worked out from. */
static Sql *among_ids(Builder *b, const Table *table, const List *ids)
{
    List *kept = list_new(b->pool);
    EACH(Sql, id, ids) {
        const CallSlot *slot = id->kind == SQL_VARIABLE ? NULL : add_temporary(b, table->sig);
        if (slot)
            add_assignment(b, slot, id);
        list_add(kept, slot ? slot_sql(b, slot) : id);
    }
    return sql_in(b->pool, target_column(b, table->id), kept);
}

/* The ids are in the set's last column. */
static Sql *among_set(Builder *b, const Table *table, const List *set, const List *sorts)
{
    Pool *pool = b->pool;
    Sql *select =
        sql_select(pool, LIST_OF(pool, sql_nth_column(pool, "parked", list_count(sorts))));
    sql_from(pool, select, set_table(b, set, sorts), "parked");
    return sql_in_query(pool, LIST_OF(pool, target_column(b, table->id)), select);
}

static Sql *among_rows_of(Builder *b, const Table *table, const DirectStep *update)
{
    const List *sorts = LIST_OF(b->pool, table->sig), *set = new_set(b, sorts);
    add_gathering(b, set, sorts, query_of_rows(b, update->rows, 1));
    return among_set(b, table, set, sorts);
}

void park_rows(Builder *b, const TxnStatement *update, const List *ids)
{
    const DirectStep *write = step_of(update, TXN_WRITE);
    const Table *table = txn_table(b->txn, write->part);
    if (!updates_key(b->txn, update, table) || !needs_parking(b->txn, table))
        return;
    Sql *condition = ids ? among_ids(b, table, ids) : among_rows_of(b, table, write);
    add_marking(b, remember(b, table, condition), sql_null(b->pool));
}

void note_parked(Builder *b, const Table *table, Sql *id)
{
    remember(b, table, sql_equal(b->pool, target_column(b, table->id), id));
}

void note_all_parked(Builder *b, const Table *table, const Part *made)
{
    remember(b, table, among_set(b, table, set_of(b, made), part_sorts(b->pool, made)));
}

void unpark_rows(Builder *b)
{
    for (int i = 0; i < list_count(b->parked); i++) {
        const ParkedRows *rows = list_at(b->parked, i);
        bool repeated = false;
        for (int k = 0; k < i; k++) {
            const ParkedRows *earlier = list_at(b->parked, k);
            repeated |=
                earlier->table == rows->table && sql_same(earlier->condition, rows->condition);
        }
        if (!repeated)
            add_marking(b, rows, sql_number(b->pool, 1));
    }
    b->parked = NULL;
}

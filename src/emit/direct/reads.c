#include "emit/direct/reads.h"

#include "normal/match.h"

/* ---- Rows ---- */

static Sql *no_value(const Builder *b, const Sig *sort)
{
    return sort->kind == SIG_STRING ? sql_string(b->pool, "") : sql_number(b->pool, 0);
}

static void require_type(const Builder *b, Sql *select, const char *alias, const Sig *sig)
{
    const Placement *place = layout_place(b->layout, list_at(sig->extent->parts, 0));
    List *tags = list_new(b->pool);
    EACH(Sig, tag, place->tags)
        list_add(tags, sql_string(b->pool, tag->name));
    if (place->tags)
        sql_where(select,
                  sql_in(b->pool, sql_column(b->pool, alias, place->table->tag->name), tags));
}

/* A shared lock before an update of the same row invites a deadlock. */
static bool is_read_for_update(const Builder *b, const TxnRow *row)
{
    if (!b->dialect->locks.reads_share_rows || b->txn->isolation->level != LEVEL_SERIALIZABLE)
        return false;
    EACH(DirectStep, step, b->form->direct->steps)
        if (is_row_update(step) && has_atom(updated_atoms(b->pool, step), row->atom))
            return true;
    return false;
}

/* The row's id may come from another row of the same SELECT. */
static void join_row(Builder *b, Instruction *read, const TxnRow *row)
{
    Pool *pool = b->pool;
    Sql *select = read->sql;
    const Table *table = layout_table(b->layout, row->atom->sort);
    const char *alias = pool_printf(pool, "row%d", list_count(select->from) + 1);
    const Variable *variable = term_as_variable(row->atom);
    int known = variable ? list_find(read->targets, slot_of(b, variable)) : -1;
    sql_from(pool, select, sql_table(pool, table->name), alias);
    sql_where(select,
              sql_equal(pool, sql_column(pool, alias, table->id->name),
                        known >= 0 ? list_at(select->columns, known) : value_of(b, row->atom)));
    if (row->test)
        require_type(b, select, alias, tested_sig(row->test));
    EACH(DirectStep, field, row->fields) {
        const Column *column = layout_place(b->layout, field->part)->columns[1];
        Sql *value = sql_column(pool, alias, column->name);
        if (list_add_new(read->targets, slot_of(b, field->variable)))
            list_add(select->columns, column->not_null ? value
                                                       : SQL_FORM_OF(pool, "COALESCE($*)", value,
                                                                     no_value(b, column->sig)));
    }
    if (row->locked || is_read_for_update(b, row)) {
        select->lock = b->dialect->locks.clauses[row->locked ? row->mode : LOCK_EXCLUSIVE];
        list_add(select->locked, alias);
    }
}

void add_row_read(Builder *b, const List *rows)
{
    Instruction *read = add_instruction(b, DO_READ, sql_select(b->pool, NULL));
    EACH(TxnRow, row, rows)
        join_row(b, read, row);
    if (!b->dialect->locks.names_locked_tables || list_count(rows) == 1)
        read->sql->locked = list_new(b->pool);
}

void add_missing_fields(Builder *b, const TxnRow *row)
{
    EACH(DirectStep, field, row->fields)
        add_assignment(b, slot_of(b, field->variable), no_value(b, field->variable->sort));
}

/* ---- Locks ---- */

static void lock_in_order(Builder *b, Sql *select, const Table *table, LockMode mode)
{
    list_add(select->order_by, target_column(b, table->id));
    select->lock = b->dialect->locks.clauses[mode];
    if (b->dialect->locks.names_locked_tables && list_count(select->from) > 1)
        list_add(select->locked, TARGET);
    add_instruction(b, DO_READ, select);
}

void add_sorted_lock(Builder *b, const List *rows)
{
    Pool *pool = b->pool;
    const TxnRow *first = list_at(rows, 0);
    const Table *table = layout_table(b->layout, first->atom->sort);
    List *ids = list_new(pool);
    EACH(TxnRow, row, rows)
        list_add(ids, value_of(b, row->atom));
    Sql *select = sql_select(pool, NULL);
    sql_from(pool, select, sql_table(pool, table->name), TARGET);
    sql_where(select, sql_in(pool, target_column(b, table->id), ids));
    lock_in_order(b, select, table, first->mode);
}

void add_lock_of_rows(Builder *b, const Table *table, Sql *ids, LockMode mode)
{
    Pool *pool = b->pool;
    Sql *select = sql_select(pool, NULL);
    sql_from(pool, select, sql_table(pool, table->name), TARGET);
    sql_join(pool, select, SQL_JOIN, ids, "source",
             sql_equal(pool, target_column(b, table->id), sql_nth_column(pool, "source", 1)));
    lock_in_order(b, select, table, mode);
}

/* ---- Picks and sets ---- */

void add_choice(Builder *b, const DirectStep *pick, int number)
{
    Pool *pool = b->pool;
    const List *choices = b->form->direct->action->choices;
    List *copies = list_new(pool);
    Formula *formula = pick->formula;
    for (int i = number; i < list_count(choices); i++) {
        Variable *choice = list_at(choices, i);
        Variable *copy = variable_new(pool, choice->name, choice->sort);
        formula = formula_substitute(pool, formula, choice, term_variable(pool, copy));
        list_add(copies, copy);
    }
    Variable *own = g_ptr_array_steal_index(copies, 0);
    Sql *least = select_of(b, LIST_OF(pool, own), formula_exists(pool, copies, formula));
    const char *by_bytes = b->dialect->routines->by_bytes;
    if (own->sort->kind == SIG_STRING && by_bytes)
        least->columns = LIST_OF(pool, sql_form(pool, by_bytes, least->columns));
    least->limit = sql_number(pool, 1);
    list_add(least->order_by, least->limit);
    add_assignment(b, slot_of(b, list_at(choices, number)), least);
}

void add_to_set(Builder *b, const Part *part, Sql *query)
{
    Pool *pool = b->pool;
    const List *slots = set_of(b, part), *sorts = part_sorts(pool, part);
    Sql *every = sql_bare_column(pool, NULL, "*");
    Sql *added = sql_select(pool, LIST_OF(pool, every)), *held = sql_copy(pool, added);
    sql_from(pool, added, query, "added");
    sql_from(pool, held, set_table(b, slots, sorts), "held");
    add_gathering(b, slots, sorts, sql_union(pool, LIST_OF(pool, held, added), true));
}

void add_collection(Builder *b, const DirectStep *collect)
{
    const Part *part = collect->part;
    Sql *query = query_of_rows(b, collect->rows, part->shape.arity);
    if (collect->replaces)
        add_gathering(b, set_of(b, part), part_sorts(b->pool, part), query);
    else
        add_to_set(b, part, query);
}

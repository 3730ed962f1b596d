#include "emit/direct/updates.h"

#include "emit/direct/ahead.h"
#include "emit/direct/gate.h"
#include "emit/direct/parking.h"
#include "emit/direct/reads.h"
#include "normal/match.h"
#include "sql/refresh.h"

static const Column *column_of(const Builder *b, const DirectStep *step)
{
    return layout_place(b->layout, step->part)->columns[1];
}

/* What the step stores, where its rows have this value. */
static Sql *stored_value(const Builder *b, const DirectStep *step, Sql *value)
{
    const Column *column = column_of(b, step);
    if (!column->derived)
        return value;
    return column->derived->sum
               ? SQL_FORM_OF(b->pool, b->dialect->spelling.add, target_column(b, column), value)
               : derived_as_stored(b->pool, column->derived, value);
}

/* ---- Rows whose ids are scalars ---- */

/* The value counts only under `condition`, if there is one. */
static Sql *new_value(Builder *b, const DirectStep *step, const Rows *rows, Sql *condition)
{
    if (step->kind == DIRECT_CLEAR)
        return sql_null(b->pool);
    const Table *table = txn_table(b->txn, step->part);
    Sql *value = value_of(b, rows->terms[1]);
    if (condition && subquery_is_refused(b, table, value))
        value = sql_when(b->pool, condition, value, NULL);
    return stored_value(b, step, read_ahead(b, table, rows->terms[1]->sort, value));
}

static Sql *value_by_row(Builder *b, const DirectStep *step, bool several_rows)
{
    Pool *pool = b->pool;
    const Table *table = txn_table(b->txn, step->part);
    List *branches = list_new(pool);
    EACH(Rows, rows, step->rows) {
        List *conditions = list_new(pool);
        if (several_rows)
            list_add(conditions, sql_equal(pool, target_column(b, table->id),
                                           read_ahead(b, table, rows->terms[0]->sort,
                                                      value_of(b, rows->terms[0]))));
        Sql *condition = formula_is(rows->formula, true)
                             ? NULL
                             : read_ahead(b, table, NULL, condition_of(b, rows->formula));
        if (condition)
            list_add(conditions, condition);
        Sql *value = new_value(b, step, rows, condition);
        if (list_count(conditions) == 0)
            return sql_case(pool, branches, value);
        list_add_all(branches, LIST_OF(pool, sql_and(pool, conditions), value));
    }
    return sql_case(pool, branches, target_column(b, column_of(b, step)));
}

/* Lets formulas take the fields that the UPDATE reads itself from its own row, or with `own` false
 * from their variables again. */
static void use_own_fields(Builder *b, const TxnStatement *statement, const List *atoms, bool own)
{
    EACH(TxnRow, row, statement->rows)
        EACH(DirectStep, field, has_atom(atoms, row->atom) ? row->fields : NULL)
            b->arguments[field->variable->argument] =
                own ? target_column(b, column_of(b, field))
                    : slot_sql(b, slot_of(b, field->variable));
}

/* The statement may have to look it up in a field of another row. */
static Sql *id_of(Builder *b, const TxnStatement *statement, const Table *table, Term *atom)
{
    EACH(TxnRow, row, statement->rows) {
        EACH(DirectStep, field, row->fields) {
            if (field->variable != term_as_variable(atom))
                continue;
            Sql *select =
                select_row(b, txn_table(b->txn, field->part), "given", value_of(b, row->atom));
            list_add(select->columns, sql_column(b->pool, "given", column_of(b, field)->name));
            select->lock = row->locked ? b->dialect->locks.clauses[row->mode] : NULL;
            return gated_select(b, select);
        }
    }
    return gated_value(b, read_ahead(b, table, atom->sort, value_of(b, atom)));
}

static void update_rows(Builder *b, const TxnStatement *statement)
{
    Pool *pool = b->pool;
    const DirectStep *first = step_of(statement, TXN_WRITE);
    const Table *table = txn_table(b->txn, first->part);
    List *atoms = updated_atoms(pool, first), *ids = list_new(pool), *outer = b->out;
    EACH(Term, atom, atoms)
        list_add(ids, id_of(b, statement, table, atom));
    park_rows(b, statement, ids);
    bool lone = list_count(statement->steps) == 1 && list_count(first->rows) == 1;
    if (lone)
        open_if_formula(b, first_rows(first)->formula);

    Sql *update = sql_update(pool, table->name, TARGET);
    sql_where(update, sql_in(pool, target_column(b, table->id), ids));
    use_own_fields(b, statement, atoms, true);
    EACH(DirectStep, step, statement->steps)
        list_add(update->columns, sql_named(pool,
                                            lone ? new_value(b, step, first_rows(step), NULL)
                                                 : value_by_row(b, step, list_count(atoms) > 1),
                                            column_of(b, step)->name));
    EACH(DirectStep, test, statement->tests)
        sql_where(update, condition_of(b, formula_not(pool, test->formula)));
    use_own_fields(b, statement, atoms, false);

    if (list_count(ids) > 1 && subquery_sees_changes(b, table, update))
        sql_from(pool, update, sql_select(pool, NULL), NULL);
    if (subquery_is_refused(b, table, update))
        b->target.fault = "its UPDATE would have its own table in a subquery";
    b->write = add_instruction(b, DO_WRITE, update);
    b->out = outer;
}

/* ---- Any rows ---- */

static bool reads_own_rows(const Builder *b, const DirectStep *step)
{
    const List *parts = step_parts(b->pool, step);
    EACH(Part, part, parts)
        if (part->relation->kind == RELATION_FIELD && part->relation->mutable &&
            txn_table(b->txn, part) == txn_table(b->txn, step->part))
            return true;
    return false;
}

/* NULL if the rows are not those of one join. */
static Sql *update_in_place(Builder *b, const DirectStep *step)
{
    Rows rows = rows_with_arguments(&b->inputs, first_rows(step));
    Variable *owner = term_as_variable(rows.terms[0]);
    if (!may_update_in_place(b->pool, step, &rows))
        return NULL;
    Sql *update = translate_update(&b->target, step->part, rows.variables, rows.formula, owner,
                                   step->kind == DIRECT_SET ? rows.terms[1] : NULL);
    const Table *table = txn_table(b->txn, step->part);
    return !update || subquery_is_refused(b, table, update) ||
                   subquery_sees_changes(b, table, update)
               ? NULL
               : update;
}

/* Among other writers, the new values must be worked out from rows that cannot change any more. */
static Sql *update_from_query(Builder *b, const DirectStep *step)
{
    Pool *pool = b->pool;
    const Table *table = txn_table(b->txn, step->part);
    const CallIsolation *isolation = b->txn->isolation;
    bool clears = step->kind == DIRECT_CLEAR;
    Sql *source = query_of_rows(b, step->rows, clears ? 1 : 2);
    if (isolation->level == LEVEL_READ_COMMITTED && !isolation->alone && reads_own_rows(b, step))
        add_lock_of_rows(b, table, source, LOCK_EXCLUSIVE);
    Sql *update = sql_update(pool, table->name, TARGET);
    list_add(update->columns,
             sql_named(pool,
                       clears ? sql_null(pool)
                              : stored_value(b, step, sql_nth_column(pool, "source", 2)),
                       column_of(b, step)->name));
    sql_for_rows(pool, update, LIST_OF(pool, target_column(b, table->id)),
                 subquery_is_refused(b, table, source) ? kept_apart(b, source) : source, "source");
    return update;
}

void add_update(Builder *b, const TxnStatement *statement)
{
    const DirectStep *step = step_of(statement, TXN_WRITE);
    if (is_row_update(step)) {
        update_rows(b, statement);
        return;
    }
    park_rows(b, statement, NULL);
    Sql *update = update_in_place(b, step);
    add_instruction(b, DO_WRITE, update ? update : update_from_query(b, step));
}

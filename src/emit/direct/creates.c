#include "emit/direct/creates.h"

#include "emit/direct/inserts.h"
#include "emit/direct/parking.h"
#include "emit/direct/reads.h"

/* The argument of a Create that is the column's value as it is, NULL included; or NULL. */
static const CallSlot *optional_for(const Builder *b, const Part *part)
{
    const Action *action = b->form->direct->action;
    int sources = 0;
    EACH(Change, change, b->form->direct->changes)
        if (change->part == part && (change->repair || sources++ > 0))
            return NULL;
    EACH(Input, input, action->kind == ACTION_CREATE ? b->form->inputs : NULL)
        if (input->kind == INPUT_OPTIONAL && input->slot->sort == part->shape.columns[1]->sort &&
            ((Parameter *)list_at(action->params, input->param))->relation == part->relation)
            return input->slot;
    return NULL;
}

static Sql *scalar_column(Builder *b, const ColumnValue *column)
{
    const CallSlot *optional = optional_for(b, column->part);
    if (optional)
        return slot_sql(b, optional);
    Sql *value = value_of(b, column->value);
    return formula_is(column->given, true)
               ? value
               : sql_when(b->pool, condition_of(b, column->given), value, NULL);
}

static Formula *equal(Pool *pool, Variable *variable, Term *value)
{
    return formula_compare(pool, COMPARE_EQUAL, term_variable(pool, variable), value);
}

/* Adds a variable for the column's value and, if it may have none, one that says whether it has. */
static Formula *bind_column(const Builder *b, const ColumnValue *column, List *variables)
{
    Pool *pool = b->pool;
    Sig *integers = b->layout->model->integers, *sort = column->value->sort;
    Variable *value = variable_new(pool, "value", sort),
             *given = variable_new(pool, "given", integers);
    list_add(variables, value);
    Formula *has = equal(pool, value, column->value);
    if (formula_is(column->given, true))
        return has;
    list_add(variables, given);
    Term *filler =
        sort->kind == SIG_STRING ? term_string(pool, sort, "") : term_number(pool, sort, 0);
    has = formula_and(pool, formula_and(pool, column->given, has),
                      equal(pool, given, term_number(pool, integers, 1)));
    Formula *lacks = formula_and(pool, equal(pool, value, filler),
                                 equal(pool, given, term_number(pool, integers, 0)));
    return formula_or(pool, has, formula_and(pool, formula_not(pool, column->given), lacks));
}

static bool is_column(const Sql *node, G_GNUC_UNUSED void *data)
{
    return node->kind == SQL_COLUMN;
}

/* A row for each atom, in the order of their bindings: `values`, and then the step's columns. */
static Sql *select_atoms(Builder *b, const DirectStep *step, List *values)
{
    Pool *pool = b->pool;
    const Rows *rows = first_rows(step);
    List *variables = list_copy(pool, rows->variables);
    Formula *formula = rows->formula;
    EACH(ColumnValue, column, step->columns)
        formula = formula_and(pool, formula, bind_column(b, column, variables));
    Sql *select = select_of(b, variables, formula);
    int next = 0;
    /* A literal would be taken for the number of a column. */
    for (; next < list_count(rows->variables); next++)
        if (sql_any(list_at(select->columns, next), is_column, NULL))
            list_add(select->order_by, list_at(select->columns, next));
    EACH(ColumnValue, column, step->columns) {
        Sql *value = list_at(select->columns, next++);
        if (!formula_is(column->given, true))
            value = sql_when(pool,
                             sql_equal(pool, list_at(select->columns, next++), sql_number(pool, 1)),
                             value, NULL);
        list_add(values, value);
    }
    select->columns = values;
    return select;
}

static void describe_create(const Builder *b, Instruction *create, const DirectStep *step)
{
    create->kind = DO_CREATE;
    create->table = layout_table(b->layout, step->atoms->sig);
    create->number = form_outlet(b->form, step);
}

/* Gathers a numbered row for each atom: its number, its binding, and the values of its columns.
 * Adds a slot for each of those to `row`. */
static List *gather_atoms(Builder *b, const DirectStep *step, List *sorts, List *row)
{
    Pool *pool = b->pool;
    const Rows *rows = first_rows(step);
    List *variables = list_copy(pool, rows->variables), *order = list_new(pool);
    Formula *formula = rows->formula;
    EACH(ColumnValue, column, step->columns)
        formula = formula_and(pool, formula, bind_column(b, column, variables));
    for (int i = 1; i <= MAX(list_count(rows->variables), 1); i++)
        list_add(order, sql_nth_column(pool, "binding", i));
    Sql *number = sql_form(pool, "ROW_NUMBER() OVER (ORDER BY $*)", order);
    Sql *select = sql_select(pool, LIST_OF(pool, sql_nth_named(pool, number, 1)));
    sql_from(pool, select, query_of(b, variables, formula), "binding");
    list_add(sorts, b->layout->model->integers);
    EACH(Variable, variable, variables) {
        list_add(select->columns,
                 sql_nth_named(pool, sql_nth_column(pool, "binding", variable_index + 1),
                               variable_index + 2));
        list_add(sorts, variable->sort);
        list_add(row, add_temporary(b, variable->sort));
    }
    List *slots = new_set(b, sorts);
    add_gathering(b, slots, sorts, select);
    return slots;
}

/* Makes the atom whose binding and columns are in `row`, and adds it to the step's relation. */
static void create_from_row(Builder *b, const DirectStep *step, const List *columns, List *values,
                            const List *row)
{
    Pool *pool = b->pool;
    int bindings = list_count(first_rows(step)->variables), next = bindings;
    EACH(ColumnValue, column, step->columns) {
        Sql *value = slot_sql(b, list_at(row, next++));
        if (!formula_is(column->given, true))
            value = sql_when(
                pool, sql_equal(pool, slot_sql(b, list_at(row, next++)), sql_number(pool, 1)),
                value, NULL);
        list_add(values, value);
    }
    const Table *table = layout_table(b->layout, step->atoms->sig);
    Sql *rows = sql_values(pool, LIST_OF(pool, sql_row(pool, values)));
    Instruction *create = add_instruction(b, DO_CREATE, insert_into(pool, table, columns, rows));
    CallSlot *id = add_temporary(b, step->atoms->sig->sort);
    describe_create(b, create, step);
    list_add(create->targets, id);
    Sql *tuple = sql_select(pool, list_new(pool));
    for (int i = 0; i <= bindings; i++)
        list_add(tuple->columns,
                 sql_nth_named(pool, slot_sql(b, i < bindings ? list_at(row, i) : id), i + 1));
    add_to_set(b, list_at(step->atoms->relation->parts, 0), tuple);
}

/* Not every database tells the ids of several new rows. So if a later statement needs them, the
 * atoms are made one by one. */
static void create_in_turn(Builder *b, const DirectStep *step, const List *columns, List *values)
{
    Pool *pool = b->pool;
    const Part *part = list_at(step->atoms->relation->parts, 0);
    List *sorts = list_new(pool), *row = list_new(pool), *outer = b->out;
    const List *waiting = gather_atoms(b, step, sorts, row);
    const CallSlot *done = add_temporary(b, b->layout->model->integers);
    Sql *finished =
        sql_equal(pool, slot_sql(b, done), set_form(b, b->dialect->sets->size, waiting));
    EACH(CallSlot, slot, set_of(b, part))
        add_assignment(b, slot, sql_text(pool, b->dialect->sets->empty));
    add_assignment(b, done, sql_number(pool, 0));
    open_if(b, DO_IF, sql_not(pool, finished), 0);
    open_if(b, DO_LOOP, finished, 0);
    add_assignment(b, done, SQL_FORM_OF(pool, "$1 + 1", slot_sql(b, done)));
    Sql *select = sql_select(pool, list_new(pool));
    for (int i = 0; i < list_count(row); i++)
        list_add(select->columns, sql_nth_column(pool, "waiting", i + 2));
    sql_from(pool, select, set_table(b, waiting, sorts), "waiting");
    sql_where(select, sql_equal(pool, sql_nth_column(pool, "waiting", 1), slot_sql(b, done)));
    if (list_count(row) > 0)
        list_add_all(add_instruction(b, DO_READ, select)->targets, row);
    create_from_row(b, step, columns, values, row);
    b->out = outer;
    list_add(b->made, part);
}

void add_create(Builder *b, const TxnStatement *statement)
{
    Pool *pool = b->pool;
    const DirectStep *step = step_of(statement, TXN_WRITE);
    const NewAtoms *atoms = step->atoms;
    const Table *table = layout_table(b->layout, atoms->sig);
    List *columns = list_new(pool), *values = list_new(pool), *outer = b->out;
    bool named = b->form->direct->action->kind == ACTION_CREATE;
    if (named || (!table->tag && list_count(step->columns) == 0)) {
        list_add(columns, table->atom_name);
        list_add(values, named ? slot_sql(b, ((Input *)list_at(b->form->inputs, 0))->slot)
                               : sql_null(pool));
    }
    if (table->tag) {
        list_add(columns, table->tag);
        list_add(values, sql_string(pool, atoms->sig->name));
    }
    bool parked = may_meet_old_rows(b->txn, statement);
    if (parked) {
        list_add(columns, POOL_COPY(pool, &(Column){.name = table->keyed}));
        list_add(values, sql_null(pool));
    }
    EACH(ColumnValue, column, step->columns)
        list_add(columns, layout_place(b->layout, column->part)->columns[1]);

    if (step->keeps_ids || (parked && !atoms->scalar)) {
        create_in_turn(b, step, columns, values);
        if (parked)
            note_all_parked(b, table, list_at(atoms->relation->parts, 0));
        return;
    }
    Instruction *create;
    if (rows_are_scalar(first_rows(step))) {
        open_if_formula(b, first_rows(step)->formula);
        EACH(ColumnValue, column, step->columns)
            list_add(values, scalar_column(b, column));
        create = add_row_insertion(b, statement, table, columns, values);
    } else {
        create = add_instruction(b, DO_CREATE,
                                 insert_into(pool, table, columns, select_atoms(b, step, values)));
        EACH(Column, column, columns)
            list_add(create->sorts,
                     column->kind == COLUMN_VALUE ? column->sig : b->layout->model->strings);
    }
    describe_create(b, create, step);
    if (atoms->scalar) {
        list_add(create->targets, slot_of(b, atoms->scalar));
        b->arguments[atoms->scalar->argument] = slot_sql(b, slot_of(b, atoms->scalar));
    }
    if (parked)
        note_parked(b, table, slot_sql(b, slot_of(b, atoms->scalar)));
    b->out = outer;
}

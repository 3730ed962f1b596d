/* Adding instructions, and the SQL of formulas over a procedure's variables and arguments. */
#include "emit/direct/builder.h"

#include "emit/direct/listing.h"
#include "emit/sql/translator.h"
#include "normal/rewrite.h"

#include <string.h>

const char *quoted_sql(Pool *pool, DialectKind dialect, const char *name)
{
    char quote = dialect_of(dialect)->quote;
    return pool_printf(pool, "%c%s%c", quote, name, quote);
}

const char *variable_sql(Pool *pool, DialectKind dialect, const char *name)
{
    return dialect == DIALECT_SQLITE ? pool_printf(pool, ":%s", name)
                                     : quoted_sql(pool, dialect, name);
}

CallSlot *slot_of(const Builder *b, const Variable *variable)
{
    return list_at(b->form->slots, variable->argument);
}

const char *slot_sql(const Builder *b, const CallSlot *slot)
{
    return variable_sql(b->pool, b->body->caller == CALLER_STEPS ? DIALECT_SQLITE : b->dialect,
                        slot->name);
}

const char *quoted_name(const Builder *b, const char *name)
{
    return quoted_sql(b->pool, b->dialect, name);
}

const char *target_column(const Builder *b, const Column *column)
{
    return pool_printf(b->pool, TARGET ".%s", quoted_name(b, column->name));
}

const char *sql_list(const Builder *b, const List *items)
{
    const char *line = join_strings(b->pool, items, ", ");
    if (strlen(line) < LINE_WIDTH * 3 / 4)
        return line;
    return indented(b->pool, join_strings(b->pool, items, ",\n"), "    ");
}

List *only(const Builder *b, const void *item)
{
    List *list = list_new(b->pool);
    list_add(list, item);
    return list;
}

const char *subquery(const Builder *b, const char *select)
{
    return parenthesized(b->pool, select);
}

/* ---- Instructions ---- */

Instruction *add_instruction(Builder *b, InstructionKind kind, const char *sql)
{
    Instruction *instruction = POOL_NEW(b->pool, Instruction);
    *instruction = (Instruction){.kind = kind,
                                 .sql = sql,
                                 .values = list_new(b->pool),
                                 .sorts = list_new(b->pool),
                                 .targets = list_new(b->pool)};
    list_add(b->out, instruction);
    return instruction;
}

List *open_if(Builder *b, InstructionKind kind, const char *sql, int number)
{
    List *outer = b->out;
    Instruction *branch = add_instruction(b, kind, sql);
    branch->number = number;
    b->out = branch->then = list_new(b->pool);
    return outer;
}

static bool is_plain_number(const Builder *b, const Term *term)
{
    const Variable *variable = term_as_variable(term);
    if (!variable)
        return term->kind == TERM_NUMBER;
    return variable->argument >= 0 && term->sort->kind != SIG_STRING &&
           strcmp(b->arguments[variable->argument], slot_sql(b, slot_of(b, variable))) == 0;
}

bool compares_scalars(const Builder *b, const Formula *formula)
{
    if (formula->kind == FORMULA_COMPARE)
        return is_plain_number(b, formula->terms[0]) && is_plain_number(b, formula->terms[1]);
    EACH(Formula, item, formula->items)
        if (!compares_scalars(b, item))
            return false;
    return formula->kind == FORMULA_AND || formula->kind == FORMULA_OR;
}

List *open_if_formula(Builder *b, Formula *formula)
{
    const char *condition = condition_of(b, formula);
    if (strcmp(condition, SQL_TRUE) == 0)
        return b->out;
    List *outer = open_if(b, DO_IF, condition, 0);
    if (strcmp(condition, SQL_FALSE) == 0)
        g_ptr_array_set_size(outer, list_count(outer) - 1);
    else if (compares_scalars(b, formula))
        ((Instruction *)list_at(outer, list_count(outer) - 1))->formula = formula;
    return outer;
}

static void add_ending(Builder *b, Failure failure, int number, const char *message, bool late)
{
    bool goes_on = b->hurried && !late && b->body->caller == CALLER_LIBRARY;
    Instruction *fail = add_instruction(b, goes_on ? DO_GIVE_UP : DO_FAIL, NULL);
    fail->failure = b->hurried ? FAILURE_UNDECIDED : failure;
    fail->number = number;
    fail->message = message;
    fail->late = late;
}

void add_failure(Builder *b, Failure failure, int number, const char *message)
{
    add_ending(b, failure, number, message, b->writes > 0);
}

void demand_row(Builder *b)
{
    List *outer = open_if(b, DO_IF_FEWER, NULL, 1);
    add_ending(b, FAILURE_UNDECIDED, 0, "the shortcut has changed no row", b->writes > 1);
    b->out = outer;
    b->demanded++;
}

static bool passes_gate(const Builder *b)
{
    return b->dialect == DIALECT_MYSQL && b->body->caller == CALLER_STEPS;
}

static const char *gate_with(const Builder *b, const char *join)
{
    return pool_printf(b->pool, "\nFROM %s record%s\nWHERE record.id = 1 AND %s%s",
                       quoted_name(b, b->layout->bookkeeping), join, record_fits(b->body),
                       lock_sql(b, LOCK_SHARED));
}

const char *gate_sql(const Builder *b)
{
    return passes_gate(b) ? gate_with(b, "") : NULL;
}

/* A subquery of its own for the field would be read before the gate. */
static const char *field_sql(Builder *b, const DirectStep *read)
{
    Pool *pool = b->pool;
    const Placement *place = layout_place(b->layout, read->part);
    const char *table = quoted_name(b, place->table->name);
    const char *row = pool_printf(pool, "given.%s = %s", quoted_name(b, place->table->id->name),
                                  value_of(b, read->term));
    const char *from =
        passes_gate(b)
            ? gate_with(b, pool_printf(pool, "\nSTRAIGHT_JOIN %s given ON %s", table, row))
            : pool_printf(pool, "\nFROM %s given\nWHERE %s", table, row);
    return subquery(
        b, pool_printf(pool, "SELECT given.%s%s", quoted_name(b, place->columns[1]->name), from));
}

const char *gated_key(Builder *b, Term *atom)
{
    EACH(DirectStep, read, b->inlined)
        if (read->variable == term_as_variable(atom))
            return field_sql(b, read);
    const char *value = value_of(b, atom);
    return passes_gate(b) ? subquery(b, pool_printf(b->pool, "SELECT %s%s", value, gate_sql(b)))
                          : value;
}

/* ---- Formulas ---- */

static const char *text_of(Builder *b, Sql sql)
{
    if (sql.fault)
        b->body->fault = sql.fault;
    return sql.fault ? "" : sql.text;
}

const char *condition_of(Builder *b, Formula *formula)
{
    return text_of(b, sql_condition(&b->target, formula_with_arguments(b, formula)));
}

const char *value_of(Builder *b, Term *term)
{
    if (term->kind == TERM_NUMBER)
        return sql_number(b->pool, term->number);
    return text_of(b, sql_value(&b->target, term_with_arguments(b, term)));
}

const char *select_of(Builder *b, const List *variables, Formula *formula)
{
    return text_of(b, sql_select(&b->target, variables, formula_with_arguments(b, formula), false));
}

SqlRows rows_of_formula(Builder *b, const List *variables, Formula *formula)
{
    SqlRows rows = sql_rows(&b->target, variables, formula_with_arguments(b, formula));
    if (rows.fault)
        b->body->fault = rows.fault;
    return rows;
}

static Formula *rows_over(Pool *pool, const Rows *rows, const List *columns)
{
    Formula *formula = rows->formula;
    List *hidden = list_copy(pool, rows->variables);
    for (int i = 0; i < list_count(columns); i++)
        formula =
            formula_and(pool, formula,
                        formula_compare(pool, COMPARE_EQUAL,
                                        term_variable(pool, list_at(columns, i)), rows->terms[i]));
    for (int i = 0; i < list_count(columns); i++) {
        Variable *own = term_as_variable(rows->terms[i]);
        if (own && g_ptr_array_remove(hidden, own))
            formula =
                formula_substitute(pool, formula, own, term_variable(pool, list_at(columns, i)));
    }
    return formula_exists(pool, hidden, formula);
}

Formula *rows_formula(const Builder *b, const List *rows, int arity, List *variables)
{
    Pool *pool = b->pool;
    const Rows *first = list_at(rows, 0);
    for (int i = 0; i < arity; i++)
        list_add(variables, variable_new(pool, "column", first->terms[i]->sort));
    Formula *formula = formula_constant(pool, false);
    EACH(Rows, each, rows)
        formula = formula_or(pool, formula, rows_over(pool, each, variables));
    return formula;
}

bool rows_are_scalar(const Rows *rows)
{
    return list_count(rows->variables) == 0;
}

typedef struct {
    const Builder *builder;
    const Table *table;
    bool found;
} TableSearch;

static void note_table(const Formula *member, Polarity polarity, void *data)
{
    TableSearch *search = data;
    (void)polarity;
    search->found |=
        !search->table || (member->part->relation->kind != RELATION_LOCAL &&
                           table_of_part(search->builder, member->part) == search->table);
}

bool formula_reads_table(const Builder *b, const Formula *formula, const Table *table)
{
    TableSearch search = {b, table, false};
    formula_visit(formula, POLARITY_BOTH, note_table, &search);
    return search.found;
}

/* Inference had a layout without the plans' indexes. */
static List *guards_in_layout(Pool *pool, const Body *body)
{
    List *guards = list_new(pool);
    EACH(RowGuard, guard, body->isolation->guards) {
        RowGuard *copy = POOL_NEW(pool, RowGuard);
        *copy = *guard;
        copy->table = layout_table(body->layout, guard->table->sig);
        list_add(guards, copy);
    }
    return guards;
}

void builder_start(Builder *b, Body *body)
{
    const CallForm *form = body->form;
    Pool *pool = body->layout->model->pool;
    int slots = list_count(form->slots);
    *b =
        (Builder){.pool = pool,
                  .body = body,
                  .form = form,
                  .direct = form->direct,
                  .layout = body->layout,
                  .dialect = body->dialect,
                  .arguments = POOL_ARRAY(pool, const char *, slots + list_count(form->inputs) + 1),
                  .out = body->instructions,
                  .functional = list_new(pool),
                  .guards = guards_in_layout(pool, body),
                  .early = list_new(pool),
                  .inlined = list_new(pool),
                  .done = list_new(pool),
                  .pending = list_new(pool)};
    b->target = (SqlTarget){.layout = b->layout,
                            .dialect = b->dialect,
                            .native_quotes = true,
                            .eager = body->caller != CALLER_PUBLIC,
                            .functional = b->functional,
                            .arguments = b->arguments,
                            .relation = local_table,
                            .data = b};
    EACH(CallSlot, slot, form->slots)
        b->arguments[slot->index] = slot_sql(b, slot);
    EACH(Input, input, form->inputs)
        b->arguments[slots++] = size_sql(b, input);
    EACH(DirectStep, step, b->direct->steps)
        if (step->kind == DIRECT_CREATE && step->atoms->scalar)
            b->arguments[step->atoms->scalar->argument] = first_unmade(b, step);
    keep_steps(b);
}

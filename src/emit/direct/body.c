#include "emit/direct/body.h"

#include "emit/direct/conversions.h"
#include "emit/direct/creates.h"
#include "emit/direct/deletes.h"
#include "emit/direct/gate.h"
#include "emit/direct/inputs.h"
#include "emit/direct/inserts.h"
#include "emit/direct/named_locks.h"
#include "emit/direct/outputs.h"
#include "emit/direct/page.h"
#include "emit/direct/parking.h"
#include "emit/direct/reads.h"
#include "emit/direct/seizing.h"
#include "emit/direct/updates.h"
#include "emit/direct/witness.h"
#include "emit/steps/checks.h"
#include "txn/implied.h"
#include "txn/rewrite.h"

/* `again` is the variable that asks the loop around them for another round, or NULL. */
static void add_statements(Builder *b, const List *statements, const CallSlot *again);

/* Runs the statement's `then` if the instruction before has met fewer rows than `count`. */
static void add_shortfall(Builder *b, const TxnStatement *statement, InstructionKind kind,
                          int count)
{
    if (list_count(statement->then) == 0)
        return;
    List *outer = open_if(b, kind, NULL, count);
    add_statements(b, statement->then, NULL);
    b->out = outer;
}

/* ---- Locks and reads ---- */

static void find_rows(Builder *b, const TxnStatement *statement, const List *rows)
{
    add_row_read(b, rows);
    add_shortfall(b, statement, DO_IF_FEWER, 1);
    const TxnRow *row = list_at(rows, 0);
    if (demands_rows(statement) || list_count(row->fields) == 0 || row_is_sure(b->txn, row->atom))
        return;
    List *outer = open_if(b, DO_IF_FEWER, NULL, 1);
    add_missing_fields(b, row);
    b->out = outer;
}

static void find_in_order(Builder *b, const TxnStatement *lock, int first, Comparison order)
{
    const TxnRow *least = list_at(lock->rows, first), *other = list_at(lock->rows, 1 - first);
    List *outer = open_if_formula(b, formula_compare(b->pool, order, least->atom, other->atom));
    find_rows(b, lock, LIST_OF(b->pool, least));
    find_rows(b, lock, LIST_OF(b->pool, other));
    b->out = outer;
}

static void add_lock(Builder *b, const TxnStatement *lock)
{
    const DirectStep *write = step_of(lock, TXN_LOCK);
    if (lock->named) {
        add_named_lock(b, lock->named);
    } else if (write) {
        add_lock_of_rows(b, txn_table(b->txn, write->part), query_of_rows(b, write->rows, 1),
                         write->kind == DIRECT_DELETE ? LOCK_DELETE : LOCK_EXCLUSIVE);
    } else if (!lock->in_id_order) {
        find_rows(b, lock, lock->rows);
    } else if (list_count(statement_steps(b->pool, lock)) == 0) {
        add_sorted_lock(b, lock->rows);
    } else {
        find_in_order(b, lock, 0, COMPARE_LESS_EQUAL);
        find_in_order(b, lock, 1, COMPARE_LESS);
    }
}

static void add_pick(Builder *b, const TxnStatement *pick)
{
    EACH(Variable, choice, b->form->direct->action->choices) {
        add_choice(b, step_of(pick, TXN_READ), choice_index);
        List *outer = open_if(b, DO_IF, sql_is_null(b->pool, slot_sql(b, slot_of(b, choice))), 0);
        add_statements(b, pick->then, NULL);
        b->out = outer;
    }
}

static void add_collect(Builder *b, const DirectStep *collect, const CallSlot *again)
{
    if (!again || collect->replaces) {
        add_collection(b, collect);
        return;
    }
    Sql *size = set_form(b, b->dialect->sets->size, set_of(b, collect->part));
    add_assignment(b, again, SQL_FORM_OF(b->pool, "$1 - $2", slot_sql(b, again), size));
    add_collection(b, collect);
    add_assignment(b, again, SQL_FORM_OF(b->pool, "$1 + $2", slot_sql(b, again), size));
}

static void add_value(Builder *b, const DirectStep *value)
{
    add_assignment(b, slot_of(b, value->variable), value_of(b, value->term));
}

static void add_read(Builder *b, const TxnStatement *read, const CallSlot *again)
{
    const DirectStep *step = step_of(read, TXN_READ);
    if (read->answers && b->form->paging) {
        add_page(b);
    } else if (read->answers) {
        if (add_answer(b, read))
            add_shortfall(b, read, DO_IF_EMPTY, 1);
    } else if (read->change) {
        report_change(b, read);
    } else if (!step) {
        find_rows(b, read, read->rows);
    } else if (step->kind == DIRECT_PICK) {
        add_pick(b, read);
    } else if (step->kind == DIRECT_COLLECT) {
        add_collect(b, step, again);
    } else {
        add_value(b, step);
        if (b->out == b->body->instructions)
            list_add(b->values, step);
    }
}

/* ---- Tests ---- */

/* The conjuncts that need no statement come first, and a value is read only if it matters.
 * Returns the variable that has the tuples in the way, or NULL. */
static const CallSlot *open_test(Builder *b, const TxnStatement *statement)
{
    Pool *pool = b->pool;
    List *cheap = list_new(pool), *costly = list_new(pool);
    const DirectStep *test = step_of(statement, TXN_TEST);
    List *conjuncts = formula_conjuncts(pool, test->formula);
    EACH(Formula, conjunct, conjuncts) {
        bool waits = conjunct->summary.fallible || formula_reads_table(b, conjunct, NULL);
        EACH(DirectStep, value, statement->values)
            waits |= list_has(conjunct->summary.free, value->variable);
        list_add(waits ? costly : cheap, conjunct);
    }
    open_if_formula(b, formula_join(pool, FORMULA_AND, cheap));
    EACH(DirectStep, value, statement->values)
        add_value(b, value);
    if (test->failure == FAILURE_IMPOSSIBLE && !b->txn->fast)
        return open_if_witnessed(b, test, formula_join(pool, FORMULA_AND, costly));
    open_if_formula(b, formula_join(pool, FORMULA_AND, costly));
    return NULL;
}

/* One SELECT, which has a row of the values if no test fails. */
static void add_screen(Builder *b, const TxnStatement *screen)
{
    Pool *pool = b->pool;
    List *values = list_new(pool), *slots = list_new(pool);
    EACH(DirectStep, value, screen->values) {
        Sql *sql = b->arguments[value->variable->argument] = value_of(b, value->term);
        if (is_used_elsewhere(b->txn, screen, value->variable)) {
            list_add(values, sql);
            list_add(slots, slot_of(b, value->variable));
        }
    }
    Sql *select = select_of(b, NULL, formula_not(pool, screen_formula(b->txn, screen)));
    select->columns = values;
    add_instruction(b, DO_READ, select)->targets = slots;
    EACH(DirectStep, value, screen->values)
        b->arguments[value->variable->argument] = slot_sql(b, slot_of(b, value->variable));
    add_shortfall(b, screen, DO_IF_FEWER, 1);
}

static void add_test(Builder *b, const TxnStatement *test)
{
    List *outer = b->out;
    if (test->screen) {
        add_screen(b, test);
        return;
    }
    const CallSlot *tuples = open_test(b, test);
    add_statements(b, test->then, NULL);
    ((Instruction *)list_at(b->out, list_count(b->out) - 1))->tuples = tuples;
    b->out = outer;
}

static void add_fail(Builder *b, const DirectStep *step)
{
    Failure failure = !step                       ? FAILURE_UNDECIDED
                      : step->kind == DIRECT_PICK ? FAILURE_PRECONDITION
                                                  : step->failure;
    add_failure(b, failure, NULL)->refuser = b->txn->fast ? NULL : step;
}

/* ---- Writes ---- */

static void add_write(Builder *b, const TxnStatement *statement)
{
    const DirectStep *write = step_of(statement, TXN_WRITE);
    b->writes++;
    b->target.reads_tallies = false;
    if (write->kind == DIRECT_INSERT)
        add_insert(b, statement);
    else if (write->kind == DIRECT_DELETE)
        add_delete(b, statement);
    else if (write->kind == DIRECT_CREATE)
        add_create(b, statement);
    else
        add_update(b, statement);
    /* In a routine, an INSERT of a new atom's row cannot fall short. A chain has one count. */
    if (!statement->chained && (write->kind != DIRECT_CREATE || b->body->kind == BODY_FAST_STEPS))
        add_shortfall(b, statement, DO_IF_FEWER,
                      is_row_update(write) ? list_count(updated_atoms(b->pool, write)) : 1);
}

/* ---- Blocks ---- */

static void add_report(Builder *b, const TxnStatement *report)
{
    List *outer = open_if(b, DO_IF_REPORTING, NULL, 0);
    b->in_report = true;
    add_statements(b, report->then, NULL);
    b->in_report = false;
    if (list_count(b->out) == 0)
        g_ptr_array_set_size(outer, list_count(outer) - 1);
    b->out = outer;
}

/* Its variable counts the tuples that a round has added. */
static void add_loop(Builder *b, const TxnStatement *loop)
{
    const CallSlot *again = add_temporary(b, b->layout->model->integers);
    Sql *zero = sql_number(b->pool, 0);
    List *outer = open_if(b, DO_LOOP, sql_equal(b->pool, slot_sql(b, again), zero), 0);
    add_assignment(b, again, zero);
    add_statements(b, loop->then, again);
    b->out = outer;
}

static void add_statement(Builder *b, const TxnStatement *statement, const CallSlot *again)
{
    switch (statement->kind) {
    case TXN_LOCK:
        add_lock(b, statement);
        break;
    case TXN_READ:
        add_read(b, statement, again);
        break;
    case TXN_TEST:
        add_test(b, statement);
        break;
    case TXN_WRITE:
        add_write(b, statement);
        break;
    case TXN_IF:
        add_report(b, statement);
        break;
    case TXN_LOOP:
        add_loop(b, statement);
        break;
    case TXN_FAIL:
        add_fail(b, step_of(statement, TXN_FAIL));
        break;
    }
}

static void add_statements(Builder *b, const List *statements, const CallSlot *again)
{
    EACH(TxnStatement, statement, statements)
        add_statement(b, statement, again);
}

/* ---- The whole ---- */

static void empty_sets(Builder *b, const List *steps)
{
    EACH(DirectStep, step, steps) {
        bool is_new = step->kind == DIRECT_COLLECT && !g_hash_table_contains(b->sets, step->part);
        const List *slots = is_new ? set_of(b, step->part) : NULL;
        EACH(CallSlot, slot, slots)
            add_assignment(b, slot, sql_text(b->pool, b->dialect->sets->empty));
        empty_sets(b, step->body);
    }
}

/* Where the time of @now is read: just before it is first used. The locks come before that, unless
 * they depend on it. */
static int clock_position(const Txn *txn, const Variable *time)
{
    EACH(TxnStatement, statement, txn->statements) {
        List *used = list_new(txn->pool);
        add_statement_inputs(txn, used, statement);
        if (statement->kind == TXN_WRITE || statement->kind == TXN_IF || statement->answers ||
            list_has(used, time))
            return statement_index;
    }
    return -1;
}

static void read_clock(Builder *b, const CallSlot *slot)
{
    Sql *time = sql_text(b->pool, b->dialect->routines->clock);
    if (slot->type && slot->type->microseconds > 1)
        time = SQL_FORM_OF(b->pool, b->dialect->spelling.divide, time,
                           sql_number(b->pool, slot->type->microseconds));
    add_assignment(b, slot, time);
}

/* The runtime waits for a ticket that is in the way, and a public routine has done so already. */
static void add_program(Builder *b, const Plan *plan)
{
    const Action *action = b->form->direct->action;
    if (b->body->blocker && b->body->kind != BODY_PUBLIC)
        add_failure_if(b, sql_not(b->pool, sql_is_null(b->pool, b->body->blocker)),
                       FAILURE_UNDECIDED, "a pending ticket is in the way")
            ->state = STATE_OUT_OF_TURN;
    empty_sets(b, b->form->direct->steps);
    const Parameter *clock = action_clock(action);
    int clock_at = clock ? clock_position(b->txn, clock->scalar) : -1;
    EACH(TxnStatement, statement, b->txn->statements) {
        if (clock && statement_index == clock_at)
            read_clock(b, slot_of(b, clock->scalar));
        const List *holds = statement->answers ? broken_holds(plan, b->layout, action) : NULL;
        EACH(Sql, broken, holds)
            add_failure_if(b, broken, FAILURE_IMPOSSIBLE,
                           "an atom that a ticket holds cannot be deleted");
        if (statement->answers)
            unpark_rows(b);
        add_statement(b, statement, NULL);
    }
    unpark_rows(b);
}

Body *body_new(BodyPlace place, const Txn *txn, BodyKind kind)
{
    Pool *pool = txn->pool;
    const CallForm *form = place.form;
    Body *body = POOL_NEW(pool, Body);
    *body = (Body){.kind = kind,
                   .form = form,
                   .txn = kind == BODY_LIBRARY ? txn_with_report(txn) : txn,
                   .dialect = place.dialect,
                   .instructions = list_new(pool),
                   .slots = list_copy(pool, form->slots),
                   .blocker = blocking_ticket(place.plan, txn->layout, form->direct->action)};
    Builder b;
    builder_start(&b, body, place.set);
    if (txn->dialect->cluster && !txn->fast)
        body->on_cluster = cluster_locks(&b);
    if (kind == BODY_PUBLIC)
        add_conversions(&b);
    EACH(Input, input, kind == BODY_PUBLIC ? form->inputs : NULL)
        check_input(&b, input);
    EACH(DirectStep, test, txn->caller_tests) {
        if (kind == BODY_PUBLIC)
            add_test(&b, txn_test(pool, test));
        const Input *keyed = form_input(form, argument_keyed_by(form->direct, test));
        if (keyed->kind == INPUT_TUPLES)
            list_add(b.inputs.functional, keyed->part);
    }
    if (kind != BODY_PUBLIC || form->is_query || !txn->dialect->routines->wraps)
        add_program(&b, place.plan);
    seize_rows(&b);
    if (b.write)
        add_gate_to(&b, b.write->sql, place.careful_name);
    body->fault = b.target.fault;
    return body;
}

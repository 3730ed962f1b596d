#include "txn/effects.h"

#include "normal/match.h"

/* ---- Steps ---- */

static void add_free(List *variables, const Summary *summary)
{
    EACH(Variable, variable, summary->free)
        list_add_new(variables, variable);
}

void add_rows_inputs(List *variables, const Rows *rows)
{
    add_free(variables, &rows->formula->summary);
    for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
        add_free(variables, &rows->terms[i]->summary);
}

void add_step_inputs(List *variables, const DirectStep *step)
{
    if (step->formula || step->term)
        add_free(variables, step->formula ? &step->formula->summary : &step->term->summary);
    EACH(Rows, rows, step->rows)
        add_rows_inputs(variables, rows);
    EACH(ColumnValue, column, step->columns) {
        add_free(variables, &column->value->summary);
        add_free(variables, &column->given->summary);
    }
    EACH(DirectStep, inner, step->body)
        add_step_inputs(variables, inner);
}

static void note_part(const Formula *member, Polarity polarity, void *parts)
{
    (void)polarity;
    if (member->part->relation->kind != RELATION_LOCAL)
        list_add_new(parts, member->part);
}

List *step_parts(Pool *pool, const DirectStep *step)
{
    List *parts = list_new(pool);
    direct_step_visit(step, note_part, parts);
    if (step->kind == DIRECT_FIELD)
        list_add_new(parts, step->part);
    EACH(DirectStep, inner, step->body) {
        List *more = step_parts(pool, inner);
        EACH(Part, part, more)
            list_add_new(parts, part);
    }
    return parts;
}

static void note_any(const Formula *member, Polarity polarity, void *found)
{
    (void)member;
    (void)polarity;
    *(bool *)found = true;
}

bool step_reads_relation(const DirectStep *step)
{
    bool reads = false;
    direct_step_visit(step, note_any, &reads);
    return reads;
}

static void note_sought(const Formula *member, G_GNUC_UNUSED Polarity polarity, void *data)
{
    const Part **sought = data;
    *sought = member->part == *sought ? NULL : *sought;
}

bool step_reads_part(const DirectStep *step, const Part *part)
{
    direct_step_visit(step, note_sought, &part);
    return !part;
}

bool holds_new_atom(const Rows *rows)
{
    for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++) {
        const Variable *variable = term_as_variable(rows->terms[i]);
        if (variable && variable->fresh && variable->argument >= 0)
            return true;
    }
    return false;
}

bool is_certain_tuple(const DirectStep *write)
{
    return list_count(write->rows) == 1 && rows_are_scalar(first_rows(write)) &&
           formula_is(first_rows(write)->formula, true);
}

bool is_row_update(const DirectStep *step)
{
    EACH(Rows, rows, step ? step->rows : NULL)
        if (!rows_are_scalar(rows))
            return false;
    return step && (step->kind == DIRECT_SET || step->kind == DIRECT_CLEAR);
}

bool may_update_in_place(Pool *pool, const DirectStep *update, const Rows *rows)
{
    const Variable *owner = term_as_variable(rows->terms[0]);
    const List *conjuncts = formula_conjuncts(pool, rows->formula);
    EACH(Formula, conjunct, conjuncts) {
        bool stored = false;
        formula_visit(conjunct, POLARITY_BOTH, note_stored, &stored);
        if ((conjunct->kind != FORMULA_MEMBER || conjunct->negated) && stored &&
            list_has(conjunct->summary.free, owner))
            return false;
    }
    return !step_sets_derived(update) && list_count(update->rows) == 1 &&
           list_has(rows->variables, owner);
}

const Derived *key_column_set_by(const Layout *layout, const DirectStep *step)
{
    const Derived *derived =
        step_sets_derived(step) ? layout_place(layout, step->part)->columns[1]->derived : NULL;
    return derived && derived_serves_key(derived) ? derived : NULL;
}

bool has_atom(const List *atoms, const Term *atom)
{
    EACH(Term, other, atoms)
        if (term_same(other, atom))
            return true;
    return false;
}

List *updated_atoms(Pool *pool, const DirectStep *update)
{
    List *atoms = list_new(pool);
    EACH(Rows, rows, update->rows)
        if (!has_atom(atoms, rows->terms[0]))
            list_add(atoms, rows->terms[0]);
    return atoms;
}

static bool is_own_member(const Formula *formula, const Part *part, const Rows *rows)
{
    bool own = formula->kind == FORMULA_MEMBER && !formula->negated && formula->part == part;
    for (int i = 0; own && i < formula->term_count; i++)
        own = term_same(formula->terms[i], rows->terms[i]);
    return own;
}

static bool uses_any(const Summary *summary, const List *variables)
{
    EACH(Variable, variable, summary->free)
        if (list_has(variables, variable))
            return true;
    return false;
}

Formula *pattern_condition(const Layout *layout, const Part *part, const Rows *rows)
{
    Pool *pool = layout->model->pool;
    List *open = list_copy(pool, rows->variables), *rest = list_new(pool);
    for (int i = 0; i < part->shape.arity; i++)
        if (!g_ptr_array_remove(open, term_as_variable(rows->terms[i])) &&
            uses_any(&rows->terms[i]->summary, rows->variables))
            return NULL;
    List *conjuncts = formula_conjuncts(pool, rows->formula);
    EACH(Formula, conjunct, conjuncts)
        if (!is_own_member(conjunct, part, rows))
            list_add(rest, conjunct);
    Formula *condition = formula_join(pool, FORMULA_AND, rest);
    bool whole = !layout_place(layout, part)->tags;
    return whole && list_count(open) == 0 && !uses_any(&condition->summary, rows->variables)
               ? condition
               : NULL;
}

typedef struct {
    const DirectStep *write;
    bool found;
} SourceSearch;

static void note_source(const Formula *member, Polarity polarity, void *data)
{
    SourceSearch *search = data;
    const DirectStep *write = search->write;
    (void)polarity;
    search->found |= member->part->relation->kind != RELATION_LOCAL &&
                     !(write->kind == DIRECT_DELETE && list_count(write->rows) == 1 &&
                       is_own_member(member, write->part, first_rows(write)));
}

bool write_has_source(const DirectStep *step)
{
    SourceSearch search = {step, false};
    if (step_is_write(step))
        direct_step_visit(step, note_source, &search);
    return search.found;
}

bool step_sees_snapshot(const Dialect *dialect, const DirectStep *step)
{
    return dialect->locks.writes_see_snapshot || !write_has_source(step);
}

/* A write of one tuple finds out and locks in one go, and reports itself. For any other, only the
 * rows of atoms are locked ahead of the report. */
bool is_locked_for(const Txn *txn, const DirectStep *write, const DirectStep *step)
{
    if (!step_is_write(step) || direct_sole_change(txn->direct, txn->layout, step))
        return true;
    return write != step && txn_table(txn, write->part)->sig;
}

static bool is_plain_number(const Term *term)
{
    const Variable *variable = term_as_variable(term);
    return variable ? variable->argument >= 0 && !variable->fresh && term->sort->kind != SIG_STRING
                    : term->kind == TERM_NUMBER;
}

bool compares_numbers(const Formula *formula)
{
    if (formula->kind == FORMULA_COMPARE)
        return is_plain_number(formula->terms[0]) && is_plain_number(formula->terms[1]);
    EACH(Formula, item, formula->items)
        if (!compares_numbers(item))
            return false;
    return formula->kind == FORMULA_AND || formula->kind == FORMULA_OR;
}

bool row_is_sure(const Txn *txn, const Term *atom)
{
    const DirectStep *read = txn_definition(txn, term_as_variable(atom));
    /* What leads to a lock and is no field is the atom of a `lone` argument. */
    if (read && read->kind == DIRECT_VALUE && list_has(txn->isolation->reads, read))
        return false;
    return !read || read->kind != DIRECT_FIELD ||
           (read->part->relation->required && row_is_sure(txn, read->term));
}

/* ---- Statements ---- */

List *statement_steps(Pool *pool, const TxnStatement *statement)
{
    List *steps = list_copy(pool, statement->values);
    EACH(TxnRow, row, statement->rows) {
        list_add_all(steps, row->fields);
        if (row->test)
            list_add(steps, row->test);
    }
    list_add_all(steps, statement->tests);
    if (statement->kind != TXN_LOCK && statement->kind != TXN_FAIL)
        list_add_all(steps, statement->steps);
    EACH(TxnStatement, inner, statement->kind == TXN_LOOP ? statement->then : NULL)
        list_add_all(steps, statement_steps(pool, inner));
    return steps;
}

void add_statement_inputs(const Txn *txn, List *variables, const TxnStatement *statement)
{
    g_autoptr(GPtrArray) inputs = g_ptr_array_new();
    const List *lists[] = {statement->steps, statement->values, statement->tests};
    for (size_t i = 0; statement->kind != TXN_FAIL && i < G_N_ELEMENTS(lists); i++)
        EACH(DirectStep, step, lists[i])
            add_step_inputs(inputs, step);
    EACH(TxnRow, row, statement->rows)
        add_free(inputs, &row->atom->summary);
    EACH(Term, term, statement->named ? statement->named->terms : NULL)
        add_free(inputs, &term->summary);
    EACH(Selection, selection, statement->answers ? txn->direct->selections : NULL)
        add_free(inputs, &selection->formula->summary);
    EACH(TxnStatement, inner, statement->then)
        add_statement_inputs(txn, inputs, inner);

    EACH(TxnRow, row, statement->rows)
        EACH(DirectStep, field, row->fields)
            g_ptr_array_remove(inputs, field->variable);
    EACH(DirectStep, value, statement->values)
        g_ptr_array_remove(inputs, value->variable);
    EACH(Variable, variable, inputs)
        list_add_new(variables, variable);
}

bool is_used_elsewhere(const Txn *txn, const TxnStatement *statement, const Variable *variable)
{
    List *inputs = list_new(txn->pool);
    EACH(TxnStatement, other, txn->statements)
        if (other != statement)
            add_statement_inputs(txn, inputs, other);
    return list_has(inputs, variable);
}

/* An UPDATE of one column in one row has its condition around it. Any other has it inside. */
static bool update_always_runs(const TxnStatement *statement)
{
    const DirectStep *update = step_of(statement, TXN_WRITE);
    return is_row_update(update) && (list_count(statement->steps) > 1 ||
                                     list_count(update->rows) > 1 || is_certain_tuple(update));
}

bool statement_locks(const TxnStatement *statement, const Term *atom, LockMode mode)
{
    EACH(TxnRow, row, statement->rows)
        if (row->locked && row->mode >= mode && term_same(row->atom, atom))
            return true;
    const DirectStep *write = step_of(statement, TXN_WRITE);
    bool deletes = write && write->kind == DIRECT_DELETE && is_certain_tuple(write) &&
                   write->part->relation->kind == RELATION_EXTENT &&
                   write->part->relation->owner->kind == SIG_ATOMS;
    if (write && (deletes || (update_always_runs(statement) && mode <= LOCK_EXCLUSIVE)))
        EACH(Rows, rows, write->rows)
            if (term_same(rows->terms[0], atom))
                return true;
    return false;
}

bool write_counts_rows(const Txn *txn, const TxnStatement *statement)
{
    const DirectStep *write = step_of(statement, TXN_WRITE);
    if (!write || write->kind != DIRECT_DELETE || list_count(write->rows) > 1)
        return write && (update_always_runs(statement) || is_certain_tuple(write));
    const Formula *condition = pattern_condition(txn->layout, write->part, first_rows(write));
    return !condition || formula_is(condition, true);
}

bool demands_rows(const TxnStatement *statement)
{
    int count = list_count(statement->then);
    return count > 0 && ((TxnStatement *)list_at(statement->then, count - 1))->kind == TXN_FAIL;
}

bool txn_is_undisturbed(const Txn *txn)
{
    const CallIsolation *isolation = txn->isolation;
    return list_count(isolation->guards) == 0 && list_count(isolation->named) == 0 &&
           (isolation->level != LEVEL_READ_COMMITTED || isolation->alone);
}

/* Plans a call's shortcut: the same writes, which take the locks and make the tests themselves
 * where they can. Any failure undoes it, and the plan's own order then finds the reason.
 *
 * The proofs of isolation speak of that order, so only these things are changed in it:
 *
 * - An UPDATE of one row moves up to the place of the row's guard. The tests that it takes along,
 *   and its new values, depend only on locked rows and on what never changes.
 * - An INSERT stands in for the test that its tuple is missing, if nothing is read between them.
 * - The foreign key of a new row stands in for the test that an argument exists. It looks later,
 *   and with a lock.
 * - A write that is all that is left to do takes its one guard in the same statement, and leaves
 *   to the foreign keys what they check anyway. */
#include "emit/direct/builder.h"
#include "normal/match.h"

static Rows *first_rows(const DirectStep *write)
{
    return list_at(write->rows, 0);
}

static bool is_certain_tuple(const DirectStep *write)
{
    return step_is_write(write) && list_count(write->rows) == 1 &&
           rows_are_scalar(first_rows(write)) && formula_is(first_rows(write)->formula, true);
}

/* Puts a copy in the step's place, which gives up unless it changes a row. */
static DirectStep *make_demanding(Builder *b, const DirectStep *write, Formula *condition)
{
    DirectStep *copy = POOL_NEW(b->pool, DirectStep);
    *copy = *write;
    copy->formula = condition;
    b->steps->pdata[list_find(b->steps, write)] = copy;
    return copy;
}

/* ---- What is known before an UPDATE ---- */

static bool is_parameter(const Builder *b, const Variable *variable)
{
    EACH(Parameter, parameter, b->direct->params)
        if (parameter->scalar == variable)
            return true;
    return false;
}

/* No other call can be seen to write while this one runs. */
static bool is_undisturbed(const Builder *b)
{
    const CallIsolation *isolation = b->body->isolation;
    return list_count(isolation->guards) == 0 &&
           (isolation->level != LEVEL_READ_COMMITTED || isolation->alone);
}

static bool is_guarded(const Builder *b, const Term *atom)
{
    EACH(RowGuard, guard, b->guards)
        if (!guard->implied && term_same(guard->atom, atom))
            return true;
    return false;
}

static bool all_early(const Builder *b, const List *variables, const Term *own);

/* Whether the field can be read before the guards. */
static bool is_early_read(const Builder *b, const DirectStep *read)
{
    const Relation *field = read->part->relation;
    bool lasts = !field->mutable && !field->owner->extent->mutable;
    return (lasts || is_undisturbed(b) || list_has(b->body->isolation->reads, read)) &&
           all_early(b, read->term->summary.free, NULL);
}

/* With `own`, that atom's fields count too, and so do those of the guarded rows. */
static bool all_early(const Builder *b, const List *variables, const Term *own)
{
    EACH(Variable, variable, variables) {
        const DirectStep *read = definition_of(b, variable);
        if (!read ? !is_parameter(b, variable)
                  : read->kind != DIRECT_FIELD ||
                        !(is_early_read(b, read) || (own && term_same(read->term, own)) ||
                          (own && is_guarded(b, read->term))))
            return false;
    }
    return true;
}

/* ---- An UPDATE in the place of a guard ---- */

/* The writes of the atom's table, if they all update its row and read nothing; or NULL. */
static List *updates_of(const Builder *b, const Term *atom)
{
    List *updates = list_new(b->pool);
    bool others = false;
    EACH(DirectStep, step, b->steps) {
        if (!step_is_write(step))
            continue;
        if (table_of_part(b, step->part) != layout_table(b->layout, atom->sort)) {
            others |= !is_row_update(step);
            continue;
        }
        /* A foreign key might need one of the other writes first. */
        bool refers = step->part->shape.columns[step->part->shape.arity - 1]->extent != NULL;
        if (!is_movable(step) || !is_certain_tuple(step) || step->formula || (refers && others) ||
            !term_same(first_rows(step)->terms[0], atom))
            return NULL;
        list_add(updates, step);
    }
    return list_count(updates) > 0 ? updates : NULL;
}

static bool is_updated_by(const List *updates, const Part *part)
{
    EACH(DirectStep, update, updates)
        if (update->part == part)
            return true;
    return false;
}

/* MySQL assigns from left to right, so one new value cannot use another column that changes. */
static bool has_early_values(const Builder *b, const List *updates, const Term *atom)
{
    EACH(DirectStep, update, updates) {
        const Term *value = update->kind == DIRECT_SET ? first_rows(update)->terms[1] : NULL;
        EACH(Variable, variable, value ? value->summary.free : NULL) {
            const DirectStep *read = definition_of(b, variable);
            if (read && read->part != update->part && is_updated_by(updates, read->part))
                return false;
        }
        if (value && !all_early(b, value->summary.free, atom))
            return false;
    }
    return true;
}

typedef struct {
    const List *updates;
    bool found;
} UpdatedRead;

static void note_updated(const Formula *member, Polarity polarity, void *data)
{
    UpdatedRead *search = data;
    (void)polarity;
    search->found |= is_updated_by(search->updates, member->part);
}

/* Whether nothing but the updates and these tests needs what can change in the row. */
static bool is_used_only_by(const Builder *b, const Term *atom, const List *updates,
                            const List *tests)
{
    List *needed = list_new(b->pool);
    UpdatedRead search = {updates, false};
    bool before = true;
    EACH(DirectStep, step, b->steps) {
        before &= !list_has(updates, step);
        if (list_has(updates, step) || list_has(tests, step))
            continue;
        if (before)
            direct_step_visit(step, note_updated, &search);
        if (before && b->body->keeps_set && step == b->direct->kept->first)
            formula_visit(b->direct->kept->formula, POLARITY_BOTH, note_updated, &search);
        if (!step_is_read(step))
            add_needs(b, needed, step);
    }
    EACH(DirectStep, read, b->steps) {
        if (read->kind != DIRECT_FIELD || !read->part->relation->mutable)
            continue;
        bool own = term_same(read->term, atom);
        search.found |= own ? list_has(needed, read->variable) || !is_plain_column(b, read)
                            : is_updated_by(updates, read->part);
    }
    return !search.found;
}

/* The tests that can be conditions of the atom's UPDATE. The runtime compares arguments faster. */
static List *tests_of_row(const Builder *b, const Term *atom)
{
    List *tests = list_new(b->pool);
    EACH(DirectStep, step, b->steps) {
        const Formula *formula = step->kind == DIRECT_TEST ? step->formula : NULL;
        if (formula && !is_test_of_values(b, step) && !formula_reads_table(b, formula, NULL) &&
            all_early(b, formula->summary.free, atom))
            list_add(tests, step);
    }
    return tests;
}

/* Moves the atom's UPDATE to `place` among the steps. Returns how many steps it has. */
static int advance_update(Builder *b, const Term *atom, int place)
{
    List *updates = updates_of(b, atom), *tests = tests_of_row(b, atom);
    const DirectStep *exists = test_of_argument(b, atom);
    if (!updates || (exists && sig_of_argument(exists)->parent) ||
        !all_early(b, atom->summary.free, NULL) || !has_early_values(b, updates, atom) ||
        !is_used_only_by(b, atom, updates, tests))
        return 0;
    Formula *passes = formula_constant(b->pool, true);
    EACH(DirectStep, test, tests) {
        passes = formula_and(b->pool, passes, formula_not(b->pool, test->formula));
        g_ptr_array_remove(b->steps, test);
    }
    g_ptr_array_remove(b->steps, (void *)exists);
    EACH(DirectStep, update, updates) {
        DirectStep *copy = make_demanding(b, update, passes);
        g_ptr_array_remove(b->steps, copy);
        g_ptr_array_insert(b->steps, place + update_index, copy);
    }
    return list_count(updates);
}

/* From the last guard backwards, so that the locks keep their order. */
static int advance_for_guards(Builder *b)
{
    int moved = 0;
    for (int last; (last = list_count(b->guards) - 1) >= 0;) {
        const RowGuard *guard = list_at(b->guards, last);
        bool alone = last == 0 || ((RowGuard *)list_at(b->guards, last - 1))->table != guard->table;
        int count = alone && guard->mode == LOCK_EXCLUSIVE ? advance_update(b, guard->atom, 0) : 0;
        if (count == 0)
            break;
        moved += count;
        g_ptr_array_remove_index(b->guards, (guint)last);
    }
    return moved;
}

/* Among other calls, the rows must still be locked in the order of the writes. */
static int advance_without_guards(Builder *b)
{
    int moved = 0;
    List *steps = list_copy(b->pool, b->steps);
    EACH(DirectStep, step, steps) {
        if (!step_is_write(step) || !list_has(b->steps, step))
            continue;
        int count = is_row_update(step) ? advance_update(b, first_rows(step)->terms[0], moved) : 0;
        if (count == 0 && !is_undisturbed(b))
            break;
        moved += count;
    }
    return moved;
}

static void advance_updates(Builder *b)
{
    if ((list_count(b->guards) > 0 ? advance_for_guards : advance_without_guards)(b) == 0)
        return;
    EACH(DirectStep, step, b->steps)
        if (step->kind == DIRECT_FIELD && is_early_read(b, step))
            list_add(b->early, step);
    b->reads_all_early = is_undisturbed(b);
}

/* ---- An INSERT in the place of a test ---- */

static bool inserts_tested_tuple(const Builder *b, const DirectStep *insert, const DirectStep *test)
{
    return insert->kind == DIRECT_INSERT && is_certain_tuple(insert) &&
           formula_same(test->formula, formula_member(b->pool, insert->part, VIEW_BEFORE,
                                                      first_rows(insert)->terms));
}

static void leave_test_to_key(Builder *b)
{
    const DirectStep *test = NULL;
    EACH(DirectStep, step, b->steps) {
        if (test && inserts_tested_tuple(b, step, test)) {
            make_demanding(b, step, formula_constant(b->pool, true));
            g_ptr_array_remove(b->steps, (void *)test);
            return;
        }
        if (!is_movable(step))
            test = step->kind == DIRECT_TEST ? step : NULL;
    }
}

/* ---- A foreign key in the place of a test ---- */

static bool refers_to(const Builder *b, const Part *part, int column, const Sig *sig)
{
    const Placement *place = layout_place(b->layout, part);
    EACH(ForeignKey, key, place->table->foreign_keys)
        if (key->target->sig == sig && list_at(key->columns, 0) == place->columns[column])
            return true;
    return false;
}

static bool makes_atoms_of(const Builder *b, const Sig *sort)
{
    EACH(DirectStep, step, b->steps)
        if (step->kind == DIRECT_CREATE && step->atoms->sig->sort == sort)
            return true;
    return false;
}

/* Whether the write changes no row unless the argument exists. A foreign key would also accept the
 * id that a new atom is about to get. */
static bool needs_argument(const Builder *b, const DirectStep *write, const DirectStep *test)
{
    const Variable *atom = test->argument->scalar;
    const Sig *sig = sig_of_argument(test);
    if (sig->parent || makes_atoms_of(b, sig))
        return false;
    EACH(ColumnValue, column, write->columns)
        if (term_as_variable(column->value) == atom && formula_is(column->given, true) &&
            refers_to(b, column->part, 1, sig))
            return true;
    for (int i = 0; write->kind != DIRECT_CREATE && i < write->part->shape.arity; i++)
        if (term_as_variable(first_rows(write)->terms[i]) == atom &&
            (write->kind == DIRECT_DELETE || refers_to(b, write->part, i, sig)))
            return true;
    return false;
}

/* Then the test costs no statement of its own. */
static bool is_read_anyway(const Builder *b, const Variable *atom)
{
    EACH(DirectStep, read, b->steps)
        if (read->kind == DIRECT_FIELD && term_as_variable(read->term) == atom)
            return true;
    EACH(RowGuard, guard, b->guards)
        if (term_as_variable(guard->atom) == atom)
            return true;
    return false;
}

static bool is_checked_by_new_row(const Builder *b, const DirectStep *test)
{
    EACH(DirectStep, write, b->steps)
        if ((write->kind == DIRECT_CREATE || write->kind == DIRECT_INSERT) &&
            is_certain_tuple(write) && needs_argument(b, write, test))
            return true;
    return false;
}

static void leave_arguments_to_keys(Builder *b)
{
    List *steps = list_copy(b->pool, b->steps);
    EACH(DirectStep, test, steps)
        if (test->argument && !is_read_anyway(b, test->argument->scalar) &&
            is_checked_by_new_row(b, test))
            g_ptr_array_remove(b->steps, test);
}

/* ---- One write in the place of everything ---- */

/* Whether the test finds only rows of another table that refer to the atom that is deleted. */
static bool is_foreign_key_test(const Builder *b, const DirectStep *write, const DirectStep *test)
{
    const Term *atom = first_rows(write)->terms[0];
    const Formula *member = test->formula;
    if (member->kind == FORMULA_EXISTS && !member->negated)
        member = member->body;
    if (write->kind != DIRECT_DELETE || table_of_part(b, write->part)->sig != atom->sort ||
        member->kind != FORMULA_MEMBER || member->negated || member->summary.after ||
        member->part->relation->kind == RELATION_LOCAL ||
        table_of_part(b, member->part) == table_of_part(b, write->part))
        return false;
    for (int i = 0; i < member->term_count; i++)
        if (term_same(member->terms[i], atom) && refers_to(b, member->part, i, atom->sort))
            return true;
    return false;
}

/* An INSERT can select its guard's row, and a DELETE locks the row that it deletes. */
static bool takes_guards(const Builder *b, const DirectStep *write)
{
    if (list_count(b->guards) != 1)
        return list_count(b->guards) == 0;
    const RowGuard *guard = list_at(b->guards, 0);
    if (write->kind == DIRECT_INSERT)
        return is_parameter(b, term_as_variable(guard->atom));
    return write->kind == DIRECT_DELETE && table_of_part(b, write->part) == guard->table &&
           term_same(first_rows(write)->terms[0], guard->atom);
}

/* The first write, if it is of one tuple and needs nothing but the arguments; or NULL. */
static const DirectStep *plain_first_write(const Builder *b)
{
    EACH(DirectStep, step, b->steps) {
        if (!step_is_write(step))
            continue;
        List *needed = list_new(b->pool);
        add_needs(b, needed, step);
        bool plain = is_certain_tuple(step) && !is_row_update(step) && list_count(needed) == 0 &&
                     !reads_stored_table(step);
        return plain ? step : NULL;
    }
    return NULL;
}

static void leave_all_to_write(Builder *b)
{
    const DirectStep *write = plain_first_write(b);
    if (!write || !takes_guards(b, write))
        return;
    List *left = list_new(b->pool);
    EACH(DirectStep, step, b->steps) {
        if (step == write || is_test_of_values(b, step)) {
            list_add(left, step);
            continue;
        }
        bool spared = step_is_read(step) ||
                      (step->argument ? needs_argument(b, write, step)
                       : step->kind == DIRECT_TEST
                           ? is_foreign_key_test(b, write, step)
                           : write->kind == DIRECT_INSERT && deletes_children(b, step, write));
        if (!spared)
            return;
    }
    b->steps = left;
    b->guard_of_insert =
        write->kind == DIRECT_INSERT && list_count(b->guards) > 0 ? list_at(b->guards, 0) : NULL;
    g_ptr_array_set_size(b->guards, 0);
    b->demands_row = true;
}

/* ---- The whole ---- */

bool is_test_of_values(const Builder *b, const DirectStep *step)
{
    if (step->kind != DIRECT_TEST || !compares_scalars(b, step->formula))
        return false;
    EACH(Variable, variable, step->formula->summary.free)
        if (!is_parameter(b, variable))
            return false;
    return true;
}

void plan_shortcut(Builder *b)
{
    advance_updates(b);
    leave_test_to_key(b);
    leave_arguments_to_keys(b);
    leave_all_to_write(b);
    screen_tests(b);
    int place = 0;
    EACH(DirectStep, step, b->steps)
        if (is_test_of_values(b, step))
            g_ptr_array_insert(b->steps, place++,
                               g_ptr_array_steal_index(b->steps, (guint)step_index));
}

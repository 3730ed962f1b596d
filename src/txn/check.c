/* The proof says of each step that it keeps its value from the moment that it is taken, given the
 * locks held and the tests passed by then. So a step may run later than it was proved to, or
 * earlier if nobody can change what it reads. The check finds where each step, test and lock has
 * ended up, by what the statements do and not by what a rewrite says of them. */
#include "txn/check.h"

#include "normal/match.h"
#include "txn/effects.h"
#include "txn/implied.h"

enum {
    NOWHERE = -1
};

/* A step of the proved program, or one that a rewrite has added. */
typedef struct {
    const DirectStep *step;
    int rank;    /* its order in the proved program */
    int place;   /* the index of the statement that makes it now */
    bool named;  /* that statement names it, and does not only imply it */
    List *parts; /* Part: those that it reads */
} Entry;

typedef struct {
    Pool *pool;
    const Txn *txn;
    List *entries;
} Check;

static Entry *entry_of(const Check *check, const DirectStep *step)
{
    EACH(Entry, entry, check->entries)
        if (entry->step == step)
            return entry;
    return NULL;
}

static Entry *add_entry(const Check *check, const DirectStep *step, int rank)
{
    Entry *entry = POOL_NEW(check->pool, Entry);
    *entry = (Entry){step, rank, NOWHERE, false, step_parts(check->pool, step)};
    list_add(check->entries, entry);
    return entry;
}

/* ---- Where everything is ---- */

/* The only steps that a rewrite adds are Direct.foreseen, which belong before the first write. */
static void place_named_steps(const Check *check)
{
    const Txn *proved = check->txn->proved;
    EACH(TxnStatement, statement, proved->statements) {
        List *steps = statement_steps(check->pool, statement);
        EACH(DirectStep, step, steps)
            add_entry(check, step, 2 * statement_index);
    }
    EACH(TxnStatement, statement, check->txn->statements) {
        List *steps = statement_steps(check->pool, statement);
        EACH(DirectStep, step, steps) {
            Entry *entry = entry_of(check, step);
            entry = entry ? entry : add_entry(check, step, 2 * txn_first_write(proved) - 1);
            entry->place = statement_index;
            /* A test counts only if something follows from it. */
            entry->named =
                step->kind != DIRECT_TEST || demands_rows(statement) || statement->kind == TXN_LOOP;
            entry->place = entry->named ? entry->place : NOWHERE;
        }
    }
}

static bool then_makes(const TxnStatement *statement, const DirectStep *step)
{
    EACH(TxnStatement, inner, statement->then)
        if (list_has(inner->steps, step))
            return true;
    return false;
}

static bool implies(const Txn *txn, const TxnStatement *statement, const DirectStep *step)
{
    if (step_is_write(step))
        return deletes_children(txn, step, step_of(statement, TXN_WRITE)) &&
               (statement->must_insert || then_makes(statement, step));
    switch (step->kind == DIRECT_TEST ? statement_shows(txn, statement, step) : SHOWN_NOT) {
    case SHOWN_BY_TEST:
        return demands_rows(statement);
    case SHOWN_BY_COUNT:
        return demands_rows(statement) || then_makes(statement, step);
    case SHOWN_BY_CONSTRAINT:
        return txn->fast;
    default:
        return false;
    }
}

static const char *find_missing_step(const Check *check)
{
    const Txn *txn = check->txn;
    EACH(Entry, entry, check->entries) {
        const DirectStep *step = entry->step;
        if (entry->place != NOWHERE || step->proved || step->declared || step_is_read(step) ||
            (list_has(txn->caller_tests, step) && list_count(entry->parts) == 0))
            continue;
        EACH(TxnStatement, statement, txn->statements)
            if (entry->place == NOWHERE && implies(txn, statement, step))
                entry->place = statement_index;
        if (entry->place == NOWHERE)
            return step->kind == DIRECT_TEST ? "a test is missing" : "a step is missing";
    }
    return NULL;
}

/* A row that is inserted for sure has its foreign keys checked, which locks what they refer to. */
static bool checks_key_of(const Txn *txn, const TxnStatement *statement, const Term *atom)
{
    const DirectStep *write = step_of(statement, TXN_WRITE), *test = txn_argument_test(txn, atom);
    return txn->fast && write && test && (statement->must_insert || write->kind == DIRECT_CREATE) &&
           statement_shows(txn, statement, test) == SHOWN_BY_CONSTRAINT;
}

int place_of_lock(const Txn *txn, const Term *atom, LockMode mode)
{
    EACH(TxnStatement, statement, txn->statements)
        if (statement_locks(statement, atom, mode) ||
            (mode == LOCK_KEY && checks_key_of(txn, statement, atom)))
            return statement_index;
    return NOWHERE;
}

bool argument_is_held(const Txn *txn, const RowGuard *guard)
{
    const DirectStep *test = txn_argument_test(txn, guard->atom);
    int lock = place_of_lock(txn, guard->atom, guard->mode);
    for (int i = lock; test && lock != NOWHERE && i < txn_length(txn); i++) {
        const TxnStatement *statement = txn_at(txn, i);
        bool names = list_has(statement_steps(txn->pool, statement), test);
        /* An UPDATE or a DELETE by id that must find its row shows that it is there. */
        bool counts = i == lock && statement->kind == TXN_WRITE &&
                      (demands_rows(statement) || then_makes(statement, test));
        if ((names && demands_rows(statement)) || counts || implies(txn, statement, test))
            return true;
    }
    return !test;
}

static int place_of_name(const Txn *txn, const NamedLock *named)
{
    EACH(TxnStatement, statement, txn->statements)
        if (statement->named == named)
            return statement_index;
    return NOWHERE;
}

static const char *find_missing_name(const Check *check)
{
    const Txn *txn = check->txn;
    int latest = 0;
    EACH(NamedLock, named, txn->isolation->named) {
        int place = place_of_name(txn, named);
        if (place < latest)
            return "a named lock is missing, or out of order";
        EACH(RowGuard, guard, txn->isolation->guards)
            if (!guard_only_keeps(guard) && (place_of_lock(txn, guard->atom, guard->mode) <
                                             place) != (guard_index < named->guards_before))
                return "a named lock has changed places with a guard";
        latest = place;
    }
    return NULL;
}

/* Guards of different tables may share a statement, which locks its rows in their order. */
static const char *find_missing_lock(const Check *check)
{
    int latest = 0;
    const RowGuard *previous = NULL;
    const Txn *proved = check->txn->proved;
    EACH(RowGuard, guard, check->txn->isolation->guards) {
        int place = place_of_lock(check->txn, guard->atom, guard->mode);
        if (place == NOWHERE)
            return "a guard is missing";
        /* A statement that waits for one row may join the next by a value that has changed. */
        const DirectStep *read = txn_definition(check->txn, term_as_variable(guard->atom));
        if (list_has(check->txn->isolation->late_reads, read) &&
            entry_of(check, read)->place == place)
            return "a row is locked by the statement that finds it through a field that can change";
        if (guard_only_keeps(guard))
            continue;
        const TxnStatement *statement = txn_at(check->txn, place);
        bool sorts = statement->in_id_order || (statement->kind == TXN_WRITE &&
                                                check->txn->dialect->locks.updates_in_id_order);
        bool together = previous && place_of_lock(proved, previous->atom, previous->mode) ==
                                        place_of_lock(proved, guard->atom, guard->mode);
        if (place < latest || (together && !(place == latest && sorts)))
            return "the guards are out of order";
        latest = place;
        previous = guard;
    }
    return NULL;
}

/* ---- The call by itself ---- */

static const char *find_unknown_variable(const Check *check)
{
    const Txn *txn = check->txn;
    EACH(TxnStatement, statement, txn->statements) {
        List *inputs = list_new(check->pool);
        add_statement_inputs(txn, inputs, statement);
        EACH(Variable, variable, inputs) {
            const Entry *source = entry_of(check, txn_definition(txn, variable));
            /* A test may speak of an atom that is yet to be made. */
            if (!source || (source->step->kind == DIRECT_CREATE && statement->kind != TXN_WRITE))
                continue;
            const TxnStatement *giver = txn_at(txn, source->place);
            bool for_itself = giver && step_is_read(source->step) && giver->kind == TXN_WRITE;
            if (!giver || for_itself || source->place > statement_index)
                return "a value is used before it is read";
        }
    }
    return NULL;
}

static bool changes_what_is_read(const Txn *txn, const Entry *write, const Entry *reader)
{
    const Part *written = write->step->part;
    if (write->step->kind == DIRECT_COLLECT)
        return step_reads_part(reader->step, written);
    bool whole_rows = written->relation->kind == RELATION_EXTENT;
    const Derived *mark =
        step_is_write(reader->step) ? NULL : key_column_set_by(txn->layout, write->step);
    EACH(DerivedSource, source, mark ? mark->sources : NULL)
        if (list_has(reader->parts, source->part))
            return true;
    EACH(Part, part, reader->parts)
        if (part == written || (whole_rows && txn_table(txn, part) == txn_table(txn, written)))
            return true;
    return step_is_write(reader->step) && reader->step->part == written;
}

static bool are_swapped(const Entry *earlier, const Entry *later)
{
    return earlier->rank < later->rank && earlier->place > later->place;
}

static const char *find_overwritten_read(const Check *check)
{
    EACH(Entry, write, check->entries) {
        bool changes = step_is_write(write->step) || write->step->kind == DIRECT_COLLECT;
        EACH(Entry, reader, changes ? check->entries : NULL)
            if (reader->named && (are_swapped(write, reader) || are_swapped(reader, write)) &&
                changes_what_is_read(check->txn, write, reader))
                return "a write has changed places with a read of the same relation";
    }
    return NULL;
}

/* ---- Among other calls ---- */

/* Whether the test of an argument must keep its place among the locks. For one with an implied
 * guard, argument_is_held has the last word. */
static bool can_be_lost(const Txn *txn, const DirectStep *test)
{
    EACH(RowGuard, guard, txn->isolation->guards)
        if (term_as_variable(guard->atom) == test->argument->scalar)
            return !guard->implied;
    EACH(Sig, other, txn->layout->model->sigs)
        if (other->kind == SIG_ATOMS && other->sort == tested_sig(test)->sort &&
            other->extent->mutable)
            return true;
    return false;
}

/* Whether another call could change what the step reads, after its statement has run. */
static bool is_exposed(const Txn *txn, const Entry *entry)
{
    const DirectStep *step = entry->step;
    if (step->kind != DIRECT_FIELD && !step->argument)
        return list_count(entry->parts) > 0 || (step_is_write(step) && !is_row_update(step));
    if (!(step->argument ? can_be_lost(txn, step) : step->part->relation->mutable))
        return false;
    Term *atom = step->argument ? term_variable(txn->pool, step->argument->scalar) : step->term;
    int lock = place_of_lock(txn, atom, LOCK_SHARED);
    return lock == NOWHERE || lock > entry->place;
}

static bool reads_table_of(const Txn *txn, const Entry *entry, const RowGuard *guard)
{
    EACH(Part, part, entry->parts)
        if (part->relation->mutable && txn_table(txn, part)->sig == guard->table->sig)
            return true;
    return false;
}

/* A snapshot is taken before its statement waits for any lock. Only a write that reads nothing but
 * its own tuples can take a guard itself. */
static bool has_its_guards(const Txn *txn, const Entry *entry)
{
    bool at_once = step_is_write(entry->step) && !write_has_source(entry->step);
    /* A read that leads to a lock was proved without it. */
    const Txn *proved = txn->proved;
    EACH(NamedLock, named, txn->isolation->named)
        if (2 * place_of_name(proved, named) < entry->rank &&
            place_of_name(txn, named) >= entry->place)
            return false;
    EACH(RowGuard, guard, txn->isolation->guards)
        if (!guard_only_keeps(guard) && (!guard->implied || reads_table_of(txn, entry, guard)) &&
            2 * place_of_lock(proved, guard->atom, guard->mode) < entry->rank &&
            place_of_lock(txn, guard->atom, guard->mode) >= entry->place + at_once)
            return false;
    return true;
}

/* Whether the proof of later steps needs this one to have been made. A test of values that are
 * read already has its outcome, wherever it stands. The proof lets a test wait for the UPDATE that
 * takes an implied guard. */
static bool is_assumed(const Txn *txn, const Entry *entry)
{
    const DirectStep *step = entry->step;
    const TxnStatement *statement = txn_at(txn, entry->place);
    if (step->kind != DIRECT_TEST || !statement)
        return step_is_write(step);
    if (step->proved || step->declared || tests_existence(step))
        return false;
    EACH(RowGuard, guard, txn->isolation->guards)
        if (guard->implied && list_has(statement->tests, step) &&
            statement_locks(statement, guard->atom, guard->mode))
            return false;
    return list_count(entry->parts) > 0 || statement->kind == TXN_WRITE;
}

static const char *find_exposed_step(const Check *check)
{
    const Txn *txn = check->txn;
    EACH(Entry, entry, txn_is_undisturbed(txn) ? NULL : check->entries) {
        if (!entry->named || !is_exposed(txn, entry))
            continue;
        if (!has_its_guards(txn, entry))
            return "a step runs before a guard that its proof needs";
        EACH(Entry, earlier, check->entries)
            if (are_swapped(earlier, entry) && is_assumed(txn, earlier))
                return "a step runs before a test or a write that its proof needs";
    }
    return NULL;
}

const char *txn_fault(const Txn *txn)
{
    const char *(*const searches[])(const Check *) = {find_missing_step,     find_missing_lock,
                                                      find_missing_name,     find_unknown_variable,
                                                      find_overwritten_read, find_exposed_step};
    Check check = {pool_new(), txn, NULL};
    check.entries = list_new(check.pool);
    place_named_steps(&check);
    const char *fault = NULL;
    for (size_t i = 0; !fault && i < G_N_ELEMENTS(searches); i++)
        fault = searches[i](&check);
    pool_free(check.pool);
    return fault;
}

/* A transaction keeps its writes as a log over whichever committed state a statement sees. The
 * model takes every lock that the emitted SQL may take, so it errs on the side of no witness. */
#include "verify/isolation/simulation.h"

enum {
    IDS_A_CALL = 1000000, /* call n makes atoms from (n + 1) times this */
    PLACEHOLDERS = IDS_A_CALL / 2
};

typedef enum {
    EDIT_INSERT,
    EDIT_DELETE,
    EDIT_CLEAR, /* whatever the tuple's first atom has in its part */
} EditKind;

typedef struct {
    EditKind kind;
    Tuple tuple;
} Edit;

/* On a tuple of a relation's own table, or on an atom as a tuple of its sort's extent. */
typedef struct {
    Tuple row;
    LockMode strength;
    bool written;
} RowLock;

typedef struct {
    const NamedHold *hold;
    Datum key[MAX_KEY];
} HeldName;

struct Transaction {
    Simulation *simulation;
    int call, next_step;
    const Setting *setting;
    const Subject *subject;
    Evaluator evaluator;
    const List *snapshot;
    List *log;   /* Edit */
    List *locks; /* RowLock */
    List *names; /* HeldName */
    List *gaps;  /* Table: those that nobody else can add a row to */
    List *picks; /* Tuple: the value of each choice */
    Transaction *paused, *overtaken_by;
    List *targets;     /* Tuple: the rows that the UPDATE under way has found */
    const List *begun; /* the committed state when it began, if it has had to wait since */
    int64_t last_id;
    GString *said; /* of the step under way */
    RunStatus status;
};

bool datum_is_new(Datum datum)
{
    return datum.sort->extent && datum.number >= IDS_A_CALL;
}

const char *values_text(Pool *pool, const Datum *values, int count)
{
    GString *text = pool_string(pool);
    for (int i = 0; i < count; i++) {
        g_string_append(text, i > 0 ? " -> " : "");
        if (values[i].sort->kind == SIG_INT)
            g_string_append_printf(text, "%" G_GINT64_FORMAT, values[i].number);
        else
            g_string_append_printf(text, values[i].sort->extent ? "%s" : "\"%s\"",
                                   values[i].text ? values[i].text : "none");
    }
    return text->str;
}

static void end_with(Transaction *t, RunStatus status)
{
    if (t->status == RUN_GOING || t->evaluator.failed)
        t->status = t->evaluator.failed ? RUN_STOPPED : status;
}

G_GNUC_PRINTF(2, 3) static void say(Transaction *t, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_string_append(t->said, t->said->len > 0 ? ", " : "");
    g_string_append_vprintf(t->said, format, arguments);
    va_end(arguments);
}

static void add_event(Transaction *t, EventKind kind)
{
    Event *event = POOL_NEW(t->simulation->pool, Event);
    *event = (Event){kind, t->call, t->next_step, t->said->len > 0 ? t->said->str : NULL};
    list_add(t->simulation->events, event);
    t->said = pool_string(t->simulation->pool);
}

/* ---- What a statement sees ---- */

static List *with_log(const Transaction *t, const List *base)
{
    List *state = list_copy(t->simulation->pool, base);
    EACH(Edit, edit, t->log) {
        const Tuple *tuple = &edit->tuple;
        int place = edit->kind == EDIT_CLEAR
                        ? list_find(state, state_field(state, tuple->part, tuple->values[0]))
                        : state_find(state, tuple);
        if (edit->kind == EDIT_INSERT && place < 0)
            list_add(state, tuple);
        if (edit->kind != EDIT_INSERT && place >= 0)
            g_ptr_array_remove_index(state, (guint)place);
    }
    return state;
}

/* On MySQL only plain reads use the snapshot: writes and locking reads see the latest data. */
static void look(Transaction *t, bool plain_read)
{
    Level level = t->setting->level;
    bool stale = t->simulation->server->first_writer_wins
                     ? level != LEVEL_READ_COMMITTED
                     : level == LEVEL_REPEATABLE_READ && plain_read;
    t->evaluator.state = with_log(t, stale ? t->snapshot : t->simulation->committed);
}

/* ---- Locks ---- */

static bool same_row(const Tuple *a, const Tuple *b)
{
    const Relation *relation = a->part->relation;
    bool same = a->part == b->part;
    int columns =
        relation->functional && relation->arity > 1 ? relation->arity - 1 : relation->arity;
    for (int i = 0; same && i < columns; i++)
        same = datum_same(a->values[i], b->values[i]);
    return same;
}

static bool conflict(const LockDialect *server, LockMode a, LockMode b)
{
    LockMode weakest = server->has_key_locks ? LOCK_KEY : LOCK_SHARED;
    return modes_conflict(MAX(weakest, a), MAX(weakest, b));
}

static bool must_wait(const Transaction *t, const Tuple *row, LockMode strength)
{
    EACH(RowLock, held, t->paused ? t->paused->locks : NULL)
        if (same_row(&held->row, row) && conflict(t->simulation->server, held->strength, strength))
            return true;
    return false;
}

static void lock_row(Transaction *t, const Tuple *row, LockMode strength, bool written)
{
    const LockDialect *server = t->simulation->server;
    if (must_wait(t, row, strength))
        end_with(t, RUN_STOPPED);
    bool first_wins = server->first_writer_wins && t->setting->level != LEVEL_READ_COMMITTED;
    EACH(RowLock, held, first_wins && t->overtaken_by ? t->overtaken_by->locks : NULL)
        if (held->written && same_row(&held->row, row) &&
            conflict(server, held->strength, strength))
            end_with(t, RUN_STOPPED);
    RowLock *lock = POOL_NEW(t->simulation->pool, RowLock);
    *lock = (RowLock){*row, strength, written};
    list_add(t->locks, lock);
}

static Tuple row_of(Datum atom)
{
    return (Tuple){list_at(atom.sort->extent->parts, 0), {atom}};
}

static void lock_atom(Transaction *t, Datum atom, LockMode strength, bool written)
{
    Tuple row = row_of(atom);
    lock_row(t, &row, strength, written);
}

static Datum guarded_atom(Transaction *t, const Candidate *candidate)
{
    Datum none = {candidate->sig->sort, 0, NULL};
    if (!candidate->owner && !candidate->optional)
        return evaluate_term(&t->evaluator, candidate->atom);
    if (!candidate->owner) {
        EACH(Tuple, tuple, t->evaluator.locals)
            if (tuple->part->relation == candidate->argument->relation)
                return tuple->values[0];
        return none;
    }
    Datum owner = guarded_atom(t, candidate->owner);
    const Tuple *link = state_field(t->evaluator.state, candidate->field, owner);
    if (!link && !candidate->optional)
        end_with(t, RUN_REFUSED);
    return link ? link->values[1] : none;
}

/* An atom's row and the names that it is the key of read as one lock. */
static void say_lock(Transaction *t, bool exclusive, const char *what)
{
    Pool *pool = t->simulation->pool;
    const char *words = pool_printf(pool, "%s %s", exclusive ? "locks" : "shares", what);
    if (!strstr(pool_printf(pool, "%s,", t->said->str), pool_printf(pool, "%s,", words)))
        say(t, "%s", words);
}

static void take_guards(Transaction *t, bool implied)
{
    EACH(Candidate, candidate, t->subject->candidates) {
        Hold hold = t->setting->holds[candidate_index];
        if (hold == HOLD_NONE || (hold == HOLD_IMPLIED) != implied)
            continue;
        Datum atom = guarded_atom(t, candidate);
        LockMode mode = setting_mode_taken(t->setting, t->simulation->server, candidate);
        lock_atom(t, atom, mode, false);
        if (!implied && mode > LOCK_KEY)
            say_lock(t, mode > LOCK_SHARED, atom.text);
    }
}

static bool same_name(const HeldName *a, const HeldName *b)
{
    int count = a->hold->key.count;
    bool same = true, mirrored = count == MAX_KEY;
    if (!g_str_equal(a->hold->name, b->hold->name))
        return false;
    for (int i = 0; i < count; i++) {
        same &= datum_same(a->key[i], b->key[i]);
        mirrored &= datum_same(a->key[i], b->key[count - 1 - i]);
    }
    return same || mirrored;
}

static void take_names(Transaction *t)
{
    Pool *pool = t->simulation->pool;
    EACH(NamedHold, hold, t->setting->named) {
        HeldName *name = POOL_NEW(pool, HeldName);
        name->hold = hold;
        for (int i = 0; i < hold->key.count; i++)
            name->key[i] = guarded_atom(t, subject_candidate(t->subject, hold->key.items[i]));
        EACH(HeldName, held, t->paused ? t->paused->names : NULL)
            if ((hold->exclusive || held->hold->exclusive) && same_name(name, held))
                end_with(t, RUN_STOPPED);
        list_add(t->names, name);
        say_lock(t, hold->exclusive,
                 hold->key.count > 0 ? values_text(pool, name->key, hold->key.count) : hold->title);
    }
}

static const Table *table_of(const Transaction *t, const Part *part)
{
    return layout_place(t->subject->layout, part)->table;
}

/* A subquery that locks waits for rows that are not committed, which the model cannot find. Above
 * read committed it also locks the gaps between rows. */
static void lock_range(const Formula *member, Polarity polarity, void *data)
{
    (void)polarity;
    Transaction *t = data;
    if (member->part->relation->kind == RELATION_LOCAL)
        return;
    const Table *table = table_of(t, member->part);
    EACH(Edit, edit, t->paused ? t->paused->log : NULL)
        if (table_of(t, edit->tuple.part) == table)
            end_with(t, RUN_STOPPED);
    if (t->setting->level != LEVEL_READ_COMMITTED)
        list_add_new(t->gaps, table);
}

static bool updates_table(const Transaction *t, const Table *table)
{
    EACH(DirectStep, step, t->subject->direct->steps)
        if ((step->kind == DIRECT_SET || step->kind == DIRECT_CLEAR) &&
            table_of(t, step->part) == table)
            return true;
    return false;
}

/* On MySQL a subquery in an IF, a SET or a write keeps a shared lock on each row that it finds. A
 * procedure that writes also locks the row of each mutable field that it reads. */
static void lock_found(Transaction *t, const DirectStep *step, const List *found)
{
    EACH(Tuple, tuple, found) {
        if (table_of(t, tuple->part)->sig)
            lock_atom(t, tuple->values[0], LOCK_SHARED, false);
        else
            lock_row(t, tuple, LOCK_SHARED, false);
    }
    if (step->kind == DIRECT_FIELD)
        lock_atom(t, evaluate_term(&t->evaluator, step->term),
                  updates_table(t, table_of(t, step->part)) ? LOCK_EXCLUSIVE : LOCK_SHARED, false);
    else if (!step->argument)
        direct_step_visit(step, lock_range, t);
}

/* ---- Updates that wait ---- */

/* At PostgreSQL's read committed such an UPDATE keeps its snapshot and the rows that it has found,
 * but reads each of those rows again. One that locks its rows first would find others too, which
 * the model leaves alone. Returns whether the row is to be written now. */
static bool reaches_row(Transaction *t, const DirectStep *set, Datum atom)
{
    Tuple *row = POOL_NEW(t->simulation->pool, Tuple);
    *row = row_of(atom);
    if (t->begun) {
        bool found = state_find(t->targets, row) >= 0;
        if (!found && !is_row_update(set) &&
            !may_update_in_place(t->simulation->pool, set, first_rows(set)))
            end_with(t, RUN_STOPPED);
        return found;
    }
    list_add(t->targets, row);
    if (!t->simulation->server->writes_see_snapshot || t->setting->level != LEVEL_READ_COMMITTED ||
        !must_wait(t, row, LOCK_EXCLUSIVE))
        return true;
    end_with(t, RUN_WAITING);
    return false;
}

typedef struct {
    Transaction *t;
    const DirectStep *set;
    const Rows *rows;
} Rereading;

/* The model has one state for a statement, so only the row itself may be read in the new one. */
static void check_reread(const Formula *member, Polarity polarity, void *data)
{
    (void)polarity;
    const Rereading *again = data;
    Transaction *t = again->t;
    if (member->part->relation->kind != RELATION_LOCAL &&
        t->overtaken_by->subject->changes[member->part->index] &&
        table_of(t, member->part) == table_of(t, again->set->part) &&
        !reads_own_row(t->subject->layout, again->set, again->rows, member))
        end_with(t, RUN_STOPPED);
}

static void look_after_waiting(Transaction *t, const DirectStep *set)
{
    EACH(Rows, rows, set->rows) {
        formula_visit(rows->formula, POLARITY_BOTH, check_reread, &(Rereading){t, set, rows});
        term_visit(rows->terms[1], POLARITY_BOTH, check_reread, &(Rereading){t, set, rows});
    }
    List *state = list_new(t->simulation->pool);
    for (int fresh = 0; fresh < 2; fresh++)
        EACH(Tuple, tuple, fresh ? t->simulation->committed : t->begun)
            if ((table_of(t, tuple->part) == table_of(t, set->part)) == fresh)
                list_add(state, tuple);
    t->evaluator.state = with_log(t, state);
}

/* ---- Writes ---- */

static void check_references(Transaction *t, const Tuple *tuple)
{
    for (int i = 0; !t->subject->layout->model->bare && i < tuple->part->shape.arity; i++)
        if (tuple->values[i].sort->extent)
            lock_atom(t, tuple->values[i], LOCK_KEY, false);
}

static void add_edit(Transaction *t, EditKind kind, const Tuple *tuple)
{
    Edit *edit = POOL_NEW(t->simulation->pool, Edit);
    *edit = (Edit){kind, *tuple};
    list_add(t->log, edit);
    const Table *table = table_of(t, tuple->part);
    bool adds_row =
        kind == EDIT_INSERT && (!table->sig || tuple->part->relation->kind == RELATION_EXTENT);
    if (adds_row && t->paused && list_has(t->paused->gaps, table))
        end_with(t, RUN_STOPPED);
    if (kind == EDIT_INSERT)
        check_references(t, tuple);
}

static Datum new_atom(Transaction *t, const Sig *sig, int64_t id)
{
    const char *name = pool_printf(t->simulation->pool, "%c's new %s", 'A' + t->call, sig->name);
    return (Datum){sig->sort, id, name};
}

typedef struct {
    Transaction *t;
    const DirectStep *step;
    const Rows *rows;
} Writing;

static void create_atom(Transaction *t, const DirectStep *step)
{
    Evaluator *evaluator = &t->evaluator;
    const NewAtoms *atoms = step->atoms;
    Datum atom = atoms->scalar
                     ? evaluate_term(evaluator, term_variable(evaluator->pool, atoms->scalar))
                     : new_atom(t, atoms->sig, ++t->last_id);
    say(t, "makes a new %s", atoms->sig->name);
    for (const Sig *sig = atoms->sig; sig; sig = sig->parent)
        add_edit(t, EDIT_INSERT, &(Tuple){list_at(sig->extent->parts, 0), {atom}});
    EACH(ColumnValue, column, step->columns)
        if (column->part->relation->kind != RELATION_DERIVED &&
            evaluate_formula(evaluator, column->given))
            add_edit(t, EDIT_INSERT,
                     &(Tuple){column->part, {atom, evaluate_term(evaluator, column->value)}});
}

static void delete_atom(Transaction *t, Datum atom)
{
    lock_atom(t, atom, LOCK_DELETE, true);
    EACH(Placement, place, t->subject->layout->placements)
        if (place->table->sig == atom.sort)
            add_edit(t, EDIT_CLEAR, &(Tuple){place->part, {atom}});
    say(t, "deletes %s", atom.text);
}

static bool write_row(Evaluator *evaluator, void *data)
{
    const Writing *writing = data;
    Transaction *t = writing->t;
    const DirectStep *step = writing->step;
    if (step->kind == DIRECT_CREATE) {
        create_atom(t, step);
        return true;
    }
    Tuple tuple = {.part = step->part};
    int arity = step->kind == DIRECT_CLEAR ? 1 : step->part->shape.arity;
    for (int i = 0; i < arity; i++)
        tuple.values[i] = evaluate_term(evaluator, writing->rows->terms[i]);
    g_assert(arity > 0);
    if (step->kind == DIRECT_COLLECT) {
        if (state_find(evaluator->locals, &tuple) < 0)
            list_add(evaluator->locals, POOL_COPY(evaluator->pool, &tuple));
        return true;
    }
    const Relation *relation = step->part->relation;
    const char *owner = tuple.values[0].text;
    if (step->kind == DIRECT_SET && !reaches_row(t, step, tuple.values[0]))
        return true;
    if (step->kind == DIRECT_SET || step->kind == DIRECT_CLEAR) {
        const Placement *place = layout_place(t->subject->layout, step->part);
        bool of_key = table_can_be_referred_by(place->table, place->columns[1]->name);
        lock_atom(t, tuple.values[0], of_key ? LOCK_DELETE : LOCK_EXCLUSIVE, true);
        if (step_sets_derived(step))
            return true;
        add_edit(t, EDIT_CLEAR, &tuple);
        if (step->kind == DIRECT_SET)
            add_edit(t, EDIT_INSERT, &tuple);
        say(t, "sets %s.%s to %s", owner, relation->label,
            arity > 1 ? values_text(evaluator->pool, &tuple.values[1], 1) : "none");
        return true;
    }
    bool inserts = step->kind == DIRECT_INSERT;
    /* Where reads lock, an INSERT checks its references before it finds the tuple there. */
    if (inserts && t->simulation->server->reads_lock)
        check_references(t, &tuple);
    /* It also waits for a tuple that is about to go. */
    if (inserts && must_wait(t, &tuple, LOCK_SHARED))
        end_with(t, RUN_STOPPED);
    if ((state_find(evaluator->state, &tuple) >= 0) == inserts)
        return true;
    if (relation->kind == RELATION_EXTENT) {
        delete_atom(t, tuple.values[0]);
        return true;
    }
    /* Two bindings may give one tuple. */
    if ((state_find(with_log(t, evaluator->state), &tuple) >= 0) == inserts)
        return true;
    lock_row(t, &tuple, LOCK_DELETE, true);
    add_edit(t, inserts ? EDIT_INSERT : EDIT_DELETE, &tuple);
    say(t, inserts ? "inserts %s into %s" : "deletes %s from %s",
        values_text(evaluator->pool, tuple.values, arity), relation->name);
    return true;
}

/* ---- Reads ---- */

static bool take_choices(Evaluator *evaluator, void *data)
{
    Transaction *t = data;
    EACH(Variable, choice, t->subject->action->choices) {
        Tuple *kept = POOL_NEW(evaluator->pool, Tuple);
        kept->values[0] = evaluate_term(evaluator, term_variable(evaluator->pool, choice));
        list_add(t->picks, kept);
    }
    return false;
}

static void note_mutable(const Formula *member, Polarity polarity, void *found)
{
    (void)polarity;
    *(bool *)found |= member->part->relation->mutable;
}

/* Whether a test is worth showing. One of a constraint may be on values that were read earlier. */
static bool looks_at_state(const DirectStep *test)
{
    bool found = test->clause && test->clause->constraint;
    direct_step_visit(test, note_mutable, &found);
    return found && test->clause && !test->argument;
}

/* A plan asks whether one tuple is there by counting it. */
static void say_value(Transaction *t, const DirectStep *read, Datum value)
{
    Pool *pool = t->simulation->pool;
    const Formula *member = list_count(read->term->variables) == 0 ? read->term->body : NULL;
    if (!member || member->kind != FORMULA_MEMBER || member->negated) {
        say(t, "reads %s = %s", read->variable->name, values_text(pool, &value, 1));
        return;
    }
    Datum tuple[MAX_ARITY];
    for (int i = 0; i < member->term_count; i++)
        tuple[i] = evaluate_term(&t->evaluator, member->terms[i]);
    say(t, "finds %s %s %s", values_text(pool, tuple, member->term_count),
        evaluate_formula(&t->evaluator, member) ? "in" : "not in", member->part->relation->name);
}

static void run_read(Transaction *t, const DirectStep *step)
{
    Evaluator *evaluator = &t->evaluator;
    Pool *pool = evaluator->pool;
    const List *choices = t->subject->action->choices;
    if (step->kind == DIRECT_FIELD) {
        Datum owner = evaluate_term(evaluator, step->term);
        const Tuple *field = state_field(evaluator->state, step->part, owner);
        Datum value = field ? field->values[1] : (Datum){step->variable->sort, 0, NULL};
        evaluator_bind(evaluator, step->variable, value);
        if (step->part->relation->mutable)
            say(t, "reads %s.%s = %s", owner.text, step->part->relation->label,
                values_text(pool, &value, 1));
    } else if (step->kind == DIRECT_VALUE) {
        Datum value = evaluate_term(evaluator, step->term);
        evaluator_bind(evaluator, step->variable, value);
        say_value(t, step, value);
    } else if (step->kind == DIRECT_PICK) {
        if (!evaluate_bindings(evaluator, choices, step->formula, take_choices, t))
            end_with(t, RUN_REFUSED);
        EACH(Tuple, pick, t->picks) {
            evaluator_bind(evaluator, list_at(choices, pick_index), pick->values[0]);
            say(t, "picks %s", values_text(pool, pick->values, 1));
        }
    } else if (evaluate_formula(evaluator, step->formula)) {
        end_with(t, step->failure == FAILURE_UNDECIDED ? RUN_STOPPED : RUN_REFUSED);
    } else if (looks_at_state(step)) {
        say(t, "checks %s", step->clause->title);
    }
}

static bool is_put_off(const Transaction *t, int step)
{
    int row = t->subject->fused[step];
    return row != NO_CANDIDATE && t->setting->holds[row] == HOLD_IMPLIED;
}

static bool may_be_tested_late(const Transaction *t, const Parameter *argument)
{
    EACH(Candidate, candidate, t->subject->candidates)
        if (argument && candidate->argument == argument && !candidate->owner)
            return candidate->write != NO_STEP || !t->subject->layout->model->bare;
    return false;
}

/* An UPDATE may stand in for a guard and its reads, and any write for the test of an argument. */
static void catch_up(Transaction *t)
{
    take_guards(t, true);
    EACH(DirectStep, step, t->subject->direct->steps)
        if (step_index < t->next_step && t->subject->live[step_index] &&
            (is_put_off(t, step_index) || may_be_tested_late(t, step->argument)))
            run_read(t, step);
}

static void run_step(Transaction *t)
{
    const DirectStep *step = subject_step(t->subject, t->next_step);
    if (!t->subject->live[t->next_step])
        return;
    bool plain = !t->subject->writes || may_be_tested_late(t, step->argument) ||
                 (step->kind == DIRECT_FIELD && !step->part->relation->mutable);
    look(t, plain);
    if (t->begun)
        look_after_waiting(t, step);
    else if (t->next_step == subject_first_write(t->subject))
        catch_up(t);
    if (!t->begun)
        t->targets = list_new(t->simulation->pool);
    if (t->simulation->server->reads_lock && !plain)
        t->evaluator.found = list_new(t->simulation->pool);
    if (!step_is_write(step) && step->kind != DIRECT_COLLECT)
        run_read(t, step);
    if (is_put_off(t, t->next_step))
        g_string_truncate(t->said, 0);
    EACH(Rows, rows, step->rows)
        evaluate_bindings(&t->evaluator, rows->variables, rows->formula, write_row,
                          &(Writing){t, step, rows});
    if (t->evaluator.found)
        lock_found(t, step, g_steal_pointer(&t->evaluator.found));
    if (t->evaluator.failed)
        end_with(t, RUN_STOPPED);
}

/* ---- Transactions ---- */

typedef struct {
    Transaction *t;
    const NewAtoms *atoms;
    const Selection *selection;
} Request;

static bool add_placeholder(Evaluator *evaluator, void *data)
{
    const Request *request = data;
    Tuple *tuple = POOL_NEW(evaluator->pool, Tuple);
    tuple->part = list_at(request->atoms->relation->parts, 0);
    EACH(Variable, variable, request->selection->variables)
        tuple->values[variable_index] =
            evaluate_term(evaluator, term_variable(evaluator->pool, variable));
    tuple->values[list_count(request->selection->variables)] =
        new_atom(request->t, request->atoms->sig,
                 request->t->last_id + PLACEHOLDERS + list_count(evaluator->locals));
    list_add(evaluator->locals, tuple);
    return true;
}

static void bind_arguments(Transaction *t, const List *arguments)
{
    Evaluator *evaluator = &t->evaluator;
    EACH(ArgumentTuple, argument, arguments) {
        const Parameter *parameter = argument->parameter;
        if (parameter->scalar)
            evaluator_bind(evaluator, parameter->scalar, argument->values[0]);
        EACH(Part, part, parameter->scalar ? NULL : parameter->relation->parts) {
            Tuple *tuple = POOL_NEW(evaluator->pool, Tuple);
            tuple->part = part;
            bool fits = true;
            for (int i = 0; i < parameter->arity; i++) {
                tuple->values[i] = argument->values[i];
                fits &= part->shape.columns[i]->sort == argument->values[i].sort;
            }
            if (fits)
                list_add(evaluator->locals, tuple);
        }
    }
    EACH(NewAtoms, atoms, t->subject->new_atoms)
        if (atoms->scalar)
            evaluator_bind(evaluator, atoms->scalar, new_atom(t, atoms->sig, ++t->last_id));
    EACH(NewAtoms, atoms, t->subject->new_atoms)
        EACH(Selection, selection, atoms->scalar ? NULL : atoms->bindings)
            evaluate_bindings(evaluator, selection->variables, selection->formula, add_placeholder,
                              &(Request){t, atoms, selection});
}

Transaction *transaction_begin(Simulation *simulation, int call, const Setting *setting,
                               const List *arguments, Transaction *paused)
{
    Pool *pool = simulation->pool;
    Transaction *t = POOL_NEW(pool, Transaction);
    *t = (Transaction){.simulation = simulation,
                       .call = call,
                       .setting = setting,
                       .subject = setting->subject,
                       .evaluator = evaluator_new(pool, simulation->committed),
                       .snapshot = simulation->committed,
                       .log = list_new(pool),
                       .locks = list_new(pool),
                       .names = list_new(pool),
                       .gaps = list_new(pool),
                       .picks = list_new(pool),
                       .paused = paused,
                       .last_id = (int64_t)(call + 1) * IDS_A_CALL,
                       .said = pool_string(pool)};
    if (paused)
        paused->overtaken_by = t;
    bind_arguments(t, arguments);
    say(t, "begins");
    take_names(t);
    take_guards(t, false);
    add_event(t, EVENT_BEGIN);
    return t;
}

/* An UPDATE that waits keeps the locks that it has, and is made again as a whole. */
void transaction_run(Transaction *t, int end)
{
    while (t->next_step < end && t->status == RUN_GOING) {
        int edits = list_count(t->log);
        run_step(t);
        t->begun = t->status == RUN_WAITING ? t->simulation->committed : NULL;
        if (t->begun) {
            g_ptr_array_set_size(t->log, edits);
            g_string_printf(t->said, "starts to set %s, and waits for %c",
                            subject_step(t->subject, t->next_step)->part->relation->label,
                            'A' + t->paused->call);
        }
        add_event(t, t->begun ? EVENT_WAIT : EVENT_STEP);
        t->next_step += !t->begun;
    }
}

RunStatus transaction_finish(Transaction *t)
{
    transaction_run(t, list_count(t->subject->direct->steps));
    if (t->status != RUN_GOING)
        return t->status;
    t->simulation->committed = with_log(t, t->simulation->committed);
    say(t, "commits");
    add_event(t, EVENT_COMMIT);
    return RUN_GOING;
}

RunStatus transaction_outwait(Transaction *t)
{
    Transaction *holder = g_steal_pointer(&t->paused);
    holder->paused = t;
    holder->overtaken_by = NULL;
    if (transaction_finish(holder) != RUN_GOING)
        return RUN_STOPPED;
    t->overtaken_by = holder;
    t->status = RUN_GOING;
    return transaction_finish(t);
}

/* A setting's locks in the order of taking, with the reads that lead to them: the named locks whose
 * keys are known from the start, the rows table by table, and then the other named locks. */
#include "verify/isolation/setting.h"

typedef struct {
    Pool *pool;
    const Joint *joint;
    const Setting *setting;
    CallIsolation isolation;
    unsigned taken; /* the candidates that are among its guards */
} Prologue;

/* The least atom of a `lone` argument, which is 0 if it has none. */
static Term *only_atom(Pool *pool, const Candidate *candidate)
{
    Term *atom = term_variable(pool, variable_new(pool, "atom", candidate->sig->sort));
    Part *part = list_at(candidate->argument->relation->parts, 0);
    return term_aggregate(pool, TERM_MIN, LIST_OF(pool, atom->variable),
                          formula_member(pool, part, VIEW_BEFORE, &atom), NULL);
}

/* The atom of a candidate, after the reads that lead to it. */
static Term *read_path(Prologue *prologue, Candidate *candidate)
{
    Pool *pool = prologue->pool;
    Direct *direct = prologue->setting->subject->direct;
    if (!candidate->owner && !candidate->optional)
        return candidate->atom;
    Term *owner = candidate->owner ? read_path(prologue, candidate->owner) : NULL;
    if (!candidate->atom) {
        const char *name = pool_printf(pool, owner ? "%s" : "%s_atom", candidate->name);
        Variable *variable = variable_new(pool, g_strdelimit(pool_strdup(pool, name), ".", '_'),
                                          candidate->sig->sort);
        variable->argument = list_count(direct->scalars);
        list_add(direct->scalars, variable);
        candidate->atom = term_variable(pool, variable);
    }
    DirectStep *read = NULL;
    const List *known = list_concat(pool, direct->steps, prologue->isolation.reads);
    EACH(DirectStep, step, known)
        if (step->variable == candidate->atom->variable)
            read = step;
    if (!read) {
        read = POOL_NEW(pool, DirectStep);
        *read = (DirectStep){.kind = owner ? DIRECT_FIELD : DIRECT_VALUE,
                             .variable = candidate->atom->variable,
                             .part = candidate->field,
                             .term = owner ? owner : only_atom(pool, candidate)};
    }
    list_add_new(prologue->isolation.reads, read);
    if (candidate->anchor)
        list_add_new(prologue->isolation.late_reads, read);
    return candidate->atom;
}

static LockMode mode_of(const Prologue *prologue, const Candidate *row)
{
    return setting_mode_taken(prologue->setting, &prologue->joint->dialect->locks, row);
}

static void add_guard(Prologue *prologue, Candidate *row)
{
    Hold hold = prologue->setting->holds[row->index];
    if (hold == HOLD_NONE || prologue->taken >> row->index & 1)
        return;
    prologue->taken |= 1U << row->index;
    if (row->anchor)
        add_guard(prologue, row->anchor);
    RowGuard *guard = POOL_NEW(prologue->pool, RowGuard);
    *guard = (RowGuard){.name = row->name,
                        .argument = row->argument,
                        .fields = list_new(prologue->pool),
                        .atom = read_path(prologue, row),
                        .table = row->table,
                        .mode = mode_of(prologue, row)};
    guard->implied = hold == HOLD_IMPLIED || (hold == HOLD_KEPT && guard->mode == LOCK_KEY);
    for (const Candidate *link = row; link->owner; link = link->owner)
        g_ptr_array_insert(guard->fields, 0, link->field);
    list_add(prologue->isolation.guards, guard);
}

/* Those behind a read come first, so that the read does not split the rest from them. */
static void add_guards_of(Prologue *prologue, const Table *table)
{
    const Setting *setting = prologue->setting;
    for (int strong = 0; strong < 2; strong++)
        for (int anchored = 1; anchored >= 0; anchored--)
            EACH(Candidate, row, setting->subject->candidates)
                if (row->table == table && (row->anchor != NULL) == anchored &&
                    (mode_of(prologue, row) != LOCK_KEY) == strong)
                    add_guard(prologue, row);
}

static void add_named(Prologue *prologue, const NamedHold *hold)
{
    NamedLock *lock = POOL_NEW(prologue->pool, NamedLock);
    *lock = (NamedLock){.name = hold->name,
                        .title = hold->title,
                        .terms = list_new(prologue->pool),
                        .exclusive = hold->exclusive,
                        .guards_before = hold->late ? list_count(prologue->isolation.guards) : 0};
    for (int i = 0; i < hold->key.count; i++)
        list_add(lock->terms, read_path(prologue, subject_candidate(prologue->setting->subject,
                                                                    hold->key.items[i])));
    list_add(prologue->isolation.named, lock);
}

CallIsolation setting_isolation(const Joint *joint, const Setting *setting)
{
    Pool *pool = setting->subject->survey->pool;
    Prologue prologue = {.pool = pool, .joint = joint, .setting = setting};
    prologue.isolation = (CallIsolation){.level = setting->level,
                                         .alone = setting->alone,
                                         .reads = list_new(pool),
                                         .late_reads = list_new(pool),
                                         .guards = list_new(pool),
                                         .named = list_new(pool),
                                         .loose = setting->manner == MANNER_LOOSE};
    EACH(Table, table, joint->tables)
        if (table->sig)
            add_guards_of(&prologue, table);
    EACH(NamedHold, hold, setting->named)
        add_named(&prologue, hold);
    return prologue.isolation;
}

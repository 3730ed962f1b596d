/* The rules of docs/internals/soundness.md, pair by pair. */
#include "verify/isolation/setting.h"

bool joint_has_weak(const Joint *joint)
{
    EACH_SETTING(setting, joint)
        if (setting_is_weak(setting))
            return true;
    return false;
}

/* ---- Holds ---- */

void setting_hold(Setting *setting, const Candidate *candidate, Hold hold)
{
    Hold *held = &setting->holds[candidate->index];
    /* To share a row and then write it would deadlock with another call that does. */
    if (candidate->written && (hold == HOLD_KEY || hold == HOLD_SHARED))
        hold = HOLD_EXCLUSIVE;
    *held = MAX(*held, hold);
    if (candidate->anchor)
        setting_hold(setting, candidate->anchor, HOLD_EXCLUSIVE);
}

/* Whether a step that no UPDATE takes over reads stored tuples, before any write. */
static bool looks_first(const Subject *subject)
{
    for (int i = 0; i < subject_first_write(subject); i++) {
        const DirectStep *step = subject_step(subject, i);
        bool stored = false;
        direct_step_visit(step, note_stored, &stored);
        if (stored && subject->live[i] && !step->argument && subject->fused[i] == NO_CANDIDATE)
            return true;
    }
    return false;
}

Setting plain_setting(const Subject *subject)
{
    Setting setting = {.subject = subject, .placed = true, .level = LEVEL_READ_COMMITTED};
    const Survey *survey = subject->survey;
    EACH(Candidate, candidate, subject->candidates) {
        bool kept = candidate->alive && candidate->argument && !candidate->owner &&
                    survey->mortal[candidate->sig->sort->index];
        /* Such a step would be misled by an argument that went after its test. */
        bool early = kept && candidate->written && (!candidate->fusable || looks_first(subject));
        if (early || (survey->guards && candidate->deleted && !candidate->optional))
            setting_hold(&setting, candidate, HOLD_EXCLUSIVE);
        else if (candidate->fusable || kept)
            setting_hold(&setting, candidate, candidate->fusable ? HOLD_IMPLIED : HOLD_KEPT);
    }
    return setting;
}

LockMode setting_mode(const Setting *setting, const Candidate *candidate)
{
    Hold hold = setting->holds[candidate->index];
    return hold <= HOLD_KEY      ? LOCK_KEY
           : hold == HOLD_SHARED ? LOCK_SHARED
           : candidate->deleted  ? LOCK_DELETE
                                 : LOCK_EXCLUSIVE;
}

/* A lock in the weakest mode stays apart where it cannot be in a deadlock with the others. */
LockMode setting_mode_taken(const Setting *setting, const LockDialect *server, const Candidate *row)
{
    LockMode own = setting_mode(setting, row), mode = own;
    EACH(Candidate, other, setting->subject->candidates)
        if (other->table == row->table && setting->holds[other_index] != HOLD_NONE)
            mode = MAX(mode, setting_mode(setting, other));
    return own == LOCK_KEY && server->has_key_locks && mode != LOCK_DELETE ? own : mode;
}

bool modes_conflict(LockMode a, LockMode b)
{
    return MIN(a, b) == LOCK_KEY ? MAX(a, b) == LOCK_DELETE : MAX(a, b) >= LOCK_EXCLUSIVE;
}

static bool is_held(const Setting *setting, const Candidate *row, int step)
{
    if (setting->holds[row->index] != HOLD_IMPLIED)
        return setting->holds[row->index] > HOLD_KEPT;
    /* The UPDATE itself starts before it has the lock, so that does not count for its own step. */
    return step != NO_STEP && (step > row->write || setting->subject->fused[step] == row->index);
}

static void add_apart(Pool *pool, Locks *locks, Key own, Key other)
{
    list_add(locks->apart, pool_copy(pool, &(Apart){own, other}, sizeof(Apart)));
}

static bool holds_conflict(const NamedHold *a, const NamedHold *b)
{
    return (a->exclusive || b->exclusive) && g_str_equal(a->name, b->name);
}

/* Two atoms of one sort are locked as an unordered pair. */
static void add_named(Pool *pool, Locks *locks, const Setting *p, const Setting *q)
{
    EACH(NamedHold, own, p->named) {
        EACH(NamedHold, other, q->named) {
            if (!holds_conflict(own, other))
                continue;
            add_apart(pool, locks, own->key, other->key);
            const int *items = own->key.items;
            if (own->key.count == 2 && subject_candidate(p->subject, items[0])->sig->sort ==
                                           subject_candidate(p->subject, items[1])->sig->sort)
                add_apart(pool, locks, (Key){2, {items[1], items[0]}}, other->key);
        }
    }
}

Locks locks_between(Pool *pool, const Setting *p, int step, const Setting *q)
{
    Locks locks = {0, list_new(pool)};
    EACH(Candidate, own, p->subject->candidates) {
        if (!is_held(p, own, step))
            continue;
        if (setting_mode(p, own) != LOCK_KEY)
            locks.held |= 1U << own_index;
        EACH(Candidate, other, q->subject->candidates)
            if (own->table == other->table && q->holds[other_index] != HOLD_NONE &&
                modes_conflict(setting_mode(p, own), setting_mode(q, other)))
                add_apart(pool, &locks, key_of(own), key_of(other));
    }
    add_named(pool, &locks, p, q);
    return locks;
}

bool exclude_each_other(const Setting *p, const Setting *q)
{
    EACH(NamedHold, own, p->named)
        EACH(NamedHold, other, own->key.count == 0 ? q->named : NULL)
            if (holds_conflict(own, other))
                return true;
    return false;
}

/* ---- Rules ---- */

bool step_scans(const Dialect *dialect, const DirectStep *step)
{
    return !step_sees_snapshot(dialect, step->abridged ? step->abridged : step);
}

/* Whether every step of p keeps its value under a commit of q. */
static bool is_stable(const Joint *joint, const Setting *p, const Setting *q, Window window)
{
    if (!p->subject->direct)
        return !subject_reads_from(p->subject, q->subject);
    for (int step = 0; step < subject_length(p->subject); step++) {
        if (!step_exposure(p->subject, step, q->subject))
            continue;
        Obligation obligation = {
            .p = p->subject, .q = q->subject, .step = step, .window = window, .manner = q->manner};
        if (window == WINDOW_STATEMENT)
            obligation.locks = locks_between(joint->proofs->pool, p, step, q);
        if (!p->subject->provable || !q->subject->provable ||
            !proofs_prove(joint->proofs, obligation))
            return false;
        obligation.scans = step_scans(joint->dialect, subject_step(p->subject, step));
        if (obligation.scans && !proofs_prove(joint->proofs, obligation))
            return false;
    }
    return true;
}

/* A server that looks for cycles watches only what serializable transactions do to each other. So a
 * weak writer must be out of their way: it can then come before them all in the serial order. */
static bool is_clear_of(const Joint *joint, const Setting *weak, const Setting *serializable)
{
    if (subject_reads_from(weak->subject, serializable->subject))
        return false;
    if (!subject_reads_from(serializable->subject, weak->subject))
        return true;
    return serializable->subject->direct && direct_is_complete(serializable->subject->direct) &&
           weak->manner != MANNER_EARLY && is_stable(joint, serializable, weak, WINDOW_UNLOCKED);
}

bool withstands(const Joint *joint, const Setting *p, const Setting *q)
{
    const LockDialect *locks = &joint->dialect->locks;
    if (!locks->reads_lock && q->level == LEVEL_SERIALIZABLE)
        return is_clear_of(joint, p, q);
    if (p->level == LEVEL_READ_COMMITTED && exclude_each_other(p, q))
        return true;
    if (!q->subject->provable && (p->manner != MANNER_EXACT || !p->subject->survey->guards))
        return !subject_reads_from(p->subject, q->subject);
    if (p->manner == MANNER_LOOSE)
        return true;
    if (q->manner == MANNER_EARLY && !is_stable(joint, p, q, WINDOW_SNAPSHOT))
        return false;
    if (p->manner == MANNER_EARLY)
        return true;
    return is_stable(joint, p, q,
                     p->level == LEVEL_READ_COMMITTED ? WINDOW_STATEMENT
                     : locks->first_writer_wins       ? WINDOW_SNAPSHOT
                                                      : WINDOW_UNLOCKED);
}

bool keeps_any_facts(const Joint *joint, const Subject *subject)
{
    Obligation obligation = {.q = subject, .step = NO_STEP, .manner = MANNER_LOOSE};
    EACH(DirectStep, step, subject->direct->steps)
        if (!step_sees_snapshot(joint->dialect, step))
            return false;
    return may_be_loose(subject) && proofs_prove(joint->proofs, obligation);
}

Setting *find_fault(const Joint *joint)
{
    EACH_SETTING(p, joint)
        if (setting_is_weak(p) && p->manner == MANNER_LOOSE && !keeps_any_facts(joint, p->subject))
            return p;
    /* What a serializable call drags up needs no proof against the others. */
    for (int weak_pairs = 0; weak_pairs < 2; weak_pairs++)
        EACH_SETTING(p, joint)
            EACH_SETTING(q, joint)
                if (setting_is_weak(p) && setting_runs_beside(q) &&
                    setting_is_weak(q) == weak_pairs && !withstands(joint, p, q))
                    return q->manner == MANNER_EXACT ? p : q;
    return NULL;
}

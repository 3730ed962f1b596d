/* A joint assignment while it is being inferred, and the rules that it must keep. */
#ifndef VERIFY_ISOLATION_SETTING_H
#define VERIFY_ISOLATION_SETTING_H

#include "verify/isolation/proofs.h"

/* How a call locks the row of a candidate, from the weakest. */
typedef enum {
    HOLD_NONE,
    HOLD_KEPT,    /* only so that an argument is not deleted; a foreign key's check may do that */
    HOLD_KEY,     /* in that same mode, from the start */
    HOLD_IMPLIED, /* from the call's own UPDATE of the row on */
    HOLD_SHARED,
    HOLD_EXCLUSIVE,
} Hold;

/* A NamedLock, over candidates. */
typedef struct {
    const char *name;
    const char *title;
    Key key;
    bool exclusive;
    bool late; /* some holder finds its key through a row that it has locked, so it follows those */
} NamedHold;

typedef struct {
    const Subject *subject;
    bool placed; /* it takes part by now */
    bool alone;
    Level level;
    Manner manner;
    Hold holds[MAX_CANDIDATES];
    const List *named; /* NamedHold, in the order of taking */
} Setting;

typedef struct {
    const Dialect *dialect;
    Proofs *proofs;
    int count;
    Setting *settings; /* by Action.index */
    List *tables;      /* Table: the order in which rows are locked */
    List **needs;      /* Need, by Action.index of either call; NULL under --bare */
} Joint;

/* NOLINTBEGIN(bugprone-macro-parentheses): the argument is a declared name. */
#define EACH_SETTING(setting, joint)                                                               \
    for (Setting *setting = (joint)->settings; setting < (joint)->settings + (joint)->count;       \
         setting++)
/* NOLINTEND(bugprone-macro-parentheses) */

static inline Setting *setting_of(const Joint *joint, const Subject *subject)
{
    return &joint->settings[subject->action->index];
}

/* Whether it writes, and beside other writers. */
static inline bool setting_runs_beside(const Setting *setting)
{
    return setting->placed && setting->subject->writes && !setting->alone;
}

static inline bool setting_is_weak(const Setting *setting)
{
    return setting_runs_beside(setting) && setting->level != LEVEL_SERIALIZABLE;
}

bool joint_has_weak(const Joint *joint);

/* Read committed, with only the locks that come with what the call does: on the arguments that it
 * keeps, and on the rows that it updates and deletes. */
Setting plain_setting(const Subject *subject);
/* Raises a hold, and makes sure that the path to the candidate stays as it was read. */
void setting_hold(Setting *setting, const Candidate *candidate, Hold hold);
/* Not for HOLD_NONE. */
LockMode setting_mode(const Setting *setting, const Candidate *candidate);
/* That or a stronger one: rows of one table are locked together, by id, and so in one mode. */
LockMode setting_mode_taken(const Setting *setting, const LockDialect *server,
                            const Candidate *row);
bool modes_conflict(LockMode a, LockMode b);

/* What the locks that p holds at a step, or with NO_STEP from its start, rule out for q. */
Locks locks_between(Pool *pool, const Setting *p, int step, const Setting *q);
/* Whether a group's lock keeps the two from overlapping. */
bool exclude_each_other(const Setting *p, const Setting *q);

/* Whether it is a write that may miss a tuple which moves while it reads. */
bool step_scans(const Dialect *dialect, const DirectStep *step);

/* Whether the weak p is safe beside q, as far as p must see to it. */
bool withstands(const Joint *joint, const Setting *p, const Setting *q);
/* Whether the call may be MANNER_LOOSE. */
bool keeps_any_facts(const Joint *joint, const Subject *subject);

/* The first setting that must be made stronger, or NULL if the assignment is proved. */
Setting *find_fault(const Joint *joint);

/* prologue.c: as the emitters take it. The plan gains the scalars that the locks need. */
CallIsolation setting_isolation(const Joint *joint, const Setting *setting);

#endif

/* Runs a scene on a server in one schedule after another, and judges each by how it ends. */
#ifndef REPLAY_EXPLORE_H
#define REPLAY_EXPLORE_H

#include "replay/scene.h"
#include "replay/scratch.h"

typedef enum {
    SCHEDULES_ALL,
    SCHEDULES_DISTINCT,  /* one of each set that differ only in the order of steps that commute */
    SCHEDULES_ONE_PAUSE, /* those that turn away from a call that could go on once at most */
} ScheduleSet;

typedef struct {
    ScheduleSet set;
    int schedules; /* at most; 0 for no limit */
} Bounds;

/* An ending that the inference promises there is none of. */
typedef struct {
    const char *schedule; /* the call that took each step: `AABBBA` */
    const char *ending;
    List *broken;       /* char: the titles of the constraints that are false */
    const char *reason; /* `fact Covered is false` */
    bool is_error;      /* a call failed for a reason that is not the spec's */
} Violation;

typedef struct {
    int schedules;
    int blocked;      /* of those, the ones in which a call waited for another */
    int rolled_back;  /* and in which the server ended a call, which would have been tried again */
    int endings;      /* different ones */
    bool cut;         /* Bounds.schedules was reached */
    List *violations; /* Violation, one for each wrong ending */
} Exploration;

/* The constraints must hold at the end. Under PRESERVE_SPEC, the answers and the final state must
 * also be those of some serial order. The result lives in `pool`. */
Exploration explore(Scratch *scratch, Pool *pool, const Scene *scene, Preserve preserve,
                    Bounds bounds);

#endif

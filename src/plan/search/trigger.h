/* Triggers: from one changed tuple to the obstacles that it may have raised.
 *
 * A binding that was no obstacle can become one only through a tuple that the violation reads.
 * So each place where it reads a relation gives one trigger, which starts from the changed tuple
 * and follows the enclosing conjuncts outwards to the rule's variables. Those conjuncts held
 * either before the change or after it, so they are read in VIEW_EITHER. A trigger may report
 * more than it must, since the engine tests each obstacle again. */
#ifndef PLAN_SEARCH_TRIGGER_H
#define PLAN_SEARCH_TRIGGER_H

#include "normal/normal.h"
#include "plan/search/procedure.h"

typedef struct {
    Part *part;
    bool inserted;
    bool direct; /* the tuple is a conjunct of the violation itself */
    /* Nothing else in the violation can change, so the trigger is exact, and is asked beforehand
     * whether the change is allowed. */
    bool bans;
    Variable *columns[MAX_ARITY]; /* bound to the tuple */
    const Formula *conjunct;      /* that reads the tuple, if the trigger is direct */
    /* What ties the columns to the rule's variables, beside the violation itself. */
    Formula *path;
    Join *join;
    Usage usage;
} Trigger;

/* The membership among the violation's conjuncts, if nothing else in it can change; or NULL. It has
 * no trigger if no change can make it true. */
const Formula *only_changing_conjunct(Pool *pool, const Rule *rule);

/* Trigger: those of one rule, not yet with their usage. */
List *plan_triggers(const Model *model, const Rule *rule);

#endif

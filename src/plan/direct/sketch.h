/* A direct plan under construction, and the stages that build it. */
#ifndef PLAN_DIRECT_SKETCH_H
#define PLAN_DIRECT_SKETCH_H

#include "normal/simplify.h"
#include "plan/direct/direct.h"
#include "plan/search/searches.h"

/* A change, with what the planner knows of it. */
typedef struct {
    Change change;
    bool removal; /* it is made only in a call whose body removes something */
} Forced;

/* Obstacles to a rule that the changes may leave: those raised by `cause` through `trigger`, or
 * without a cause, those that are there from the start. */
typedef struct {
    const Rule *rule;
    const Trigger *trigger;
    const Forced *cause;
    Failure failure;
} Suspicion;

typedef struct {
    Pool *pool;
    const Model *model;
    const Plan *plan;
    ActionPlan *action_plan;
    const Action *action;
    const Layout *layout;
    Direct *direct;
    int64_t *effort;   /* spent on simplifying, in nodes times assumptions */
    List *facts;       /* Formula: what the steps so far have established */
    List *certainties; /* Formula: the facts from before the changes were tested */
    List *new_atoms;   /* NewAtoms: the action's, or the one of a Create */
    List *forced;      /* Forced */
    List *suspicions;  /* Suspicion */
    List *conflicts;   /* DirectStep: tests that a repair undoes no other change */
    GHashTable *sigs;  /* Variable -> the Sig that a scalar is known to be an atom of */
    List *open_rules;  /* OpenRule: those that a test leaves to the search */
    List *late_tests;  /* DirectStep: for after the writes */
} Sketch;

/* Leaves the action to the search, for the first reason given. */
void give_up(const Sketch *s, const char *format, ...) G_GNUC_PRINTF(2, 3);

static inline bool given_up(const Sketch *s)
{
    return !s->direct->exists;
}

/* Gives up if the plan has taken too much work, which keeps `gen` quick on intricate specs. */
Formula *simplified(const Sketch *s, Formula *formula);
Variable *add_scalar(Sketch *s, const char *name, Sig *sort);
DirectStep *step_new(Pool *pool, DirectKind kind);
DirectStep *test_new(Pool *pool, Failure failure, const Clause *clause, Formula *formula);

/* The free variables that are not scalars of the call. */
List *open_variables(Pool *pool, const Summary *summary);
/* That some values of those satisfy the formula. */
Formula *closed(Pool *pool, Formula *formula);

/* rows.c */

/* Rows: the tuples `terms` for which `formula` holds, with as few variables as may be. */
List *rows_of(const Sketch *s, int arity, Term *const *terms, Formula *formula);
/* Whether it is plain, case by case, that no values of its variables satisfy the formula. */
bool is_unsatisfiable(const Sketch *s, Formula *formula);
/* That the tuple `terms` is one of the rows. */
Formula *among_rows(Pool *pool, const Rows *rows, int arity, Term *const *terms);
/* That the changes so far insert, or delete, the tuple. */
Formula *among_changes(const Sketch *s, const Part *part, bool insert, Term *const *terms);
/* That one change makes a difference to the tuple. */
Formula *changed_by(const Sketch *s, const Change *change, Term *const *terms);
/* The change's rows without the conjunct that their tuple was there before. */
Rows without_own_test(const Sketch *s, const Change *change);
bool is_changed(const Sketch *s, const Part *part, bool insert);
/* The formula over the state before alone, with the changes so far for the state after. */
Formula *through_changes(const Sketch *s, Formula *formula);

/* arguments.c: the parameters and their tests, and the changes of a Create or a Delete. */
void take_parameters(Sketch *s);

/* forced.c */
void add_forced(Sketch *s, Part *part, bool insert, Term *const *terms, Formula *formula,
                const Clause *repair);
void force_changes(Sketch *s);

/* tests.c */
void add_test(Sketch *s, DirectStep *test);
void test_changes(Sketch *s);

/* reads.c: each adds the steps that read what the formula needs of single rows, and returns it
 * over their variables. The first takes only fields; the second also memberships and aggregates. */
Formula *with_fields_read(Sketch *s, Formula *formula);
Formula *with_values_read(Sketch *s, Formula *formula);
List *rows_with_values_read(Sketch *s, const Rows *rows, int arity);
/* Whether with_fields_read would leave no table in the formula. It adds no step. */
bool needs_only_fields(Sketch *s, Formula *formula);

/* writes.c: DirectStep, in no order. */
List *writes_of_changes(Sketch *s);

/* order.c: adds them to the plan in an order that works. */
void order_writes(Sketch *s, List *writes);

/* kept.c: sets Direct.kept and DirectStep.abridged, in a plan that is otherwise whole. */
void keep_shared_set(const Sketch *s);

#endif

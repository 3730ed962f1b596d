/* A direct plan under construction, and the stages that build it. */
#ifndef PLAN_DIRECT_SKETCH_H
#define PLAN_DIRECT_SKETCH_H

#include "normal/simplify.h"
#include "plan/direct/direct.h"
#include "plan/search/searches.h"

/* A change, with what the planner knows of it. */
typedef struct Forced {
    Change change;
    bool removal;     /* it is made only in a call whose body removes something */
    const Rule *rule; /* that forces it; NULL if it is asked for, or for a value that is replaced */

    /* Under `declared` */
    bool cascade;
    const struct Forced *cause; /* the change that it follows from, or NULL */
} Forced;

/* Past one of these, an action is left to the search. */
typedef struct {
    int64_t effort;
    int changes, steps;
    int formula; /* nodes, in one statement */
} Limits;

/* The second are for a spec under `declared`, where every call is to have a procedure. */
extern const Limits usual_limits, generous_limits;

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
    const Limits *limits;
    int64_t *effort;    /* spent on simplifying, in nodes times assumptions */
    List *facts;        /* Formula: what the steps so far have established */
    List *certainties;  /* Formula: the facts from before the changes were tested */
    List *new_atoms;    /* NewAtoms: the action's, or the one of a Create */
    List *forced;       /* Forced */
    List *demands;      /* Change: tuples that the body wants there (`insert`), or not there */
    List *restrictions; /* Change: the tuples that a cascade takes from a field with @restrict */
    List *suspicions;   /* Suspicion */
    List *conflicts;    /* DirectStep: tests that a repair undoes no other change */
    GHashTable *sigs;   /* Variable -> the Sig that a scalar is known to be an atom of */
    List *open_rules;   /* OpenRule: those that a test leaves to the search */
    List *late_tests;   /* DirectStep: for after the writes */
} Sketch;

/* Leaves the action to the search, for the first reason given: why, and what would change that. */
void give_up(const Sketch *s, const char *format, ...) G_GNUC_PRINTF(2, 3);

void give_up_for_choice(const Sketch *s, const Clause *clause);
void give_up_for_length(const Sketch *s, int limit);

static inline bool follows_declared(const Sketch *s)
{
    return s->action->policy == POLICY_DECLARED;
}

static inline bool given_up(const Sketch *s)
{
    return !s->direct->exists;
}

/* Gives up if the plan has taken too much work, which keeps `gen` quick on intricate specs. */
Formula *simplified(const Sketch *s, Formula *formula);
Variable *add_scalar(Sketch *s, const char *name, Sig *sort);
Forced *add_change(Sketch *s, Change change);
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
/* How many memberships of the formula are of a part that is changed. */
int count_changed(const Sketch *s, const Formula *formula);
/* Whether it is plain that the changes so far include this one. */
bool is_made(const Sketch *s, const Change *change);
/* The formula over the state before alone, with the changes so far for the state after. */
Formula *through_changes(const Sketch *s, Formula *formula);
Term *term_through_changes(const Sketch *s, Term *term);

/* cases.c. `allowed` holds MAY_INSERT and MAY_DELETE, by Relation.index. */

/* Whether an allowed change can make the formula false. */
bool can_falsify(const uint8_t *allowed, const Formula *formula);
bool term_can_change(const uint8_t *allowed, const Term *term);
/* Those of the variables that the formula may allow several values, for all that keys and
 * equations show. */
List *undetermined(Pool *pool, const List *variables, Formula *formula);
/* Formula: conjunctions whose free variables stand for any values. With `counts_witnesses`, a
 * `some` that the data leaves one candidate is a case apart from one that it leaves several. */
List *cases_of(const Sketch *s, Formula *violation, const uint8_t *allowed, bool counts_witnesses);
/* One case as a rule of its own, with its triggers. */
RulePlan *case_plan(const Sketch *s, const Rule *whole, Formula *violation);

/* request.c */

/* The one membership of a body's rule that can change, or NULL. */
const Formula *outright_member(const Sketch *s, const Rule *rule);
/* RulePlan: the same as the body's together, with the outright ones first. Fills Sketch.demands. */
List *sharpened_body(Sketch *s);
void add_demand(Sketch *s, Part *part, bool present, Term *const *terms, Formula *formula);
/* That the body wants the tuple there, or not there. */
Formula *demanded(const Sketch *s, const Part *part, bool present, Term *const *terms);
/* Makes the changes of the outright ones among the RulePlans. */
void force_request(Sketch *s, const List *rules);
/* Gives up if a rule that leaves a choice needs a change, and no forced one bears on it. */
void require_forced(const Sketch *s, const Rule *rule);

/* locals.c: relations that the plan fills before it writes. Each has further columns for the call's
 * choices, so that what one alternative has collected means nothing to the next. */

/* One with the sorts of the terms. */
Part *local_new(Sketch *s, const char *name, int arity, Term *const *terms);
/* Records that the other columns fix the last one. */
void promise_one_value(Part *local);
Formula *in_local(const Sketch *s, Part *local, Term *const *terms);
/* Adds the Rows to those of a DIRECT_COLLECT. */
void collect_rows(const Sketch *s, DirectStep *collect, const Rows *rows);
DirectStep *collect_new(Pool *pool, Part *local);
/* Whether a local relation can stand for the rows: no variable of theirs is a new atom. */
bool can_collect(Pool *pool, const Rows *rows);
/* Rows: the same tuples by way of local relations, whose DIRECT_COLLECTs are added to `steps`. */
List *collected(Sketch *s, const char *name, const List *all, List *steps);
/* The same two for rows that hold the new atoms of an `all`. Only what is said of their bindings is
 * collected, and the rows that are returned read no stored relation. */
bool can_collect_bindings(Pool *pool, const Rows *rows);
Rows *with_bindings_collected(Sketch *s, const char *name, const Rows *rows, List *steps);
bool has_new_atom(const Term *term);

/* totals.c */

/* The term after the changes, from the field that a fact keeps equal to it; or NULL. */
Term *moved_total(const Sketch *s, Term *term);
/* Whether the rule is one of such a fact, and so costs no more than one without a sum. */
bool keeps_total(const Sketch *s, const Rule *rule);
/* And there is one such total, not one for each of some atoms. */
bool is_grand_total(const Sketch *s, const Rule *rule);
/* Whether the change takes away an outdated value of the total that the rule asks for. */
bool replaces_total(const Sketch *s, const Rule *rule, const Forced *cause);

/* tallies.c */

/* The term after the changes, if a tally holds it; or NULL. */
Term *moved_tally(const Sketch *s, Term *term);
bool is_tallied(const Sketch *s, const Rule *rule);
void add_tally_writes(Sketch *s, List *writes);

/* marks.c */
void add_mark_columns(Sketch *s, DirectStep *create);
void add_mark_writes(Sketch *s, List *writes);

/* backlinks.c */
void add_backlink_columns(Sketch *s, DirectStep *create);
void add_backlink_writes(Sketch *s, List *writes);

/* arguments.c: the parameters and their tests, and the changes of a Create or a Delete. */
void take_parameters(Sketch *s);
/* That a Create is given a value for the field. */
Formula *is_field_given(Sketch *s, const Relation *field);

/* defaults.c: what `init` says of the atom that a Create makes. */
void force_defaults(Sketch *s, Term *atom);

/* forced.c: the changes under every policy but `declared`. */

/* The rule's violation without two of its conjuncts, which may be NULL. */
Formula *other_conjuncts(Pool *pool, const Rule *rule, const Formula *a, const Formula *b);
/* Whether the trigger is for the type of a new tuple, whose atoms no call of the action deletes. */
bool is_surely_typed(const Sketch *s, const Rule *rule, const Trigger *trigger);
void add_forced(Sketch *s, Part *part, bool insert, Term *const *terms, Formula *formula,
                const Clause *repair);
void force_changes(Sketch *s);

/* declared.c: the changes under `declared`, and their tests. */
void follow_declarations(Sketch *s);

/* alternatives.c */
void add_pick(Sketch *s);
/* Also by way of what has been read of a chosen atom. */
bool mentions_choice(const Sketch *s, const Summary *summary);
/* That some candidate, and not just the chosen one, satisfies the formula. */
Formula *for_some_candidate(const Sketch *s, Formula *formula);
/* Has the pick pass over the candidates that a test refuses. `known` is the number of facts that
 * hold before the pick. */
void pick_first_success(Sketch *s, int known);

/* tests.c */
void test_suspicion(Sketch *s, const Suspicion *suspicion);
/* That the change is to the call's own state atom. */
void test_scope(Sketch *s, const Change *change);
void add_test(Sketch *s, DirectStep *test);
void test_changes(Sketch *s);

/* reads.c: each adds the steps that read what the formula needs of single rows, and returns it
 * over their variables. The first takes only fields; the second also memberships and aggregates. */
Formula *with_fields_read(Sketch *s, Formula *formula);
Formula *with_values_read(Sketch *s, Formula *formula);
List *rows_with_fields_read(Sketch *s, const Rows *rows, int arity);
List *rows_with_values_read(Sketch *s, const Rows *rows, int arity);
/* Whether with_fields_read would leave no table in the formula. It adds no step. */
bool needs_only_fields(Sketch *s, Formula *formula);

/* writes.c: DirectStep, in no order. */
List *writes_of_changes(Sketch *s);

/* Adds the rows to the one of the writes that has this kind and part, or to a new one. */
void add_write(Sketch *s, List *writes, DirectKind kind, Part *part, const Rows *rows);
/* Gives the DIRECT_CREATE the value that the changes give its atoms in the part, if there is one.
 */
void add_column(Sketch *s, DirectStep *create, Part *part);
/* Whether the first column of its tuples is an atom that the call makes. */
bool is_of_new_atom(const Sketch *s, const Change *change);
/* That the atom which the DIRECT_CREATE makes, for a binding of its rows' variables, is put into a
 * subset signature, or is given `*value` in a field. */
Formula *given_to_new(Sketch *s, const DirectStep *create, const Part *part, Term *const *value);

/* Whether the column is emptied before rows are deleted, since its foreign key is on a cycle
 * of several tables. */
bool is_untied(const Sketch *s, const Part *part);

/* order.c: adds them to the plan in an order that works. */
void order_writes(Sketch *s, List *writes);

/* unions.c: rewrites the sums of every step. */
void split_sums(const Sketch *s);

/* kept.c: sets Direct.kept and DirectStep.abridged, in a plan that is otherwise whole. */
void keep_shared_set(const Sketch *s);

#endif

/* Direct plans: a call as a straight line of set-oriented reads and writes.
 *
 * Every change in a direct plan is forced: any allowed state makes it. So if the plan's tests all
 * pass, its state is the one minimal state, which the search would find too. If a test fails, it
 * says whether that refuses the call or leaves it to the search.
 *
 * A plan assumes that the facts hold before the call, the deferred ones included. */
#ifndef PLAN_DIRECT_DIRECT_H
#define PLAN_DIRECT_DIRECT_H

#include "normal/rewrite.h"
#include "plan/search/plan.h"
#include "plan/storage/layout.h"

/* The tuples `terms`, for each binding of `variables` that satisfies `formula`. Without variables
 * it is at most one tuple. Two bindings may give the same tuple. */
typedef struct {
    List *variables;
    Formula *formula;
    Term *terms[MAX_ARITY];
} Rows;

/* Tuples that must be in a part after the call, or must not be; some may be so already. The
 * formula reads only the state before. Together, a plan's changes say exactly what it does: the
 * state after is the state before, less the deletions, plus the insertions, and once the tests have
 * passed no tuple is in both. */
typedef struct {
    Part *part;
    bool insert;
    Rows rows;
    const Clause *repair; /* the constraint that forces it, or NULL if it is asked for */
} Change;

typedef enum {
    /* `variable` = the value of the one or lone binary field `part` of the atom `term`; or 0 if it
     * has none, which for an Int or String cannot be. */
    DIRECT_FIELD,
    DIRECT_VALUE, /* `variable` = `term` */
    /* The action's choices = the least binding, by id in their order, that satisfies `formula`. If
     * there is none, the precondition `clause` is false. */
    DIRECT_PICK,
    /* Adds `rows` to the local relation of `part`, which starts empty; or with `replaces`, makes
     * them all that it holds. The rows see the relation as it was before this step. */
    DIRECT_COLLECT,
    /* Runs `body`, which has no write, until a round in which no DIRECT_COLLECT has added a tuple.
     * Those that replace do not count, and nor do those of a repeat within. */
    DIRECT_REPEAT,
    DIRECT_TEST, /* if `formula` holds, the call ends with `failure` */

    /* Writes. All the `rows` of one see the same state. Every change that they have to make to one
     * row of a table is in one write or in adjacent ones, so those can be fused. */
    DIRECT_DELETE, /* takes `rows` out of the table of `part`; for an extent, deletes the atoms */
    DIRECT_INSERT, /* adds those of `rows` that the table of `part` lacks */
    /* Sets the column of `part`: each row is an atom and its one new value. For a tally, it is what
     * is added to the old one. */
    DIRECT_SET,
    DIRECT_CLEAR, /* sets the column of `part` to NULL: each row is an atom */
    /* Makes an atom of `atoms->sig`, with `columns`, for each of the one `rows`, in the order of
     * their terms. If there is `atoms->scalar`, it becomes the new id. */
    DIRECT_CREATE,
} DirectKind;

typedef enum {
    FAILURE_INVALID, /* an argument is not an atom of its type, or breaks its declaration */
    FAILURE_PRECONDITION,
    FAILURE_IMPOSSIBLE,
    FAILURE_UNDECIDED, /* a choice has come up, and only the search can make it */
} Failure;

/* A column of a new atom's row: `value` where `given` holds, and otherwise NULL. Both may use the
 * variables of the step's rows. */
typedef struct {
    Part *part;
    Term *value;
    Formula *given;
} ColumnValue;

/* Tests, reads and picks come before the first write and read VIEW_BEFORE. The writes' formulas
 * read VIEW_BEFORE too, and their order makes sure that no earlier write has changed what they
 * read. Tests after the writes read VIEW_AFTER, but VIEW_BEFORE of what the plan does not write. */
typedef struct DirectStep {
    DirectKind kind;
    const Clause *clause; /* of a test or a pick */
    Variable *variable;
    Part *part;
    Term *term;
    Formula *formula;
    List *rows; /* Rows */
    const NewAtoms *atoms;
    List *columns;                     /* ColumnValue */
    const struct DirectStep *abridged; /* the same write by way of Direct.kept, or NULL */
    bool replaces;
    bool keeps_ids; /* a later write reads `atoms->relation`, which by then holds the new ids */
    List *body;     /* DirectStep */

    Failure failure;
    /* The test is just that this scalar is not an atom of its signature, so that a read or a
     * write of its row can stand in for it; or NULL. */
    const Parameter *argument;
    bool declared; /* a check constraint of the schema refuses the write just when it would */
    bool proved;   /* verify/ has shown that it never fails, so it is left out */
} DirectStep;

/* Whether it gives `variable` a value. */
static inline bool step_is_read(const DirectStep *step)
{
    return step->kind == DIRECT_FIELD || step->kind == DIRECT_VALUE;
}

static inline bool step_is_write(const DirectStep *step)
{
    return step->kind > DIRECT_TEST;
}

static inline bool step_sets_derived(const DirectStep *step)
{
    return step->kind == DIRECT_SET && step->part->relation->kind == RELATION_DERIVED;
}

/* The values of `variable` that satisfy `formula`, read into a local relation of one column. */
typedef struct {
    Part *part;
    Variable *variable;
    Formula *formula;
    const DirectStep *first; /* the abridged write that it is read before */
    List *changes;           /* Rows: those of each of Direct.changes, by way of the set */
} KeptSet;

typedef struct Direct {
    const Action *action;
    bool exists;
    const char *reason;        /* why the action has this plan, or has none */
    const Clause *open_clause; /* if it has none since a clause leaves a choice, that one */

    /* Parameter: the action's own, but for a Create. That takes only its `one`, `lone`, `some` and
     * immutable fields, each as a scalar or a local relation, in the order of Action.params and
     * under the same names; the search serves a call that gives any other, or names the new atom.
     */
    List *params;
    /* Variable, by Variable.argument: the action's, then those that steps define. A new atom's
     * scalar holds some id that nothing stored has, until its DIRECT_CREATE. */
    List *scalars;
    /* Relation: the parameters', and those of Action.new_atoms, and those that steps collect. Until
     * its DIRECT_CREATE, any distinct ids that nothing stored has will do for new atoms. */
    List *locals;
    List *steps; /* DirectStep. A query has only reads and tests; its selections follow them. */
    /* DirectStep: what the `declared` tests after the writes say, as tests before them. A caller
     * that must name the clause cannot wait for the schema to refuse. */
    List *foreseen;
    List *changes;       /* Change: asked for first, then repairs */
    List *selections;    /* Selection: a query's, over the scalars */
    const KeptSet *kept; /* or NULL */
} Direct;

/* The plan, with ActionPlan.direct for each action. With `search_only`, none has a direct plan. The
 * layout is used for its tables and constraints, not its plain indexes; Plan.reads gains what the
 * direct plans read, so the layout is to be made again afterwards. */
Plan *plan_direct(const Plan *searches, const Layout *layout, bool search_only);

/* DirectStep: the steps in order, each repeat followed by those of its body. */
List *direct_all_steps(Pool *pool, const List *steps);

/* Visits each membership that a step reads, but for the field of a DIRECT_FIELD. */
void direct_step_visit(const DirectStep *step, MemberVisitor visit, void *data);

/* The change that a write makes, if it is of one tuple and serves no other change; or NULL. The
 * write's count of rows then tells whether the change was made. */
const Change *direct_sole_change(const Direct *direct, const Layout *layout,
                                 const DirectStep *write);

/* Read: Plan.reads and the lookups by several columns of one row, for layout_new. */
List *plan_lookups(const Plan *plan);

/* Whether every call is decided without the search: no test is left that can end undecided. */
bool direct_is_complete(const Direct *direct);

#endif

/* How a database runs a program of several statements: the sets that it can hold in variables, the
 * words between the statements, and the frame of a stored routine around them.
 *
 * A *form* is for sql_form, with `$1`; a *fragment* is for dialect_sql, with `@1`. */
#ifndef DIALECT_ROUTINES_H
#define DIALECT_ROUTINES_H

#include "base/pool.h"
#include "base/value_type.h"

/* The SQLSTATE of a public routine's refusal. */
#define STATE_PRECONDITION "YA001"
#define STATE_IMPOSSIBLE "YA002"
#define STATE_INVALID "YA003"
#define STATE_NEEDS_LIBRARY "YA004"
#define STATE_WRONG_LEVEL "YA005"
#define STATE_NOT_READY "YA006"
#define STATE_OUT_OF_TURN "YA007"
#define STATE_OVERFLOW "22003"
/* For the library alone: the message is the answer of a call that had written something. */
#define STATE_LATE_ANSWER "YA000"

#define NOT_READY_MESSAGE "the database is made for another spec, or its facts have not held yet"
#define OUT_OF_TURN_MESSAGE                                                                        \
    "CONCAT('ticket ', alchemy_ticket, ' stands after a step that this call may not follow')"

#define VOID_VARIABLE "alchemy_void" /* takes what a function gives, where nobody wants it */

#define BAD_KEY_MESSAGE "a request key has from 1 to 255 bytes"
#define OTHER_CALL_MESSAGE "this request key was used for another call, or other arguments"
#define KEY_SECONDS "86400" /* for which one is kept, as in the runtime */

enum {
    SHORT_DIGEST = 8,      /* the digits of it that are in a routine's name */
    TICKET_WAIT_MS = 5000, /* as in the runtime */
    TICKET_PAUSE_MS = 10,
    KEY_TRIES = 10
};

/* Sets of tuples as the values of variables and parameters. In `types`, each column is `i` for a
 * number or `t` for text. */
typedef struct {
    bool arrays; /* a variable for each column; otherwise one for all */
    /* Form: a table with the columns c1, c2 and so on, of the variables. */
    const char *(*table)(Pool *pool, const char *types);
    bool distinct; /* that table has no row twice, even if the set has */
    const char *empty;
    const char *size;          /* form, of the first variable */
    const char *is_given;      /* form: 1 for a value, 0 for NULL */
    const char *gather;        /* form: the aggregate that makes a set of items, or of a column */
    bool may_be_too_large;     /* that is NULL then */
    const char *tuple;         /* form: a JSON array of the operands */
    const char *text, *number; /* forms, or NULL: a string or a number as one of those */
    /* Forms of the variables, to be tested in turn: a public caller has not given such a set. */
    List *(*faults)(Pool *pool, const char *types);
    const char *(*expectation)(int arity); /* what a parameter takes, for that refusal */
} SetDialect;

typedef enum {
    HOLDS_NUMBER,
    HOLDS_TEXT,
    HOLDS_NUMBERS, /* a set, or a column of one */
    HOLDS_TEXTS
} Holds;

typedef struct {
    const char *name;
    Holds holds;
    /* With a type, a public caller gives or gets it under another name, in the database's own. */
    const ValueType *type;
    const char *public_name;
} FrameVariable;

static inline const char *frame_public_name(const FrameVariable *variable)
{
    return variable->type ? variable->public_name : variable->name;
}

typedef enum {
    /* For any client. It checks its arguments, and refuses with an error that says why. */
    FRAME_PUBLIC,
    /* The careful program for libalchemy, which answers in text as <alchemy/direct.h> says. */
    FRAME_LIBRARY,
    /* The fast program, as a transaction by itself. If it gives up, it calls the careful one. */
    FRAME_FAST,
    /* For any client: a function of one statement, which checks nothing. Its name has the digest.
     */
    FRAME_LOOKUP
} FrameRole;

typedef enum {
    FRAME_WRITES,
    FRAME_PREDICATE,
    FRAME_FUNCTION
} FrameKind;

/* A signature's table, and two of its columns. */
typedef struct {
    const char *table, *id, *name;
} AtomTable;

/* What the routines of one spec have in common. */
typedef struct {
    Pool *pool;
    const char *record; /* the bookkeeping table */
    const char *mark;   /* the comment by which a routine is known as ours */
    List *tables;       /* AtomTable */
    int format;
    const char *digest, *data_digest;
    bool weak;    /* some call writes below serializable */
    bool uniform; /* all do, at read committed, and none is alone */
} RoutineSet;

/* What a public routine needs to take a request key. runtime/requests.c describes the table. */
typedef struct {
    const char *key, *repeated; /* the names of its first parameter and of its last result */
    const char *call;           /* in the spec */
    List *labels; /* char: for each of the frame's parameters, as a request names it */
} FrameKey;

/* A routine, but for what the database puts around its statements. */
typedef struct {
    const RoutineSet *set;
    FrameRole role;
    FrameKind kind;
    const char *name;
    const char *careful_name; /* of the same call's FRAME_LIBRARY */
    int number;               /* of the call, for the name of any routine that this one needs */
    List *parameters;         /* FrameVariable */
    bool has_defaults;        /* a public caller may leave them out */
    List *columns;            /* FrameVariable: an operation's results, or those of a query */
    List *variables;          /* FrameVariable: all that the statements assign, results too */

    /* It is a copy of a public routine under a name that has the digest, for the clients. */
    const char *variant;   /* `keyed`, `query` or `page`; otherwise NULL */
    const FrameKey *keyed; /* or NULL */

    const char *level; /* in lower case */
    bool alone;
    bool is_one_statement;
    bool recursive;    /* it has such a query */
    bool shows_tuples; /* in a refusal */
    bool gathers;      /* it makes a set */
    /* A unique index may refuse it for another call's row, which its test could not see yet. A
     * public routine then starts again, up to KEY_TRIES times, so that the test refuses with the
     * fact. */
    bool races_for_key;
    /* A query of the least ticket that a public caller must wait for, or NULL. */
    const char *blocker;
    const char *code; /* whole lines, not indented */
    /* Likewise, of a public routine: these convert its typed arguments, and its typed results. */
    const char *prologue, *epilogue;
    const char *on_cluster; /* the statements that come first on a cluster; or NULL */
} Frame;

/* The end of a call that does not go through. */
typedef struct {
    const char *state;
    const char *answer; /* the library's */
    const char *message;
    const char *rule;           /* or NULL */
    const char *tuples;         /* the variable with those in the way, as JSON; or NULL */
    const char *argument, *sig; /* if all that is wrong is that it is no such atom; or NULL */
    bool late;                  /* something may have been written */
} FrameRefusal;

typedef struct {
    /* ---- Writes ---- */

    /* An UPDATE or DELETE cannot have its table in a subquery, unless that is a derived table with
     * this LIMIT; or NULL. */
    const char *apart_limit;
    bool subqueries_see_changes; /* those of an UPDATE without a FROM see the rows that are done */
    bool checks_keys_by_row;     /* a foreign key cannot wait for the end of the statement */
    bool returns_ids;            /* by RETURNING; otherwise `last_id` has that of one new row */
    const char *last_id;
    const char *clock;    /* the time of the statement, in microseconds since 1970 */
    const char *by_bytes; /* form: text that is to be sorted, or NULL */
    /* Forms, or NULL: a column of a public answer that has no type of its own. */
    const char *as_number, *as_text;

    /* ---- Statements ---- */

    const char *assign;  /* fragment: variable, value */
    const char *perform; /* replaces the SELECT of a query whose rows nobody wants; or NULL */
    const char *ignored; /* otherwise the variable that takes its one row */
    /* A subquery of a condition or an assignment sees no snapshot, and a plain SELECT may see an
     * old one inside the caller's transaction. So a read takes its form from this condition; or
     * NULL. */
    const char *is_own_transaction;
    bool conditions_end_at_then;   /* even that of a CASE, unless it is in parentheses */
    const char *no_row, *some_row; /* conditions on the statement before */
    const char *count_rows;        /* fragment: assigns how many it met */
    const char *loop;              /* fragment: statements, and the condition that ends it */
    const char *(*refuse)(const Frame *frame, FrameRefusal refusal);

    /* ---- Answers ---- */

    /* The variable that gathers the library's answer; NULL if each SELECT sends its own rows. */
    const char *answer;
    /* Fragment, of the record's table, for a form of a table's name and an id: that atom and its
     * name, as the answer has them. NULL if there is no routine for that. */
    const char *named_atom;
    const char *no_answer;  /* condition: the latest query has given no tuple */
    const char *give_rows;  /* fragment: a public function's query */
    const char *give_truth; /* fragment: a public predicate's condition */
    const char *rehearse;   /* fragment: fails if the query would, and gives nothing; or NULL */
    /* Makes the rows of `select` one by one, and gives their ids to the outlet. `insert` takes the
     * variables alchemy_1, alchemy_2 and so on. NULL if `returns_ids`. */
    const char *(*insert_each)(Pool *pool, const char *select, const char *insert,
                               const char *types, int outlet);

    /* ---- Arguments of a public caller ---- */

    const char *bad_text;     /* form: the text, and its greatest length in bytes */
    const char *without_tail; /* form: a name without the digits at its end, if it has some */

    /* ---- Frames ---- */

    /* A public routine that writes only checks its arguments, and calls the library's. Otherwise it
     * has the program itself, since the right to call one routine gives none to call another. */
    bool wraps;
    /* Fragment, of the record's table, or NULL: a condition that is always true, and leaves a trace
     * which no snapshot hides. In a uniform set, every write at read committed evaluates it. */
    const char *leave_trace;
    int fast_saving; /* the fewest statements that a FRAME_FAST must save, to be worth having */
    /* These give statements (char) without a final semicolon. The first has those that make the
     * frame's routine, which comes last, and the second what all routines need. */
    List *(*define)(const Frame *frame);
    List *(*helpers)(const RoutineSet *set);
    const char *before, *after; /* statements around all of those, or NULL */
} RoutineDialect;

extern const SetDialect sqlite_sets, postgres_sets, mysql_sets;
extern const RoutineDialect sqlite_routines, postgres_routines, mysql_routines;

#endif

/* How a database differs from the others. The rest of the runtime asks this table, and never which
 * database it is. Each driver has one, in drivers/.
 *
 * Text is neutral SQL and a format for alchemy_text_format. It is NULL where the database has no
 * such thing, or no need of it. */
#ifndef RUNTIME_PROFILE_H
#define RUNTIME_PROFILE_H

#include <stdbool.h>
#include <stddef.h>

/* Where a direct plan runs. */
typedef enum {
    PLANS_AS_STEPS,     /* in the library, a statement at a time */
    PLANS_AS_FUNCTIONS, /* in a stored routine, whose caller makes the transaction */
    PLANS_AS_PROCEDURES /* in one that makes its own */
} PlanForm;

/* For a cluster whose nodes do not share their locks: see cluster.h. These are for snprintf, with
 * the record's name and then the seconds of a lease, and are not adapted. */
typedef struct {
    const char *write_gate;
    const char *lease_table;
    const char *claim_lease; /* for this node, unless another's has not run out */
    const char *holds_lease; /* gives 1 if it is this node's */
    const char *end_lease;
} ClusterProfile;

/* See passes.h. Each %s is the record's name. */
typedef struct {
    const char *lock, *withdraw, *issue;
} PassProfile;

typedef struct {
    /* Statements */
    char quote;              /* around an identifier */
    bool numbers_parameters; /* $1, $2 in place of ? */
    bool is_embedded;        /* there are no round trips, and closing may lose the data */
    bool pipelines;          /* a batch of statements is one round trip */
    bool buffers_rows;       /* the client holds a whole answer, so a long one needs a cursor */
    bool returns_ids;        /* a new row's id comes from RETURNING */
    const char *digest[2];   /* around a string of any length, to find it in a unique index */
    const char *id_above;    /* where a rollback takes ids back: the next of table %s%s, above ? */
    const char *before_survey; /* readies the transaction for a large query that runs once */

    /* Transactions. The pairs are for reading and for writing, and %s is the level. */
    const char *set_level, *begin[2];
    const char *read_committed; /* makes that the level of the session */
    const char *level_query;    /* gives the alchemy_level of the open transaction */
    bool has_one_writer;
    bool snapshots_are_serial; /* writers commit in their serial order */
    bool failure_aborts;       /* a failed statement spoils the transaction */
    bool plain_reads_lag;      /* in the application's transaction only locking reads are fresh */
    const char *lock_table[2]; /* shares table %I or takes it alone, without taking a snapshot */
    const char *lock_rows[2];  /* the ends of a SELECT that do so for its rows; never NULL */

    /* The schema */
    bool definitions_commit;
    const char *long_text, *table_options; /* for the bookkeeping table */
    const char *find_table;                /* gives 1 if table ? exists */
    const char *hush;                      /* keeps the transaction's notices from being printed */
    const char *lock_schema;               /* gives 1 once no other process changes the schema */
    const char *unlock_schema;             /* unless the end of the transaction does */

    /* Direct plans. A routine is known by its mark, which takes the record's name once or twice. */
    PlanForm plans;
    const char *call;         /* the verb before a routine's name */
    const char *gate_clause;  /* before that: shares table %I before the routine is looked up */
    const char *level_clause; /* after the call: skips it unless the level is read committed */
    const char *trace_clause; /* then, after the word %s: at that level, evaluates condition %s */
    bool takes_arrays;        /* tuples come as an array for each column, and not as JSON */
    size_t longest_argument;  /* in bytes; 0 for any */
    const char *procedure_drops; /* gives a DROP for each marked routine */
    /* A renewed routine keeps its privileges. Either they are saved, and a query gives the
     * statements that restore them; or the routine is replaced, with %s for its DROP and then for
     * what follows CREATE. */
    const char *save_privileges, *privilege_commands;
    const char *before_replacing, *replace;

    /* Request keys */
    const char *clock;          /* microseconds since 1970 */
    const char *request_digest; /* of the text ?, or that text itself */
    const char
        *if_key_present; /* ends the INSERT of a key, before what to set in the row that has it */
    const char *skip_locked; /* ends a SELECT of rows that are to be deleted; never NULL */

    /* Import and export. A counter of ids is named by a table and a column. */
    const char *before_import, *during_import[2];
    const char *analyze;        /* brings the planner up to date on table %I */
    const char *before_last_id; /* makes the next query fresh */
    const char *last_id;
    const char *raise_last_id; /* to ?, where an INSERT of that id does not */
    const char *lower_next_id; /* for snprintf: a table and an int64_t, where a rollback does not */

    PassProfile passes;
    ClusterProfile cluster;
} Profile;

#endif

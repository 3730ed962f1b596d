/* The handle, and its messages. */
#ifndef RUNTIME_DB_H
#define RUNTIME_DB_H

#include "runtime/driver.h"

#include <string.h>

/* Returns from the caller with any status but ALCHEMY_OK. */
#define TRY(call)                                                                                  \
    do {                                                                                           \
        alchemy_status tried = (call);                                                             \
        if (tried != ALCHEMY_OK)                                                                   \
            return tried;                                                                          \
    } while (0)

typedef struct {
    int sort;
    int64_t id;
    const char *name; /* NULL if it has none */
    bool exists;
} NamedAtom;

/* What one call leaves for the application. */
typedef struct {
    Arena arena;
    size_t result_count;
    alchemy_tuples *results;
    void **result_rooms;
    size_t change_count;
    alchemy_change *changes;
    size_t atom_count;
    NamedAtom *atoms; /* those in the results and changes, by sort and id */
    bool minimal, repeated;
} Report;

/* The transaction that alchemy_begin started. */
typedef struct {
    bool open;
    bool joined; /* it is a savepoint of the application's transaction */
    /* The name of its first savepoint, while it has sent nothing. A block that will keep all other
     * writers waiting starts only with its first statement. */
    char waiting[64];
    bool wrote;
    int last_savepoint;
    int *savepoints; /* those not discarded, in order */
    size_t savepoint_count, savepoint_capacity;
} Block;

typedef struct {
    struct CachedStatement **buckets;
    size_t count, bucket_count;
    Statement *numbered; /* some of them again, for those who know them by a number */
    size_t numbered_count;
} StatementCache;

enum {
    LONGEST_QUEUE = 16
};

struct alchemy_db {
    const alchemy_library *library;
    const struct alchemy_driver *driver;
    const Profile *profile; /* the driver's */
    Allocator allocator;
    alchemy_options options;
    uint64_t budget;
    unsigned retries;
    bool best_effort, tracking;

    Link *link;
    bool opened, connected;
    unsigned lease_seconds; /* while it holds a cluster's lease on the schema; otherwise 0 */
    uint64_t lease_renewed_ms;
    StatementCache cache;
    Text sql;      /* the statement being built */
    Arena scratch; /* emptied at the end of each attempt at a transaction */
    Statement
        queue[LONGEST_QUEUE + 1]; /* writes that go with the next statement, and room for it */
    size_t queued;
    Fault fault; /* behind the latest failure of a statement */
    uint64_t statements, retried, direct_calls, search_calls;
    uint64_t jitter;

    Block block;
    /* Not ALCHEMY_OK once the database has rolled back a transaction that the caller still counts
     * on. Calls fail with it, so that none commits by itself. */
    alchemy_status broken;
    bool owes_rollback; /* the last ROLLBACK failed */
    bool alone;         /* opening on a connection with no transaction, even if autocommit is off */
    bool locking_reads; /* the transaction's plain reads may be stale */
    bool facts_committed;     /* a committed record has said that the facts have held */
    bool needs_begin;         /* the session's own level is not read committed */
    bool facts_held;          /* as the record said in this transaction */
    uint64_t fitting_version; /* a data version at which the record fitted, or 0 */
    unsigned *shortcut_debts; /* by routine: high if its shortcut has often given up of late */

    unsigned ticket_wait_ms;
    int64_t ticket_in_hand; /* whose step or abandonment is under way, or 0 */
    int64_t last_ticket;    /* the latest that this handle has given out */
    bool out_of_turn;       /* the latest refusal is that of a successor set */

    enum {
        KEY_NONE,
        KEY_SET,
        KEY_BAD
    } key_state; /* for the next call, or the one under way */
    char key[ALCHEMY_MAX_REQUEST_KEY + 1];
    unsigned key_seconds;
    bool doubtful; /* the latest failure may have come after its commit */

    Engine *engine;
    int64_t *last_ids; /* by sort: the highest id that this handle has given out */
    Arena arguments;
    Report report, draft; /* of the latest call, and of the one under way */
    char message[MESSAGE_SIZE];
    char rule[MESSAGE_SIZE]; /* that the message is about; means nothing while that is empty */
};

static inline bool is_atom(int sig)
{
    return sig > ALCHEMY_STRING;
}

static inline alchemy_value number_value(int64_t number)
{
    return (alchemy_value){.sig = ALCHEMY_INT, .number = number};
}

static inline alchemy_value string_value(const char *text)
{
    return (alchemy_value){.sig = ALCHEMY_STRING, .text = text};
}

static inline int sort_of(const alchemy_db *db, int sig)
{
    return is_atom(sig) ? db->library->sigs[sig].sort : sig;
}

/* Whether `sig` is `ancestor` or extends it. */
static inline bool extends(const alchemy_db *db, int sig, int ancestor)
{
    while (sig >= 0 && sig != ancestor)
        sig = db->library->sigs[sig].parent;
    return sig >= 0;
}

static inline int compare_numbers(int64_t a, int64_t b)
{
    return (a > b) - (a < b);
}

/* Of two tuples of one shape. */
static inline int alchemy_compare_tuples(const alchemy_value *a, const alchemy_value *b,
                                         size_t arity)
{
    int order = 0;
    for (size_t i = 0; order == 0 && i < arity; i++)
        order = a[i].sig == ALCHEMY_STRING ? strcmp(a[i].text, b[i].text)
                                           : compare_numbers(a[i].number, b[i].number);
    return order;
}

/* The end of a SELECT that must see the latest data. */
static inline const char *fresh_read(const alchemy_db *db)
{
    return db->locking_reads ? db->profile->lock_rows[false] : "";
}

static inline bool is_query(const alchemy_routine *routine)
{
    return routine->kind == ALCHEMY_PREDICATE || routine->kind == ALCHEMY_FUNCTION;
}

/* Starts a public function: clears the message, and refuses a handle that did not open. */
alchemy_status alchemy_enter(alchemy_db *db);

/* Sets the message, which may be among the arguments, and returns `status`. */
alchemy_status alchemy_fail(alchemy_db *db, alchemy_status status, const char *format, ...)
    __attribute__((format(printf, 3, 4)));

/* Names the rule behind the refusal that alchemy_fail has just described. NULL names none. */
void alchemy_set_rule(alchemy_db *db, const char *rule);

static inline alchemy_status out_of_memory(alchemy_db *db)
{
    alchemy_fail(db, ALCHEMY_ERROR, "out of memory");
    return ALCHEMY_ERROR;
}

/* An engine's status, with its message made the handle's. */
alchemy_status alchemy_engine_status(alchemy_db *db, alchemy_status status, const Outcome *outcome);

#endif

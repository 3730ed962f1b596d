/* A script's database and variables. */
#ifndef CLI_SCRIPT_SESSION_H
#define CLI_SCRIPT_SESSION_H

#include "cli/database.h"
#include "cli/script/answer.h"
#include "cli/script/statement.h"
#include "cli/script/variables.h"

typedef struct {
    const Database *database;
    const Model *model;
    alchemy_db *db;
    GHashTable *actions; /* Action, by name; without the steps */
    Variables *variables;
    const List *ticket_shapes; /* the type of a variable that holds a ticket */
} Session;

/* The database must be open, and outlive the session. */
Session *session_new(Pool *pool, const Database *database);

/* The words (char) that a statement may hold, for completion. */
List *session_words(const Session *session, Pool *pool);

/* The `sig` of an alchemy_value in this signature. */
static inline int sort_index(const Sig *sig)
{
    return sig->sort ? sig->sort->index : sig->index;
}

#endif

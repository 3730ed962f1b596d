/* A spec, compiled and loaded, and its database: what `run`, `audit` and `migrate` work on. */
#ifndef CLI_DATABASE_H
#define CLI_DATABASE_H

#include "cli/compilation.h"
#include "cli/url.h"
#include "plan/storage/layout.h"

#include <alchemy/library.h>

typedef struct {
    Compilation compilation; /* it may have no plans */
    const Layout *layout;
    const alchemy_library *library;
    alchemy_source source;
    alchemy_db *db; /* the caller closes it */
} Database;

typedef enum {
    ACCESS_USE,   /* make the schema if it is missing, and record changed operations */
    ACCESS_RENEW, /* only record changed operations */
    ACCESS_EXACT, /* write nothing, and refuse any other spec */
    ACCESS_DATA,  /* write nothing, and let the operations differ */
} Access;

/* Everything but opening. With any status but EXIT_OK it has said why. */
ExitStatus database_prepare(const Invocation *invocation, Database *database);

/* Closes `database->db` first, if it is open. */
alchemy_status database_open(Database *database, Access access);

/* Reports the database's message for a status that is not ALCHEMY_OK. */
ExitStatus database_failure(const Invocation *invocation, const Database *database,
                            alchemy_status status);

#endif

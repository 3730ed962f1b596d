/* Bringing a database to a changed spec. */
#ifndef MIGRATE_MIGRATE_H
#define MIGRATE_MIGRATE_H

#include "migrate/request.h"

/* The report lives in the model's pool. */
MigrationReport *migrate(const MigrationRequest *request);

#endif

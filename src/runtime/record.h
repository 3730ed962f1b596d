/* The one row of the bookkeeping table: which spec the data belongs to, and how far it has come. */
#ifndef RUNTIME_RECORD_H
#define RUNTIME_RECORD_H

#include "runtime/db.h"

enum {
    RECORD_FORMAT = 2 /* the latest */
};

/* The column `ready` is 1 on a single server. On a cluster it is negative, which sends each routine
 * the long way. A migration closes it to those that write. */
enum {
    READY_ON_CLUSTER = -1,
    READY_CLOSED = -2
};

/* A library makes and opens the tables of the release that generated it. */
static inline int record_format(const alchemy_library *library)
{
    return library->interface_version >= 2 ? RECORD_FORMAT : 1;
}

/* Both digests, while a migration on MySQL has begun to replace tables. */
#define MIGRATING "migrating"

/* The stored row, compared with the handle's library. */
typedef struct {
    const alchemy_library *library;
    const char *routine_digest;
    bool exists;
    int64_t format;
    bool same_data, same_routines;
    bool ready; /* the schema is whole, and holds the state of a new database or a later one */
    bool facts_held;
    bool migrating;
    bool clustered, closed;
} Record;

/* The digest of the library's routines, as this database records it. */
const char *alchemy_routine_digest(const alchemy_db *db);

/* What `ready` is to be, on the handle's server. */
int alchemy_ready_value(const alchemy_db *db);

/* A statement that fills `record`, and ends in `locking`. */
alchemy_status alchemy_prepare_record(alchemy_db *db, Record *record, const char *locking,
                                      Statement *statement);

alchemy_status alchemy_find_table(alchemy_db *db, const char *table, bool *exists);

/* Fills a Record, even if the database has no bookkeeping table. */
alchemy_status alchemy_read_record(alchemy_db *db, void *record);

/* Refuses a record of another format or spec, with `status` and what to do about it. */
alchemy_status alchemy_match_record(alchemy_db *db, const Record *record, alchemy_status status);

/* Makes the table if it is missing, and a row that is not ready. */
alchemy_status alchemy_create_record(alchemy_db *db);

/* Appends the statements that drop the indexes of the recorded routines, one a line. */
alchemy_status alchemy_read_removals(alchemy_db *db, Text *lines);

/* Records the library's routines and their indexes as the only ones, and the schema as ready. */
alchemy_status alchemy_complete_record(alchemy_db *db);

/* Checks the facts in full, and records that they have held. Before this succeeds once, calls
 * repair nothing. */
alchemy_status alchemy_establish_facts(alchemy_db *db);

/* Its second half, for a caller that has made sure of them. */
alchemy_status alchemy_record_facts_held(alchemy_db *db);

/* Writes to the row without changing it, which older snapshots then notice. */
alchemy_status alchemy_touch_record(alchemy_db *db);

#endif

/* Moving many rows at once, for the command's import and export. Applications have no use for it.
 *
 * SQL is in the neutral form of <alchemy/library.h>. A number that is NULL has the `sig`
 * ALCHEMY_NO_NUMBER, and a String that is NULL has no text. */
#ifndef RUNTIME_BULK_H
#define RUNTIME_BULK_H

#include <alchemy/library.h>

enum {
    ALCHEMY_NO_NUMBER = -1
};

typedef alchemy_status (*alchemy_bulk_work)(alchemy_db *db, void *context);
/* Takes a row, which lives until it returns. It must not use the database. */
typedef void (*alchemy_bulk_sink)(void *context, const alchemy_value *row);
/* Fills in the next row, whose text must outlive the statement; false after the last. */
typedef bool (*alchemy_bulk_source)(void *context, alchemy_value *row);

/* Runs `work` once, on one snapshot. */
alchemy_status alchemy_bulk_read(alchemy_db *db, alchemy_bulk_work work, void *context);

/* Runs `work` once, in a transaction that keeps every other writer out. `work` must audit what it
 * stores: if it succeeds, the database records that its facts have held. */
alchemy_status alchemy_bulk_write(alchemy_db *db, alchemy_bulk_work work, void *context);

/* ---- Inside the work ---- */

/* Passes on the rows of a SELECT, in bounded memory. `columns` has the sort of each. */
alchemy_status alchemy_bulk_scan(alchemy_db *db, const char *sql, const int *columns, size_t count,
                                 alchemy_bulk_sink take, void *context);

alchemy_status alchemy_bulk_insert(alchemy_db *db, const char *table, const char *const *columns,
                                   size_t count, alchemy_bulk_source next, void *context);

/* Sets a column of a signature's table. Each row is an id and the value. */
alchemy_status alchemy_bulk_update(alchemy_db *db, int sort, const char *column,
                                   alchemy_bulk_source next, void *context);

/* Deletes the rows that have these values in these columns. */
alchemy_status alchemy_bulk_delete(alchemy_db *db, const char *table, const char *const *columns,
                                   size_t count, alchemy_bulk_source next, void *context);

/* Runs `work`, which writes, and brings the derived columns up to date. If a key refuses that,
 * undoes it, parks every stored row, sets `*parked` and runs it again; it must then park the rows
 * that it inserts. */
alchemy_status alchemy_bulk_try(alchemy_db *db, alchemy_bulk_work work, void *context,
                                bool *parked);

/* Whether the latest failure was the refusal of a declared constraint. */
bool alchemy_bulk_was_refused(const alchemy_db *db);

/* The highest id that the database has given out for a top-level signature. */
alchemy_status alchemy_bulk_last_id(alchemy_db *db, int sort, int64_t *id);

/* Moves that counter up to an id that was inserted. No rollback undoes it, so it comes last. */
alchemy_status alchemy_bulk_keep_ids(alchemy_db *db, int sort, int64_t id);

/* ---- After work that failed ---- */

/* Moves the counter back to `id`, where the rollback has not and the user may. */
void alchemy_bulk_return_ids(alchemy_db *db, int sort, int64_t id);

#endif

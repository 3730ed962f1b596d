/* Keeps a call from colliding with itself in a key that a fact states, which a database checks row
 * by row. A swap of two emails becomes
 *
 *     UPDATE user SET alchemy_keyed = NULL WHERE id IN (a, b);
 *     UPDATE user SET email = CASE ... END WHERE id IN (a, b);
 *     UPDATE user SET alchemy_keyed = 1 WHERE id IN (a, b);
 *
 * The last statement follows the call's tests, and checks the key for the state after. */
#ifndef EMIT_DIRECT_PARKING_H
#define EMIT_DIRECT_PARKING_H

#include "emit/direct/builder.h"

/* Whether the program may put a row into such a key. */
bool writes_fact_key(const Txn *txn);

/* Whether the statement's new rows could collide with ones that a later write changes or deletes.
 * If so, they are to be made parked. */
bool may_meet_old_rows(const Txn *txn, const TxnStatement *create);

/* Before an update: parks its rows, if need be. `ids` (Sql) is NULL unless they are scalars. */
void park_rows(Builder *b, const TxnStatement *update, const List *ids);

/* After a write that has made a parked row with this id. */
void note_parked(Builder *b, const Table *table, Sql *id);

/* The same for the new atoms of an `all`, which are in their local relation. */
void note_all_parked(Builder *b, const Table *table, const Part *made);

/* Puts back every row that has been parked. */
void unpark_rows(Builder *b);

#endif

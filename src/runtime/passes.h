/* Where the schema lock is a lock on the record's row, a stored routine shares its version's *pass*
 * instead, which is cheaper: see dialect/passes.h. Nothing here has an effect elsewhere. */
#ifndef RUNTIME_PASSES_H
#define RUNTIME_PASSES_H

#include "runtime/db.h"

/* Waits for the calls that hold one, and keeps others waiting. The record must be locked alone. */
alchemy_status alchemy_lock_passes(alchemy_db *db);

/* After a change to the record, gives a pass to just the versions that it now lets run. */
alchemy_status alchemy_renew_passes(alchemy_db *db);

#endif

/* Keeps a statement from starving where shared locks on a row pass an exclusive one that waits.
 *
 * Guards that some call shares are named locks there. That leaves LOCK_KEY, which foreign keys take
 * too, against what needs LOCK_DELETE of an atom's row: deleting it, or changing a unique column.
 * Such a statement gets one more condition, which is true and takes those locks in a fair way:
 *
 *     DELETE FROM room WHERE id = r
 *       AND (EXISTS (SELECT FROM room held WHERE held.id = room.id FOR UPDATE SKIP LOCKED)
 *            OR alchemy_seize('room', room.id))
 *
 * Tuples need none: a call that refers to one has a guard in common with a call that deletes it. */
#ifndef EMIT_DIRECT_SEIZING_H
#define EMIT_DIRECT_SEIZING_H

#include "emit/direct/builder.h"

/* For all the instructions of the body. */
void seize_rows(const Builder *b);

#endif

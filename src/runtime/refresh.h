/* Brings the derived columns up to date after writes that no direct plan has made. */
#ifndef RUNTIME_REFRESH_H
#define RUNTIME_REFRESH_H

#include "runtime/made_atoms.h"

/* After the edits are written. With `queued`, the statements may wait for the next round trip. */
alchemy_status alchemy_refresh_edited(alchemy_db *db, const Outcome *outcome, const MadeAtoms *made,
                                      bool queued);

alchemy_status alchemy_refresh_all(alchemy_db *db);

#endif

/* Storing a batch: one transaction, checked against the facts. */
#ifndef TRANSFER_LOAD_H
#define TRANSFER_LOAD_H

#include "transfer/batch.h"
#include "transfer/load_options.h"
#include "transfer/stored.h"

/* With any status but ALCHEMY_OK nothing was stored, and the reasons are the batch's problems; or,
 * if it has none, the database's message. */
alchemy_status load_batch(Batch *batch, Stored target, LoadOptions options, LoadCounts *counts);

#endif

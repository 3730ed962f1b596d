/* How a batch is to be stored, and how much was. */
#ifndef TRANSFER_LOAD_OPTIONS_H
#define TRANSFER_LOAD_OPTIONS_H

#include "normal/normal.h"

#include <alchemy/alchemy.h>

typedef struct {
    const Program *program;
    bool overwrite; /* a new value of a `one` or `lone` field may replace a stored one */
    /* Opens a new database of the same spec, to compare with; NULL if it cannot. */
    alchemy_db *(*open_new)(void *context);
    void *context;
} LoadOptions;

typedef struct {
    size_t atoms, tuples; /* added */
    size_t removed;       /* tuples */
} LoadCounts;

#endif

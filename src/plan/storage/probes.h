/* What a rule asks about an atom that no condition on its row can say: whether it is in a subset
 * signature, and which value of an enum a field has, since the ids of those differ from database to
 * database. A key that holds of some answers alone needs a mark: see normal/derived.h. */
#ifndef PLAN_STORAGE_PROBES_H
#define PLAN_STORAGE_PROBES_H

#include "plan/storage/layout.h"

enum {
    MOST_PROBES = 6
};

typedef struct {
    Part *part;           /* a subset signature, or a field */
    const Column *column; /* of a field */
    Sig *within;          /* for a field: is its value in this signature, whose atoms are fixed? */
} Probe;

/* A *situation* is a number with a bit for each probe's answer. This has a bit for each of those.
 */
typedef uint64_t Situations;

typedef struct {
    int count;
    Probe items[MOST_PROBES];
    Situations possible;
} Probes;

/* The first that the formula has for the atoms of the table. */
Probes probes_of(const Layout *layout, const Table *table, Formula *formula);

/* Those in which the probe's answer is yes. */
Situations situations_with(int probe);

/* The mark of the atoms in those situations, which are some of the possible ones but not all. */
Derived *mark_for(const Model *model, const Table *table, const Probes *probes, Situations marked);

#endif

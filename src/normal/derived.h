/* Values that are stored although the tuples imply them, so that a call need not work them out.
 *
 * A *tally* is a count or a sum that a fact bounds, for each of its owners:
 *
 *     all e: Event | #e.guests <= e.capacity            e -> #e.guests
 *
 * A *copy* repeats a field for the atoms of a subset signature, so that one index can hold both:
 *
 *     min[(Waiting & queue.q).due]                      j -> j.queue and j -> j.due, j in Waiting
 *
 * A *mark* is 1 or 0. It brings into an atom's row whether a unique index is to count that row:
 *
 *     all disj p, q: Waiting | p.at != q.at             p -> 1 if p in Waiting, else 0
 *
 * A *backlink* does the same for the one parent that lists the atom, and is empty if none does:
 *
 *     all disj a, b: o.teams | a.title != b.title       t -> o if t in o.teams
 */
#ifndef NORMAL_DERIVED_H
#define NORMAL_DERIVED_H

#include "normal/normal.h"

/* A part on which derived values depend. */
typedef struct {
    Part *part;
    /* A changed tuple bears only on the atoms that satisfy `affected` afterwards, where `key` is
     * the tuple's value in this column. With -1, it may bear on any. */
    int column;
    Variable *key;
    Formula *affected;
    bool needed; /* nothing is derived but by way of one of its tuples */
} DerivedSource;

typedef struct Derived {
    Part *part; /* of a RELATION_DERIVED, from `atom` to `value`; its label names the column */
    const char *title;
    Variable *atom, *value;
    Formula *definition;
    List *sources; /* DerivedSource */

    /* A tally */
    Term *stated; /* as its rule has it, with `atom` for the owner */
    Term *sum;    /* the same, simplified with the keys */
    Term *sole;   /* the `one sig` whose row holds a sum that has no owner; or NULL */

    /* A copy */
    Part *subset, *field;

    /* A mark */
    Formula *condition; /* on `atom`, after a call; it reads that atom's own tuples alone */

    /* A backlink. Its `definition` gives an atom without a parent the value 0. */
    Part *listing; /* from the parent to the atom */
} Derived;

static inline bool derived_serves_key(const Derived *derived)
{
    return derived->condition || derived->listing;
}

/* Derived: the tallies that pay. */
List *find_tallies(const Program *program);

/* The layout that stores one sets the Relation.index of its part. */
Derived *copy_new(const Model *model, Part *subset, Part *field);
Derived *mark_new(const Model *model, const char *label, Variable *atom, Formula *condition);
Derived *backlink_new(const Model *model, Part *listing);

/* The tally among `derived` that holds the term, in whichever state that is read; or NULL. */
const Derived *tally_of(Pool *pool, const List *derived, Term *term, Term **owner);

/* That the value is not the stored one of the atom. Of a backlink it may also be one that is
 * stored, and should not be. */
Formula *derived_is_stale(Pool *pool, const Derived *derived);

#endif

/* Lets a key reach the parent of an atom where it is the parent that lists its children. The rule
 * is read as if each child had a field for its parent, and the key that is found then asks for that
 * column: see normal/derived.h. */
#ifndef PLAN_STORAGE_BACKLINKS_H
#define PLAN_STORAGE_BACKLINKS_H

#include "plan/storage/layout.h"

/* Gives each atom a backlink for each table of pairs in which it can be at most once: by a key, or
 * because the parent is a `one sig`. */
void offer_backlinks(Layout *layout);

/* The formula with backlinks in place of the pairs, for the atoms of this table. It means the same
 * while those keys hold. */
Formula *through_backlinks(const Layout *layout, const Table *table, Formula *formula);

/* Takes back those that no key reads. */
void keep_used_backlinks(Layout *layout);

#endif

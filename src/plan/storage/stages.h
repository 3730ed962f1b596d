/* The steps of layout_new, in their order. Each fills in more of one layout. */
#ifndef PLAN_STORAGE_STAGES_H
#define PLAN_STORAGE_STAGES_H

#include "plan/storage/layout.h"

/* Primary keys, unique keys, foreign keys and NOT NULL; puts the tables in order. */
void declare_keys(Layout *layout);

/* The comparisons within one row that the facts state. */
void declare_checks(Layout *layout);

/* The columns for the tallies of Layout.program. */
void place_tallies(Layout *layout);

/* The keys that the rules of Layout.program state, and the columns for their marks. */
void declare_fact_keys(Layout *layout);

/* Plain indexes for the functions of Layout.program that have @order. */
void choose_page_indexes(Layout *layout);

/* Plain indexes for `reads` and for the foreign keys. */
void choose_indexes(Layout *layout, const List *reads);

/* The columns for the copies that Layout.reads want, with their indexes. */
void place_copies(Layout *layout);

/* Names everything. */
void name_layout(Layout *layout);

/* Adds a column for it to the table. */
const Column *place_derived(Layout *layout, const Derived *derived, Table *table);

/* Whether the signature has an atom in a new database. */
static inline bool sig_has_singleton(const Sig *sig)
{
    EACH(Sig, child, sig->children) {
        if (sig_has_singleton(child))
            return true;
    }
    return sig->singleton;
}

#endif

/* Evaluates a formula knowing only a little about two rows of one table, and nothing about the rest
 * of the database. An answer other than UNSURE holds in every state that has two such rows. */
#ifndef PLAN_STORAGE_PAIR_H
#define PLAN_STORAGE_PAIR_H

#include "plan/storage/probes.h"

enum {
    MOST_TRAITS = 6
};

typedef enum {
    SURELY_FALSE,
    UNSURE,
    SURELY_TRUE
} Certainty;

/* A column, or whether the row's atom is in a subsignature, with what is known of it. */
typedef struct {
    const Column *column;
    const Placement *subsignature; /* if there is no column */
    bool has_number;               /* the formula compares the column with `number` */
    int64_t number;
    RowTest known[2]; /* of each row */
    Certainty same;   /* unless UNSURE, both rows have a value there */
} Trait;

typedef struct {
    const Layout *layout;
    const Table *table;
    int *steps_left; /* of all evaluations; once they are spent, each answer is UNSURE */
    int trait_count;
    Trait traits[MOST_TRAITS];
    bool is_single;       /* the second row may not be there at all */
    const Probes *probes; /* or NULL */
    Situations among[2];  /* with probes: those that each row may be in */
} Pair;

/* A variable whose value is a row's atom, if `trait` is negative, or else its value there. */
typedef struct {
    const Variable *variable;
    int row, trait;
} PairBinding;

/* Whether some values of the `variables` that are not among the bindings satisfy the formula. */
Certainty pair_satisfies(const Pair *pair, const List *variables, const Formula *formula,
                         const PairBinding *bindings, int binding_count);

#endif

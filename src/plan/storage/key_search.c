#include "plan/storage/key_search.h"

#include "normal/match.h"
#include "normal/rewrite.h"
#include "plan/storage/pair.h"

enum {
    MOST_STEPS = 50000 /* for one rule and one table; a key that takes more is left to the calls */
};

typedef struct {
    const Layout *layout;
    const Rule *rule;
    Formula *violation; /* the rule's, or that through backlinks */
    const Table *table;
    Pair pair;   /* with nothing known */
    List *found; /* Pair: how alike two rows must be to break the rule */
    List *marks; /* Derived: those of all rules so far */
} Finder;

/* ---- What the rule reads of the table ---- */

static Trait *trait_for(Pair *pair, const Column *column, const Placement *subsignature)
{
    for (Trait *trait = pair->traits; trait < pair->traits + pair->trait_count; trait++)
        if (trait->column == column && trait->subsignature == subsignature)
            return trait;
    if (pair->trait_count == MOST_TRAITS)
        return NULL;
    pair->traits[pair->trait_count] =
        (Trait){.column = column, .subsignature = subsignature, .same = UNSURE};
    return &pair->traits[pair->trait_count++];
}

static void note_trait(const Formula *member, Polarity polarity, void *data)
{
    Pair *pair = data;
    (void)polarity;
    if (member->part->relation->kind == RELATION_LOCAL)
        return;
    const Placement *place = layout_place(pair->layout, member->part);
    if (place->table != pair->table)
        return;
    if (place->tags)
        trait_for(pair, NULL, place);
    Trait *trait =
        place->kind == STORED_AS_COLUMN ? trait_for(pair, place->columns[1], NULL) : NULL;
    if (trait && member->terms[1]->kind == TERM_NUMBER) {
        trait->has_number = true;
        trait->number = member->terms[1]->number;
    }
}

static Certainty breaks(const Finder *finder, const Pair *pair, const PairBinding *bindings,
                        int count)
{
    return pair_satisfies(pair, finder->rule->variables, finder->violation, bindings, count);
}

/* ---- Two atoms ---- */

static void assume(Trait *trait, RowTest test, Certainty same)
{
    trait->known[0] = trait->known[1] = test;
    trait->same = same;
}

static bool is_possible(const Trait *trait, RowTest test)
{
    if (!trait->column)
        return test == ROW_IN || test == ROW_NOT_IN;
    if (test == ROW_EQUAL || test == ROW_UNEQUAL)
        return trait->has_number;
    return (test == ROW_EMPTY || test == ROW_FILLED) && !trait->column->not_null;
}

/* Whether the rule is still broken if less is known of any one trait. */
static bool can_know_less(const Finder *finder, const Pair *pair)
{
    for (int i = 0; i < pair->trait_count; i++) {
        const Trait *trait = &pair->traits[i];
        bool says_more_than_filled = trait->same == SURELY_TRUE || trait->known[0] == ROW_EQUAL ||
                                     trait->known[0] == ROW_UNEQUAL;
        if (trait->known[0] == ROW_ANY && !says_more_than_filled)
            continue;
        Pair less = *pair;
        assume(&less.traits[i], says_more_than_filled ? ROW_FILLED : ROW_ANY, UNSURE);
        if (breaks(finder, &less, NULL, 0) == SURELY_TRUE)
            return true;
    }
    return false;
}

/* Tries each assumption on the traits from `next` on. One that settles the rule needs no more. */
static void try_atoms(Finder *finder, Pair pair, int next, bool has_column)
{
    Certainty broken = breaks(finder, &pair, NULL, 0);
    if (broken == SURELY_TRUE && has_column && !can_know_less(finder, &pair))
        list_add(finder->found, POOL_COPY(finder->layout->model->pool, &pair));
    for (int i = next; broken == UNSURE && *pair.steps_left > 0 && i < pair.trait_count; i++) {
        Pair more = pair;
        assume(&more.traits[i], ROW_ANY, SURELY_TRUE);
        if (pair.traits[i].column)
            try_atoms(finder, more, i + 1, true);
        for (RowTest test = ROW_EMPTY; test <= ROW_NOT_IN; test++) {
            assume(&more.traits[i], test, UNSURE);
            if (is_possible(&pair.traits[i], test))
                try_atoms(finder, more, i + 1, has_column);
        }
    }
}

/* Widens what has been found in one situation to all in which it breaks the rule. False unless it
 * does that with the rows in different ones too. */
static bool widen(const Finder *finder, Pair *pair)
{
    Situations all = 0;
    for (Situations left = pair->probes->possible; left != 0; left &= left - 1) {
        pair->among[0] = pair->among[1] = left & -left;
        all |= breaks(finder, pair, NULL, 0) == SURELY_TRUE ? pair->among[0] : 0;
    }
    pair->among[0] = pair->among[1] = all;
    return all != 0 && breaks(finder, pair, NULL, 0) == SURELY_TRUE;
}

static void try_situations(Finder *finder)
{
    Pair pair = finder->pair;
    for (Situations left = pair.probes->possible; left != 0; left &= left - 1) {
        pair.among[0] = pair.among[1] = left & -left;
        try_atoms(finder, pair, 0, false);
    }
    *pair.steps_left = MOST_STEPS;
    for (int i = list_count(finder->found); i-- > 0;)
        if (!widen(finder, list_at(finder->found, i)))
            g_ptr_array_remove_index(finder->found, i);
}

static bool needs_mark(const Pair *key)
{
    return key->probes && key->among[0] != key->probes->possible;
}

/* Whether a row that passes one test may fail the other, which is ROW_FILLED for a key's column. */
static bool contradicts(RowTest test, RowTest other)
{
    switch (other) {
    case ROW_EMPTY:
        return test == ROW_FILLED;
    case ROW_FILLED:
        return test == ROW_EMPTY;
    case ROW_EQUAL:
    case ROW_UNEQUAL:
        return test != other && test != ROW_FILLED;
    default:
        return other != ROW_ANY && test != other;
    }
}

/* Whether the rule holds of the two variables in each case that the key allows. */
static bool keeps_rule_for(const Finder *finder, const Pair *key, const Variable *a,
                           const Variable *b)
{
    const PairBinding one_row[] = {{a, 0, -1}, {b, 0, -1}}, two_rows[] = {{a, 0, -1}, {b, 1, -1}};
    bool kept = breaks(finder, &finder->pair, one_row, 2) == SURELY_FALSE;
    for (int row = 0; kept && needs_mark(key) && row < 2; row++) {
        Pair unmarked = finder->pair;
        unmarked.among[row] &= ~key->among[row];
        kept = breaks(finder, &unmarked, two_rows, 2) == SURELY_FALSE;
    }
    for (int i = 0; kept && i < key->trait_count; i++) {
        const Trait *trait = &key->traits[i];
        bool in_key = trait->same == SURELY_TRUE;
        Pair other = finder->pair;
        other.traits[i].same = SURELY_FALSE;
        kept = !in_key || breaks(finder, &other, two_rows, 2) == SURELY_FALSE;
        for (RowTest test = ROW_EMPTY; test <= ROW_NOT_IN; test++) {
            if (!is_possible(trait, test) ||
                !contradicts(test, in_key ? ROW_FILLED : trait->known[0]))
                continue;
            for (int row = 0; kept && row < 2; row++) {
                other = finder->pair;
                other.traits[i].known[row] = test;
                kept = breaks(finder, &other, two_rows, 2) == SURELY_FALSE;
            }
        }
    }
    return kept;
}

static bool atoms_keep_rule(const Finder *finder, const Pair *key)
{
    const Sig *sort = finder->table->sig;
    EACH(Variable, a, finder->rule->variables)
        EACH(Variable, b, a->sort == sort ? finder->rule->variables : NULL)
            if (b->sort == sort && a_index < b_index && keeps_rule_for(finder, key, a, b))
                return true;
    return false;
}

/* ---- Two tuples ---- */

static Pair agreeing_on(const Finder *finder, uint32_t mask)
{
    Pair pair = finder->pair;
    for (int i = 0; i < pair.trait_count; i++)
        pair.traits[i].same = mask >> i & 1 ? SURELY_TRUE : UNSURE;
    return pair;
}

/* Two tuples that agree on these columns differ in one of the others. */
static bool is_tuple_key(const Finder *finder, uint32_t mask)
{
    for (int i = 0; i < finder->pair.trait_count; i++) {
        Pair pair = agreeing_on(finder, mask);
        pair.traits[i].same = SURELY_FALSE;
        if (!(mask >> i & 1) && breaks(finder, &pair, NULL, 0) != SURELY_TRUE)
            return false;
    }
    return true;
}

static void try_tuples(Finder *finder)
{
    int arity = finder->pair.trait_count;
    for (uint32_t mask = 1; mask + 1 < 1U << arity; mask++) {
        bool least = is_tuple_key(finder, mask);
        for (int i = 0; least && i < arity; i++)
            least = !(mask >> i & 1) || !is_tuple_key(finder, mask & ~(1U << i));
        Pair pair = agreeing_on(finder, mask);
        if (least)
            list_add(finder->found, POOL_COPY(finder->layout->model->pool, &pair));
    }
}

/* Whether the key makes the two memberships one tuple, and the rule holds if they are. */
static bool keeps_rule_among(const Finder *finder, const Pair *key, const Formula *a,
                             const Formula *b)
{
    PairBinding bindings[2 * MOST_TRAITS];
    int count = 0;
    for (int i = 0; i < key->trait_count; i++) {
        const Variable *x = term_as_variable(a->terms[i]), *y = term_as_variable(b->terms[i]);
        if (!x || !y || (key->traits[i].same == SURELY_TRUE && x != y))
            return false;
        bindings[count++] = (PairBinding){x, 0, i};
        bindings[count++] = (PairBinding){y, 0, i};
    }
    return breaks(finder, &finder->pair, bindings, count) == SURELY_FALSE;
}

static bool tuples_keep_rule(const Finder *finder, const Pair *key)
{
    Pool *pool = finder->layout->model->pool;
    const List *conjuncts = formula_conjuncts(pool, finder->violation);
    List *members = list_new(pool);
    EACH(Formula, item, conjuncts)
        if (item->kind == FORMULA_MEMBER && !item->negated && item->part == finder->table->part)
            list_add(members, item);
    EACH(Formula, a, members)
        EACH(Formula, b, members)
            if (a_index < b_index && keeps_rule_among(finder, key, a, b))
                return true;
    return false;
}

/* ---- The keys ---- */

static void add_conditions(Pool *pool, FactKey *key, const Pair *pair, const Column *column)
{
    for (const Trait *trait = pair->traits; trait < pair->traits + pair->trait_count; trait++) {
        if (trait->known[0] == ROW_ANY ||
            (trait->column ? trait->column : pair->table->tag) != column)
            continue;
        RowCondition condition = {column, trait->known[0], trait->number,
                                  trait->column ? NULL : trait->subsignature->tags};
        list_add(key->conditions, POOL_COPY(pool, &condition));
    }
}

static const Derived *mark_of(const Finder *finder, const Pair *pair)
{
    const Model *model = finder->layout->model;
    Derived *mark = mark_for(model, finder->table, pair->probes, pair->among[0]);
    Term *atom = term_variable(model->pool, mark->atom);
    EACH(Derived, other, finder->marks)
        if (other->atom->sort == atom->sort &&
            formula_same(formula_substitute(model->pool, other->condition, other->atom, atom),
                         mark->condition))
            return other;
    list_add(finder->marks, mark);
    return mark;
}

static FactKey *key_of(const Finder *finder, const Pair *pair)
{
    Pool *pool = finder->layout->model->pool;
    FactKey *key = POOL_NEW(pool, FactKey);
    *key = (FactKey){.columns = list_new(pool),
                     .conditions = list_new(pool),
                     .mark = needs_mark(pair) ? mark_of(finder, pair) : NULL,
                     .origin = finder->rule,
                     .rules = list_new(pool)};
    List *long_texts = list_new(pool);
    const List *columns = list_concat(pool, finder->table->derived, finder->table->columns);
    EACH(Column, column, columns) {
        add_conditions(pool, key, pair, column);
        for (int i = 0; i < pair->trait_count; i++)
            if (pair->traits[i].column == column && pair->traits[i].same == SURELY_TRUE)
                list_add(column_is_long_text(column) ? long_texts : key->columns, column);
    }
    list_add_all(key->columns, long_texts);
    return key;
}

/* `a.nick != b.nick` also forbids two rows without a nick. Such corners are left to the calls: of a
 * rule's keys, only those with the fewest conditions are declared. */
static List *keys_found(const Finder *finder)
{
    List *keys = list_new(finder->layout->model->pool);
    int fewest = MOST_TRAITS;
    *finder->pair.steps_left = MOST_STEPS;
    EACH(Pair, pair, finder->found)
        fewest = MIN(fewest, list_count(key_of(finder, pair)->conditions));
    EACH(Pair, pair, finder->found) {
        FactKey *key = key_of(finder, pair);
        if (list_count(key->conditions) > fewest)
            continue;
        if ((finder->table->sig ? atoms_keep_rule : tuples_keep_rule)(finder, pair))
            list_add(key->rules, finder->rule);
        list_add(keys, key);
    }
    return keys;
}

static List *keys_of_tuples(Finder *finder)
{
    if (list_count(finder->table->columns) > MOST_TRAITS)
        return NULL;
    EACH(Column, column, finder->table->columns)
        trait_for(&finder->pair, column, NULL);
    try_tuples(finder);
    return keys_found(finder);
}

static List *keys_of_atoms(Finder *finder)
{
    Pool *pool = finder->layout->model->pool;
    Pair *pair = &finder->pair;
    formula_visit(finder->violation, POLARITY_POSITIVE, note_trait, pair);
    try_atoms(finder, *pair, 0, false);
    List *plain = keys_found(finder);
    EACH(FactKey, key, plain)
        if (list_count(key->rules) > 0)
            return plain;
    Probes probes = probes_of(finder->layout, finder->table, finder->violation);
    if (probes.count == 0)
        return plain;
    pair->probes = POOL_COPY(pool, &probes);
    pair->among[0] = pair->among[1] = probes.possible;
    *pair->steps_left = MOST_STEPS;
    finder->found = list_new(pool);
    try_situations(finder);
    return list_count(finder->found) > 0 ? keys_found(finder) : plain;
}

List *search_keys(const Layout *layout, const Rule *rule, Formula *violation, const Table *table,
                  List *marks)
{
    int steps_left = MOST_STEPS;
    Finder finder = {layout,
                     rule,
                     violation,
                     table,
                     {.layout = layout, .table = table, .steps_left = &steps_left},
                     list_new(layout->model->pool),
                     marks};
    return table->sig ? keys_of_atoms(&finder) : keys_of_tuples(&finder);
}

bool formula_implies_mark(const Layout *layout, Formula *formula, Variable *atom,
                          const Derived *mark)
{
    Pool *pool = layout->model->pool;
    const Table *table = layout_table(layout, atom->sort);
    formula = formula_unless(
        pool, formula,
        formula_substitute(pool, mark->condition, mark->atom, term_variable(pool, atom)));
    const Probes probes = probes_of(layout, table, formula);
    int steps_left = MOST_STEPS;
    Pair pair = {.layout = layout,
                 .table = table,
                 .steps_left = &steps_left,
                 .is_single = true,
                 .probes = &probes,
                 .among = {probes.possible, probes.possible}};
    formula_visit(formula, POLARITY_POSITIVE, note_trait, &pair);
    List *others = list_copy(pool, formula->summary.free);
    EACH(Variable, variable, formula->summary.free)
        if (variable->argument >= 0)
            g_ptr_array_remove(others, variable);
    return pair_satisfies(&pair, others, formula, &(PairBinding){atom, 0, -1}, 1) == SURELY_FALSE;
}

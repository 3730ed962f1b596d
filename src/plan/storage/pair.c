/* Kleene's three-valued logic. A quantifier is true if the two rows supply a witness. It is false
 * only if a column of a known row fixes its variable, since other rows could supply one too. */
#include "plan/storage/pair.h"

typedef struct Scope {
    PairBinding binding;
    const struct Scope *outer;
} Scope;

static Certainty evaluate(const Pair *pair, const Formula *formula, const Scope *scope);

static Certainty surely(bool value)
{
    return value ? SURELY_TRUE : SURELY_FALSE;
}

static Certainty negated_if(bool negated, Certainty value)
{
    return negated ? (Certainty)(SURELY_TRUE - value) : value;
}

static const PairBinding *binding_of(const Scope *scope, const Variable *variable)
{
    while (scope && scope->binding.variable != variable)
        scope = scope->outer;
    return scope ? &scope->binding : NULL;
}

/* The row whose atom the term is, or -1. */
static int row_of(const Scope *scope, const Term *term)
{
    const PairBinding *binding = binding_of(scope, term_as_variable(term));
    return binding && binding->trait < 0 ? binding->row : -1;
}

static int trait_of(const Pair *pair, const Column *column)
{
    for (int i = 0; i < pair->trait_count; i++)
        if (pair->traits[i].column == column)
            return i;
    return -1;
}

/* ---- What is known of the rows ---- */

static int probe_count(const Pair *pair)
{
    return pair->probes ? pair->probes->count : 0;
}

static Certainty answer_to(const Pair *pair, int probe, int row)
{
    Situations yes = pair->among[row] & situations_with(probe);
    return yes == 0 ? SURELY_FALSE : yes == pair->among[row] ? SURELY_TRUE : UNSURE;
}

/* Whether the row's atom is in the subset signature, or its value of the field is `within`. */
static Certainty probed(const Pair *pair, int row, const Part *part, const Sig *within)
{
    for (int i = 0; i < probe_count(pair); i++)
        if (pair->probes->items[i].part == part && pair->probes->items[i].within == within)
            return answer_to(pair, i, row);
    return UNSURE;
}

static bool probes_find_value(const Pair *pair, const Column *column, int row)
{
    for (int i = 0; i < probe_count(pair); i++)
        if (pair->probes->items[i].column == column && answer_to(pair, i, row) == SURELY_TRUE)
            return true;
    return false;
}

static bool probes_find_difference(const Pair *pair, const Column *column)
{
    for (int i = 0; i < probe_count(pair); i++)
        if (pair->probes->items[i].column == column && answer_to(pair, i, 0) != UNSURE &&
            answer_to(pair, i, 1) == negated_if(true, answer_to(pair, i, 0)))
            return true;
    return false;
}

/* Whether the probes contradict what is assumed of a column. */
static bool is_impossible(const Pair *pair)
{
    for (const Trait *trait = pair->traits; trait < pair->traits + pair->trait_count; trait++) {
        const Column *column = trait->column;
        for (int row = 0; column && row < 2; row++)
            if (trait->known[row] == ROW_EMPTY && probes_find_value(pair, column, row))
                return true;
        if (column && trait->same == SURELY_TRUE && probes_find_difference(pair, column))
            return true;
    }
    return false;
}

static Certainty has_value(const Pair *pair, const Trait *trait, int row)
{
    if (trait->known[row] == ROW_EMPTY)
        return SURELY_FALSE;
    bool filled = trait->column->not_null || trait->same != UNSURE ||
                  trait->known[row] != ROW_ANY || probes_find_value(pair, trait->column, row);
    return filled ? SURELY_TRUE : UNSURE;
}

/* Whether the row's atom is in the signature. Only the atoms of its owner have a field. */
static Certainty belongs(const Pair *pair, int row, const Sig *sig)
{
    if (!sig->parent)
        return SURELY_TRUE;
    for (const Trait *trait = pair->traits; trait < pair->traits + pair->trait_count; trait++) {
        const Column *column = trait->column;
        const Sig *other = !column           ? trait->subsignature->part->shape.columns[0]
                           : column->derived ? column->derived->listing->shape.columns[1]
                                             : column->part->shape.columns[0];
        bool inside =
            column ? has_value(pair, trait, row) == SURELY_TRUE : trait->known[row] == ROW_IN;
        bool outside = column ? column->required && trait->known[row] == ROW_EMPTY
                              : trait->known[row] == ROW_NOT_IN;
        if (inside && sig_within(other, sig))
            return SURELY_TRUE;
        if (outside && sig_within(sig, other))
            return SURELY_FALSE;
    }
    return UNSURE;
}

static Certainty equals(const Pair *pair, const PairBinding *value, const Term *term,
                        const Scope *scope)
{
    const Trait *trait = value->trait < 0 ? NULL : &pair->traits[value->trait];
    if (term->kind == TERM_NUMBER && trait && trait->has_number && trait->number == term->number) {
        RowTest known = trait->known[value->row];
        return known == ROW_EQUAL ? SURELY_TRUE : known == ROW_UNEQUAL ? SURELY_FALSE : UNSURE;
    }
    const Derived *backlink = trait ? trait->column->derived : NULL;
    if (term->kind == TERM_ATOM && backlink)
        return backlink->listing->shape.columns[0] == term->sig ? SURELY_TRUE : UNSURE;
    if (term->kind == TERM_ATOM && trait)
        return probed(pair, value->row, trait->column->part, term->sig);
    const PairBinding *other = binding_of(scope, term_as_variable(term));
    if (!other || other->trait != value->trait)
        return UNSURE;
    if (other->row == value->row)
        return SURELY_TRUE;
    return trait && !probes_find_difference(pair, trait->column) ? trait->same : SURELY_FALSE;
}

static Certainty has_tuple(const Pair *pair, const Formula *member, const Scope *scope)
{
    for (int row = 0; row < 2; row++) {
        Certainty all = SURELY_TRUE;
        for (int i = 0; i < member->term_count; i++)
            all = MIN(all, equals(pair, &(PairBinding){NULL, row, i}, member->terms[i], scope));
        if (all == SURELY_TRUE)
            return all;
    }
    return UNSURE;
}

/* NULL unless the formula is a membership that the pair's table stores. */
static const Placement *place_in_table(const Pair *pair, const Formula *formula)
{
    if (formula->kind != FORMULA_MEMBER || formula->part->relation->kind == RELATION_LOCAL)
        return NULL;
    const Placement *place = layout_place(pair->layout, formula->part);
    return place->table == pair->table ? place : NULL;
}

/* Of a membership that another table stores. */
static Certainty probe_member(const Pair *pair, const Formula *member, const Scope *scope)
{
    const Relation *relation = member->part->relation;
    const PairBinding *binding = binding_of(scope, term_as_variable(member->terms[0]));
    if (!binding)
        return UNSURE;
    if (binding->trait < 0)
        return relation->kind == RELATION_SUBSET ? probed(pair, binding->row, member->part, NULL)
                                                 : UNSURE;
    const Column *column = pair->traits[binding->trait].column;
    if (relation->kind != RELATION_EXTENT)
        return UNSURE;
    const Sig *sig = column->derived ? column->derived->listing->shape.columns[0] : column->sig;
    return sig_within(sig, relation->owner)
               ? SURELY_TRUE
               : probed(pair, binding->row, column->part, relation->owner);
}

static Certainty evaluate_member(const Pair *pair, const Formula *member, const Scope *scope)
{
    const Placement *place = place_in_table(pair, member);
    if (!place)
        return probe_member(pair, member, scope);
    if (place->kind == STORED_AS_TABLE)
        return has_tuple(pair, member, scope);
    int row = row_of(scope, member->terms[0]);
    if (row >= 0 && place->kind == STORED_AS_ATOMS)
        return belongs(pair, row, member->part->shape.columns[0]);
    int trait = row >= 0 ? trait_of(pair, place->columns[1]) : -1;
    if (trait < 0)
        return UNSURE;
    Certainty equal = equals(pair, &(PairBinding){NULL, row, trait}, member->terms[1], scope);
    return MIN(has_value(pair, &pair->traits[trait], row), equal);
}

/* ---- Quantifiers and counts ---- */

/* Binds a variable that the conjunct makes the value of a column in a known row. */
static bool is_fixed_by(const Pair *pair, const Formula *conjunct, const List *variables,
                        Scope *inner)
{
    const Placement *place = conjunct->negated ? NULL : place_in_table(pair, conjunct);
    if (!place || place->kind != STORED_AS_COLUMN)
        return false;
    const Variable *variable = term_as_variable(conjunct->terms[1]);
    inner->binding = (PairBinding){variable, row_of(inner->outer, conjunct->terms[0]),
                                   trait_of(pair, place->columns[1])};
    return inner->binding.row >= 0 && inner->binding.trait >= 0 && list_has(variables, variable) &&
           !binding_of(inner->outer, variable);
}

/* One without a value, and of the rows' own sort if there is one: that may fix the others. */
static const Variable *next_variable(const Pair *pair, const List *variables, const Scope *scope)
{
    const Variable *next = NULL;
    EACH(Variable, variable, variables)
        if (!binding_of(scope, variable) && (!next || variable->sort == pair->table->sig))
            next = variable;
    return next;
}

static bool can_take(const Pair *pair, PairBinding binding)
{
    if (binding.row == 1 && pair->is_single)
        return false;
    if (binding.trait < 0)
        return binding.variable->sort == pair->table->sig;
    const Trait *trait = &pair->traits[binding.trait];
    return trait->column && trait->column->sig->sort == binding.variable->sort &&
           has_value(pair, trait, binding.row) == SURELY_TRUE;
}

static Certainty exists(const Pair *pair, const List *variables, const Formula *body,
                        const Scope *scope)
{
    Certainty any = SURELY_FALSE;
    if (body->kind == FORMULA_OR) {
        EACH(Formula, item, body->items) {
            Certainty one = exists(pair, variables, item, scope);
            any = MAX(any, one);
        }
        return any;
    }
    Scope inner = {.outer = scope};
    if (is_fixed_by(pair, body, variables, &inner))
        return exists(pair, variables, body, &inner);
    EACH(Formula, conjunct, body->kind == FORMULA_AND ? body->items : NULL)
        if (is_fixed_by(pair, conjunct, variables, &inner))
            return exists(pair, variables, body, &inner);

    const Variable *variable = next_variable(pair, variables, scope);
    any = evaluate(pair, body, scope);
    if (!variable || any == SURELY_FALSE)
        return any;
    for (int trait = -1; trait<pair->trait_count && * pair->steps_left> 0; trait++) {
        for (int row = 0; row < 2; row++) {
            inner.binding = (PairBinding){variable, row, trait};
            if (can_take(pair, inner.binding) &&
                exists(pair, variables, body, &inner) == SURELY_TRUE)
                return SURELY_TRUE;
        }
    }
    return UNSURE;
}

/* Whether the term counts something that both rows are, or that they give two values of. */
static bool counts_both(const Pair *pair, const Term *term, const Scope *scope)
{
    if (term->kind != TERM_SUM || term->a->kind != TERM_NUMBER || term->a->number != 1)
        return false;
    EACH(Variable, variable, term->variables) {
        for (int trait = -1; trait < pair->trait_count; trait++) {
            bool both = trait < 0 || pair->traits[trait].same == SURELY_FALSE;
            for (int row = 0; both && row < 2; row++) {
                Scope inner = {{variable, row, trait}, scope};
                both = can_take(pair, inner.binding) &&
                       exists(pair, term->variables, term->body, &inner) == SURELY_TRUE;
            }
            if (both)
                return true;
        }
    }
    return false;
}

static bool is_number_below(const Term *term, int64_t limit)
{
    return term->kind == TERM_NUMBER && term->number < limit;
}

static Certainty evaluate_comparison(const Pair *pair, const Formula *formula, const Scope *scope)
{
    Comparison comparison = formula->comparison;
    for (int side = 0; side < 2; side++) {
        const Term *term = formula->terms[side], *other = formula->terms[1 - side];
        const PairBinding *value = binding_of(scope, term_as_variable(term));
        if (value && comparison <= COMPARE_UNEQUAL)
            return negated_if(comparison == COMPARE_UNEQUAL, equals(pair, value, other, scope));
        /* A count of two or more decides `2 <= n` and `n < 2`, and any comparison with less. */
        bool two_decides = comparison == (side == 1 ? COMPARE_LESS_EQUAL : COMPARE_LESS);
        if (is_number_below(other, two_decides ? 3 : 2) && counts_both(pair, term, scope))
            return surely(comparison <= COMPARE_UNEQUAL ? comparison == COMPARE_UNEQUAL
                                                        : side == 1);
    }
    return UNSURE;
}

static Certainty evaluate(const Pair *pair, const Formula *formula, const Scope *scope)
{
    if (--*pair->steps_left < 0)
        return UNSURE;
    bool is_or = formula->kind == FORMULA_OR;
    Certainty all = SURELY_TRUE;
    switch (formula->kind) {
    case FORMULA_TRUE:
    case FORMULA_FALSE:
        return surely(formula->kind == FORMULA_TRUE);
    case FORMULA_MEMBER:
        return negated_if(formula->negated, evaluate_member(pair, formula, scope));
    case FORMULA_COMPARE:
        return evaluate_comparison(pair, formula, scope);
    case FORMULA_AND:
    case FORMULA_OR:
        EACH(Formula, item, all == SURELY_FALSE ? NULL : formula->items) {
            Certainty one = negated_if(is_or, evaluate(pair, item, scope));
            all = MIN(all, one);
        }
        return negated_if(is_or, all);
    case FORMULA_EXISTS:
        return negated_if(formula->negated, exists(pair, formula->variables, formula->body, scope));
    default:
        return UNSURE;
    }
}

/* Where the rows' situations matter, it tries them one by one. */
static Certainty in_each_situation(const Pair *pair, const List *variables, const Formula *formula,
                                   const Scope *scope)
{
    if (is_impossible(pair))
        return SURELY_FALSE;
    Certainty whole = exists(pair, variables, formula, scope);
    int row = (pair->among[0] & (pair->among[0] - 1)) == 0;
    Situations left = pair->among[row];
    if (whole != UNSURE || (left & (left - 1)) == 0)
        return whole;
    bool seen[SURELY_TRUE + 1] = {false};
    for (; left != 0 && !seen[UNSURE]; left &= left - 1) {
        Pair one = *pair;
        one.among[row] = left & -left;
        if (!is_impossible(&one))
            seen[in_each_situation(&one, variables, formula, scope)] = true;
    }
    return seen[UNSURE] || (seen[SURELY_TRUE] && seen[SURELY_FALSE]) ? UNSURE
                                                                     : surely(seen[SURELY_TRUE]);
}

Certainty pair_satisfies(const Pair *pair, const List *variables, const Formula *formula,
                         const PairBinding *bindings, int binding_count)
{
    Scope scopes[2 * MOST_TRAITS];
    for (int i = 0; i < binding_count; i++)
        scopes[i] = (Scope){bindings[i], i > 0 ? &scopes[i - 1] : NULL};
    return in_each_situation(pair, variables, formula,
                             binding_count > 0 ? &scopes[binding_count - 1] : NULL);
}

/* Terms as SQL values: checked arithmetic, counts, sums, least and greatest values. */
#include "emit/sql/translator.h"
#include "normal/match.h"

#include <string.h>

static const char *atom_sql(Block *outer, const Sig *singleton)
{
    Translator *translator = outer->translator;
    Pool *pool = outer->pool;
    const Placement *place =
        layout_place(translator->target->layout, list_at(singleton->extent->parts, 0));
    const Table *table = place->table;
    Block *block = block_new(translator, NULL);
    const char *alias =
        block_join(block, identifier_sql(translator, table->name), singleton->name)->alias;
    /* Names have an index. Only an atom of a subsignature may go by another one. */
    if (list_count(singleton->children) == 0) {
        const char *name = sql_string(pool, translator->target->dialect, singleton->name);
        block_require(block, NULL,
                      pool_printf(pool, "%s.%s = %s", alias,
                                  identifier_sql(translator, table->atom_name->name), name));
    } else if (place->tags) {
        block_require(block, NULL, tag_sql(translator, place, alias));
    }
    /* No atom has the id 0. It stands for one that another writer has deleted. */
    const char *id = pool_printf(pool, "COALESCE(MIN(%s.%s), 0)", alias,
                                 identifier_sql(translator, table->id->name));
    return parenthesized(pool, block_select(block, id));
}

static bool is_arithmetic(const Term *term)
{
    return term->kind >= TERM_ADD && term->kind <= TERM_REMAINDER;
}

static const char *arithmetic_sql(Block *block, const Term *term)
{
    const Spelling *spelling = block->translator->spelling;
    const char *formats[] = {spelling->add, spelling->subtract, spelling->multiply,
                             spelling->divide, spelling->remainder};
    const char *left = term_sql(block, term->a);
    const char *right = term_sql(block, term->b);
    bool constant = is_number_literal(left) && is_number_literal(right);
    if (!is_arithmetic(term->a) && !is_arithmetic(term->b))
        left = typed_sql(block->translator, term->sort, left);
    if (constant)
        left = spell(block->pool, spelling->delay, left, NULL);
    if (term->kind >= TERM_DIVIDE && !(term->b->kind == TERM_NUMBER && term->b->number != 0))
        right = spell(block->pool, spelling->divisor, right, NULL);
    if (term->kind == TERM_SUBTRACT && term->b->kind == TERM_NUMBER && term->b->number != INT64_MIN)
        return spell(block->pool, spelling->subtract_number, left, right);
    return spell(block->pool, formats[term->kind - TERM_ADD], left, right);
}

/* ---- Aggregates ---- */

static bool is_count(const Term *term)
{
    return term->kind == TERM_SUM && term->a->kind == TERM_NUMBER && term->a->number == 1;
}

/* What one row contributes. */
static const char *item_sql(Block *block, Term *term)
{
    if (term->kind == TERM_SUM)
        return term_sql(block, term->a);
    return block_value(block, list_at(term->variables, 0));
}

/* SQL gives an aggregate to an outer query if its operand uses only that one's columns.
 * SQLite would fold IS NOT NULL away before it looks. */
static const char *anchored(const Block *block, const char *sql)
{
    if (is_number_literal(sql) || block_mentioned(block, sql) || !block->anchor)
        return sql;
    return pool_printf(block->pool, "CASE WHEN %s = %s THEN %s END", block->anchor, block->anchor,
                       sql);
}

/* The aggregate function, whose value may be NULL or too wide. */
static const char *function_sql(Block *block, Term *term)
{
    if (is_count(term))
        return "COUNT(*)";
    const char *item = anchored(block, item_sql(block, term));
    if (term->kind == TERM_SUM)
        return spell(block->pool, block->translator->spelling->sum, item, NULL);
    return pool_printf(block->pool, "%s(%s)", term->kind == TERM_MIN ? "MIN" : "MAX", item);
}

static const char *or_zero(Pool *pool, const char *sql)
{
    return pool_printf(pool, "COALESCE(%s, 0)", sql);
}

static const char *finished(const Block *block, const Term *term, const char *function)
{
    if (term->kind == TERM_SUM && !is_count(term))
        return spell(block->pool, block->translator->spelling->narrow, function, NULL);
    return or_zero(block->pool, function);
}

static const char *over_rows(Block *block, Term *term)
{
    const char *function = function_sql(block, term);
    const char *column = is_count(term) ? function : finished(block, term, function);
    return parenthesized(block->pool, block_select(block, column));
}

/* For a block with at most one row. */
static const char *over_one_row(Block *block, Term *term)
{
    Pool *pool = block->pool;
    const char *item = item_sql(block, term);
    if (list_count(block->joins) > 0)
        return or_zero(pool, parenthesized(pool, block_select(block, item)));
    List *conditions = block_conditions(block);
    if (list_count(conditions) == 0)
        return item;
    const char *condition = connected(pool, conditions, "AND");
    if (strcmp(condition, pool_printf(pool, "%s IS NOT NULL", item)) == 0)
        return or_zero(pool, item);
    return pool_printf(pool, "CASE WHEN %s THEN %s ELSE 0 END", condition, item);
}

/* Whether one membership or closure of the body ranges all the keys, so that there are no more
 * groups than it has tuples. */
static bool groups_are_few(Pool *pool, Formula *body, const List *keys)
{
    if (body->kind == FORMULA_EXISTS && !body->negated)
        return groups_are_few(pool, body->body, keys);
    if (body->kind == FORMULA_AND)
        EACH(Formula, item, body->items)
            if (groups_are_few(pool, item, keys))
                return true;
    return (body->kind == FORMULA_MEMBER || body->kind == FORMULA_REACH) &&
           all_in(keys, ranged_by(pool, body, NULL));
}

/* Joins the aggregate for all keys at once to the outermost block, which the statement runs only
 * once. NULL where that is not possible, or not worth it. */
static const char *grouped_sql(Block *outer, Term *term)
{
    Translator *translator = outer->translator;
    Pool *pool = outer->pool;
    const List *keys = term->summary.free;
    Block *root = outer;
    while (root->outer)
        root = root->outer;
    if (!translator->target->bulk || !translator->spelling->grouped_sums ||
        list_count(root->joins) == 0 || list_count(keys) == 0 || block_risks(root, keys) ||
        formula_is_risky(translator, term->body) ||
        (term->kind == TERM_SUM && term_is_risky(translator, term->a)) ||
        !groups_are_few(pool, term->body, keys))
        return NULL;
    EACH(Variable, key, keys)
        if (!block_binding(root, key))
            return NULL;

    List *variables = list_copy(pool, keys);
    list_add_all(variables, term->variables);
    Translator trial = *translator;
    List *branches = order_branches(&trial, term->body, NULL, variables);
    if (list_count(branches) != 1)
        return NULL;
    Block *block = NULL;
    if (steps_determined(translator, list_at(branches, 0), variables)) {
        block = block_of(translator, NULL, list_at(branches, 0));
    } else {
        block = block_new(translator, NULL);
        join_formula(block, term->body, variables);
    }

    List *columns = list_new(pool);
    List *positions = list_new(pool);
    EACH(Variable, key, keys) {
        int position = list_count(columns) + 1;
        list_add(columns, pool_printf(pool, "%s AS c%d", column_sql(block, key), position));
        list_add(positions, sql_number(pool, position));
    }
    list_add(columns, pool_printf(pool, "%s AS total", function_sql(block, term)));
    const char *select =
        pool_printf(pool, "%s\nGROUP BY %s", block_select(block, join_strings(pool, columns, ", ")),
                    join_strings(pool, positions, ", "));
    Join *join = block_join(root, parenthesized(pool, select), "g");
    join->optional = true;
    for (int i = 0; i < list_count(keys); i++)
        list_add(join->conditions, pool_printf(pool, "%s.c%d = %s", join->alias, i + 1,
                                               block_value(root, list_at(keys, i))));
    return finished(root, term, pool_printf(pool, "%s.total", join->alias));
}

static const char *aggregate_sql(Block *outer, Term *term)
{
    Translator *translator = outer->translator;
    Pool *pool = outer->pool;
    List *given = block_known(outer, term->summary.free);
    List *branches = order_branches(translator, term->body, given, term->variables);
    if (list_count(branches) == 0)
        return "0";
    List *steps = list_count(branches) == 1 ? list_at(branches, 0) : NULL;
    if (steps && steps_determined(translator, steps, given))
        return over_one_row(block_of(translator, outer, steps), term);

    const char *grouped = grouped_sql(outer, term);
    if (grouped)
        return grouped;
    if (steps && is_count(term) && list_count(term->variables) == 1)
        steps = with_subqueries_joined(translator, steps, given, term->variables);
    list_add_all(given, term->variables);
    if (steps && (term->kind != TERM_SUM || steps_determined(translator, steps, given)))
        return over_rows(block_of(translator, outer, steps), term);
    if (steps && is_count(term) && list_count(term->variables) == 1) {
        Block *block = block_of(translator, outer, steps);
        const char *item = anchored(block, block_value(block, list_at(term->variables, 0)));
        return parenthesized(pool,
                             block_select(block, pool_printf(pool, "COUNT(DISTINCT %s)", item)));
    }
    Block *block = block_new(translator, outer);
    join_formula(block, term->body, term->variables);
    return over_rows(block, term);
}

/* `c implies x else y` comes as the sum of x where c holds and y where it does not. */
static bool is_choice(Pool *pool, const Term *term)
{
    return term->kind == TERM_ADD && term->a->kind == TERM_SUM && term->b->kind == TERM_SUM &&
           list_count(term->a->variables) + list_count(term->b->variables) == 0 &&
           formula_same(formula_not(pool, term->a->body), term->b->body);
}

static const char *choice_sql(Block *block, const Term *term)
{
    const char *condition = condition_sql(block, term->a->body);
    const char *value = term_sql(block, term->a->a), *otherwise = term_sql(block, term->b->a);
    return typed_sql(
        block->translator, term->sort,
        pool_printf(block->pool, "CASE WHEN %s THEN %s ELSE %s END", condition, value, otherwise));
}

const char *term_sql(Block *block, Term *term)
{
    switch (term->kind) {
    case TERM_VARIABLE:
        return block_value(block, term->variable);
    case TERM_NUMBER:
        return sql_number(block->pool, term->number);
    case TERM_STRING:
        return sql_string(block->pool, block->translator->target->dialect, term->text);
    case TERM_ATOM:
        return atom_sql(block, term->sig);
    case TERM_SUM:
    case TERM_MIN:
    case TERM_MAX:
        return aggregate_sql(block, term);
    default:
        return (is_choice(block->pool, term) ? choice_sql : arithmetic_sql)(block, term);
    }
}

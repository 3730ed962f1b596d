/* Memberships as joins, and formulas as conditions.
 *
 * No variable is ever NULL in a row that passes its block, and every condition on a column that
 * may be NULL stands beside one that rules NULL out, or else where NULL counts as false. */
#include "emit/sql/translator.h"

#include <string.h>

static const char *equation(Pool *pool, const char *left, const char *right)
{
    return pool_printf(pool, "%s = %s", left, right);
}

/* ---- Joins ---- */

/* What one column must equal. It is worked out before the column's table is joined. */
typedef struct {
    Term *term;
    const char *sql;     /* NULL if the term is a variable without a value */
    const char *guarded; /* NULL unless it is risky */
} Operand;

static Operand operand_of(Block *block, Term *term)
{
    Operand operand = {.term = term};
    if (term->kind == TERM_VARIABLE && !block_value(block, term->variable))
        return operand;
    operand.sql = term_sql(block, term);
    if (term_is_risky(block->translator, term) || block_risks(block, term->summary.free))
        operand.guarded = block_guarded(block, operand.sql);
    return operand;
}

/* Makes the column equal the operand. Returns the binding, if that gave a variable its value. */
static Binding *match(Block *block, Join *join, const char *column, Operand operand)
{
    Pool *pool = block->pool;
    if (operand.guarded) {
        list_add(block->risky, equation(pool, column, operand.sql));
        if (join)
            list_add(join->conditions, equation(pool, column, operand.guarded));
        else
            block->risky_untested = true;
        return NULL;
    }
    const char *value = operand.sql ? operand.sql : block_value(block, operand.term->variable);
    if (!value)
        return block_bind(block, operand.term->variable, column);
    if (strcmp(column, value) != 0)
        block_require(block, join, equation(pool, column, value));
    return NULL;
}

void join_terms(Block *block, const char *table, const char *hint, const List *columns,
                const List *terms)
{
    int count = list_count(terms);
    Operand *operands = POOL_ARRAY(block->pool, Operand, count + 1);
    for (int i = 0; i < count; i++)
        operands[i] = operand_of(block, list_at(terms, i));
    Join *join = block_join(block, table, hint);
    for (int i = 0; i < count; i++) {
        const char *column =
            pool_printf(block->pool, "%s.%s", join->alias, (char *)list_at(columns, i));
        match(block, join, column, operands[i]);
        if (!block->anchor)
            block->anchor = column;
    }
}

static void join_numbered(Block *block, const char *table, const char *hint, const List *terms)
{
    List *columns = list_new(block->pool);
    for (int i = 1; i <= list_count(terms); i++)
        list_add(columns, pool_printf(block->pool, "c%d", i));
    join_terms(block, table, hint, columns, terms);
}

void join_select(Block *block, const char *select, const List *variables)
{
    Pool *pool = block->pool;
    List *terms = list_new(pool);
    EACH(Variable, variable, variables)
        list_add(terms, term_variable(pool, variable));
    if (list_count(terms) == 0) /* then its one column holds 1 */
        list_add(terms, term_number(pool, block->translator->target->layout->model->integers, 1));
    join_numbered(block, parenthesized(pool, select), "t", terms);
}

void join_formula(Block *block, Formula *formula, const List *wanted)
{
    Translator *translator = block->translator;
    /* A table cannot see the others of its own block. */
    bool correlated = translator->spelling->correlated_tables && list_count(block->bindings) == 0 &&
                      list_count(block->safe) == 0 && list_count(block->risky) == 0;
    List *variables = list_copy(block->pool, wanted);
    EACH(Variable, variable, formula->summary.free)
        if (!argument_sql(translator, variable) && !(correlated && block_value(block, variable)))
            list_add_new(variables, variable);
    const char *select =
        correlated
            ? bindings_sql(translator, block->outer, formula, variables)
            : bindings_sql(translator, NULL, block_lift(block, formula, variables), variables);
    join_select(block, select, variables);
}

static const char *supplied_table(const Translator *translator, const Formula *member)
{
    const SqlTarget *target = translator->target;
    return target->relation ? target->relation(target->data, member->part, member->view) : NULL;
}

const Placement *stored_place(const Translator *translator, const Formula *member)
{
    if (member->part->relation->kind == RELATION_LOCAL || member->view > VIEW_AFTER ||
        supplied_table(translator, member))
        return NULL;
    return layout_place(translator->target->layout, member->part);
}

static void join_supplied(Block *block, const Formula *member)
{
    const char *name = member->part->relation->name;
    const char *table = supplied_table(block->translator, member);
    if (!table) {
        block->translator->fault = pool_printf(block->pool, "'%s' is not a stored relation", name);
        table = name;
    }
    List *terms = list_new(block->pool);
    for (int i = 0; i < member->term_count; i++)
        list_add(terms, member->terms[i]);
    join_numbered(block, table, name, terms);
}

static const char *column_of(const Translator *translator, const char *alias, const Column *column)
{
    return pool_printf(translator->pool, "%s.%s", alias, identifier_sql(translator, column->name));
}

const char *tag_sql(const Translator *translator, const Placement *place, const char *alias)
{
    Pool *pool = translator->pool;
    List *tags = list_new(pool);
    EACH(Sig, sig, place->tags)
        list_add(tags, sql_string(pool, translator->target->dialect, sig->name));
    if (list_count(tags) == 0)
        return SQL_FALSE;
    const char *column = column_of(translator, alias, place->table->tag);
    if (list_count(tags) == 1)
        return equation(pool, column, list_at(tags, 0));
    return pool_printf(pool, "%s IN (%s)", column, join_strings(pool, tags, ", "));
}

/* A membership of a top-level signature that a foreign key already promises. */
static bool is_implied(const Block *block, const Placement *place, const Term *term)
{
    if (place->kind != STORED_AS_ATOMS || place->tags || term->kind != TERM_VARIABLE)
        return false;
    const Binding *binding = block_binding(block, term->variable);
    return binding && binding->referenced;
}

static void match_column(Block *block, Join *join, const char *alias, const Column *column,
                         Operand operand)
{
    const char *sql = column_of(block->translator, alias, column);
    const char *present = pool_printf(block->pool, "%s IS NOT NULL", sql);
    if (column->kind == COLUMN_VALUE && !(join && operand.sql)) {
        if (column->not_null)
            list_add(block->declared, present);
        else
            block_require(block, NULL, present);
    }
    Binding *binding = match(block, join, sql, operand);
    if (binding)
        binding->referenced = true;
    if (join && !block->anchor)
        block->anchor = sql;
}

/* All that a signature's table holds of one atom is read through one alias. */
static void join_member(Block *block, const Formula *member)
{
    Translator *translator = block->translator;
    const Placement *place = stored_place(translator, member);
    if (!place) {
        join_supplied(block, member);
        return;
    }
    if (is_implied(block, place, member->terms[0]))
        return;
    Operand operands[MAX_ARITY] = {0};
    for (int i = 0; i < member->term_count; i++)
        operands[i] = operand_of(block, member->terms[i]);

    const Table *table = place->table;
    bool of_atoms = place->kind != STORED_AS_TABLE;
    const char *owner = of_atoms && !operands[0].guarded ? operands[0].sql : NULL;
    const char *alias = owner ? block_row(block, table, owner) : NULL;
    Join *join = NULL;
    if (!alias) {
        const char *hint = table->sig ? table->sig->name : member->part->relation->label;
        join = block_join(block, identifier_sql(translator, table->name), hint);
        alias = join->alias;
        if (of_atoms)
            block_note_row(block, table, column_of(translator, alias, table->id), alias);
        if (owner)
            block_note_row(block, table, owner, alias);
    }
    for (int i = join ? 0 : 1; i < member->term_count; i++)
        match_column(block, join, alias, place->columns[i], operands[i]);
    if (place->tags)
        block_require(block, NULL, tag_sql(translator, place, alias));
}

/* ---- Steps ---- */

static bool is_risky_here(const Block *block, const Formula *formula)
{
    return formula_is_risky(block->translator, formula) ||
           block_risks(block, formula->summary.free);
}

/* That a tuple is missing, as a LEFT JOIN that finds no row. NULL where NOT EXISTS is as good. */
static const char *anti_join(Block *block, Formula *formula)
{
    Translator *translator = block->translator;
    if (!translator->target->bulk || !translator->spelling->outer_anti_joins || block->outer ||
        list_count(block->joins) == 0 || formula->kind != FORMULA_MEMBER ||
        is_risky_here(block, formula))
        return NULL;
    Block *inner = block_new(translator, block);
    join_member(inner, formula);
    if (list_count(inner->joins) == 0)
        return NULL;
    block_join_optionally(block, inner);
    return pool_printf(block->pool, "%s IS NULL", inner->anchor);
}

static void take_step(Block *block, const Step *step)
{
    Formula *formula = step->formula;
    switch (step->kind) {
    case STEP_TEST: {
        const char *condition = anti_join(block, formula);
        if (!condition)
            condition = condition_sql(block, formula);
        if (is_risky_here(block, formula)) {
            list_add(block->risky, condition);
            block->risky_untested = true;
        } else if (strcmp(condition, SQL_TRUE) != 0) {
            block_require(block, NULL, condition);
        }
        break;
    }
    case STEP_EQUATION: {
        bool risky = is_risky_here(block, formula);
        block_bind(block, step->variable, term_sql(block, step->value))->risky = risky;
        break;
    }
    case STEP_MEMBER:
        join_member(block, formula);
        break;
    case STEP_CLOSURE:
        join_closure(block, formula);
        break;
    case STEP_TABLE:
        join_formula(block, formula, NULL);
        break;
    }
    list_add(block->facts, step);
}

void block_take(Block *block, const List *steps)
{
    EACH(Step, step, steps)
        take_step(block, step);
}

Block *block_of(Translator *translator, Block *outer, const List *steps)
{
    Block *block = block_new(translator, outer);
    block_take(block, steps);
    return block;
}

/* ---- Conditions ---- */

static const char *negation(Pool *pool, const List *conditions)
{
    static const char present[] = " IS NOT NULL";
    const char *text = connected(pool, conditions, "AND");
    if (list_count(conditions) > 1)
        return pool_printf(pool, "NOT %s", text);
    if (g_str_has_prefix(text, "NOT EXISTS ("))
        return text + strlen("NOT ");
    int column_length = (int)strcspn(text, " ");
    if (strcmp(text + column_length, present) == 0)
        return pool_printf(pool, "%.*s IS NULL", column_length, text);
    return pool_printf(pool, "NOT (%s)", text);
}

/* Whether the block has a row. One that reads only the rows of outer blocks needs no subquery. */
static const char *has_row(const Block *block, bool negated)
{
    Pool *pool = block->pool;
    if (block_is_empty(block))
        return negated ? SQL_TRUE : SQL_FALSE;
    if (list_count(block->joins) > 0)
        return pool_printf(pool, "%sEXISTS %s", negated ? "NOT " : "",
                           parenthesized(pool, block_select(block, "1")));
    List *conditions = block_conditions(block);
    if (list_count(conditions) == 0)
        conditions = block->declared;
    if (list_count(conditions) == 0)
        return negated ? SQL_FALSE : SQL_TRUE;
    return negated ? negation(pool, conditions) : connected(pool, conditions, "AND");
}

static const char *search_sql(Block *block, Formula *formula, bool negated)
{
    Pool *pool = block->pool;
    List *known = block_known(block, formula->summary.free);
    List *branches = order_branches(block->translator, formula, known, NULL);
    List *conditions = list_new(pool);
    EACH(List, steps, branches)
        list_add(conditions, has_row(block_of(block->translator, block, steps), negated));
    if (list_count(conditions) == 0)
        return negated ? SQL_TRUE : SQL_FALSE;
    return connected(pool, conditions, negated ? "AND" : "OR");
}

static const char *comparison_sql(Block *block, const Formula *formula)
{
    static const char *const operators[] = {[COMPARE_EQUAL] = "=",
                                            [COMPARE_UNEQUAL] = "<>",
                                            [COMPARE_LESS] = "<",
                                            [COMPARE_LESS_EQUAL] = "<="};
    const char *left = term_sql(block, formula->terms[0]);
    const char *right = term_sql(block, formula->terms[1]);
    if (strcmp(left, right) == 0 && !is_risky_here(block, formula))
        return formula->comparison == COMPARE_EQUAL || formula->comparison == COMPARE_LESS_EQUAL
                   ? SQL_TRUE
                   : SQL_FALSE;
    if (is_number_literal(left) && is_number_literal(right) && formula->comparison < COMPARE_LESS)
        return formula->comparison == COMPARE_UNEQUAL ? SQL_TRUE : SQL_FALSE;
    return pool_printf(block->pool, "%s %s %s", left, operators[formula->comparison], right);
}

/* An alternative that can fail is tested only if the safe ones, and those before it, are false. */
static const char *alternatives_sql(Block *block, const Formula *formula)
{
    List *safe = list_new(block->pool);
    List *risky = list_new(block->pool);
    EACH(Formula, item, formula->items)
        list_add(is_risky_here(block, item) ? risky : safe, condition_sql(block, item));
    if (list_count(risky) == 0)
        return connected(block->pool, safe, "OR");

    GString *out = pool_string(block->pool);
    if (list_count(safe) > 0)
        g_ptr_array_insert(risky, 0, (void *)connected(block->pool, safe, "OR"));
    EACH(char, condition, risky)
        g_string_append_printf(out, "%sWHEN %s THEN 1", out->len ? "\n" : "", condition);
    return pool_printf(block->pool, "CASE %s ELSE 0 END = 1",
                       indented(block->pool, out->str, "     "));
}

const char *condition_sql(Block *block, Formula *formula)
{
    switch (formula->kind) {
    case FORMULA_TRUE:
        return SQL_TRUE;
    case FORMULA_FALSE:
        return SQL_FALSE;
    case FORMULA_COMPARE:
        return comparison_sql(block, formula);
    case FORMULA_OR:
        return alternatives_sql(block, formula);
    case FORMULA_EXISTS:
        return search_sql(block, formula->body, formula->negated);
    default:
        return search_sql(block, formula->negated ? formula_not(block->pool, formula) : formula,
                          formula->negated);
    }
}

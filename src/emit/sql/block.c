/* One SELECT under construction: its tables, its conditions and the values of its variables. */
#include "emit/sql/translator.h"

#include <string.h>

enum {
    MAX_TABLES = 5000 /* in one statement, since lifting copies steps */
};

typedef struct {
    const Table *table;
    const char *id;
    const char *alias;
} Row;

Block *block_new(Translator *translator, Block *outer)
{
    Pool *pool = translator->pool;
    Block *block = POOL_NEW(pool, Block);
    *block = (Block){.translator = translator,
                     .pool = pool,
                     .outer = outer,
                     .bindings = list_new(pool),
                     .rows = list_new(pool),
                     .joins = list_new(pool),
                     .where = list_new(pool),
                     .safe = list_new(pool),
                     .risky = list_new(pool),
                     .declared = list_new(pool),
                     .facts = list_new(pool)};
    return block;
}

/* ---- Variables ---- */

const char *argument_sql(const Translator *translator, const Variable *variable)
{
    const char *const *arguments = translator->target->arguments;
    return arguments && variable->argument >= 0 ? arguments[variable->argument] : NULL;
}

Binding *block_binding(const Block *block, const Variable *variable)
{
    EACH(Binding, binding, block->bindings)
        if (binding->variable == variable)
            return binding;
    return NULL;
}

const char *block_value(const Block *block, const Variable *variable)
{
    const char *argument = argument_sql(block->translator, variable);
    for (; block; block = block->outer) {
        const Binding *binding = block_binding(block, variable);
        if (binding)
            return binding->sql;
    }
    return argument;
}

Binding *block_bind(Block *block, Variable *variable, const char *sql)
{
    Binding *binding = POOL_NEW(block->pool, Binding);
    *binding = (Binding){.variable = variable, .sql = sql};
    list_add(block->bindings, binding);
    return binding;
}

List *block_known(const Block *block, const List *variables)
{
    List *known = list_new(block->pool);
    EACH(Variable, variable, variables)
        if (block_value(block, variable))
            list_add(known, variable);
    return known;
}

bool block_risks(const Block *block, const List *variables)
{
    EACH(Binding, binding, block->bindings)
        if (binding->risky && list_has(variables, binding->variable))
            return true;
    return false;
}

/* ---- Tables and conditions ---- */

/* In ON DUPLICATE KEY UPDATE, an alias would be confused with a table of the same name. */
static const char *new_alias(Translator *translator, int letter)
{
    const char *alias = pool_printf(translator->pool, "%c%d", letter, ++translator->aliases);
    EACH(Table, table, translator->target->layout->tables)
        if (strcmp(table->name, alias) == 0)
            return new_alias(translator, letter);
    return alias;
}

Join *block_join(Block *block, const char *table, const char *hint)
{
    Translator *translator = block->translator;
    if (++translator->tables > MAX_TABLES)
        translator->fault =
            pool_printf(block->pool, "the expression needs more than %d joins", MAX_TABLES);
    Join *join = POOL_NEW(block->pool, Join);
    int letter = g_ascii_isalpha(*hint) ? g_ascii_tolower(*hint) : 't';
    join->alias = new_alias(translator, letter);
    join->table = pool_printf(block->pool, "%s %s", table, join->alias);
    join->conditions = list_new(block->pool);
    list_add(block->joins, join);
    return join;
}

void block_join_optionally(Block *block, const Block *inner)
{
    EACH(Join, join, inner->joins) {
        join->conditions = block_conditions(inner);
        join->optional = true;
        list_add(block->joins, join);
    }
}

const char *block_row(const Block *block, const Table *table, const char *id)
{
    for (; block; block = block->outer)
        EACH(Row, row, block->rows)
            if (row->table == table && strcmp(row->id, id) == 0)
                return row->alias;
    return NULL;
}

void block_note_row(Block *block, const Table *table, const char *id, const char *alias)
{
    Row *row = POOL_NEW(block->pool, Row);
    *row = (Row){table, id, alias};
    list_add(block->rows, row);
}

void block_require(Block *block, Join *join, const char *condition)
{
    if (g_ptr_array_find_with_equal_func(block->safe, condition, g_str_equal, NULL))
        return;
    list_add(join ? join->conditions : block->where, condition);
    list_add(block->safe, condition);
}

static const char *when(Pool *pool, const char *condition, const char *value, const char *otherwise)
{
    if (strlen(condition) + strlen(value) < LINE_WIDTH / 2)
        return pool_printf(pool, "CASE WHEN %s THEN %s%s END", condition, value, otherwise);
    return pool_printf(pool, "CASE WHEN %s\n    THEN %s%s END", indented(pool, condition, "    "),
                       indented(pool, value, "    "), otherwise);
}

/* `sql` under the safe conditions and the first `count` risky ones. */
static const char *guarded(const Block *block, int count, const char *sql, const char *otherwise)
{
    while (count-- > 0)
        sql = when(block->pool, list_at(block->risky, count), sql, otherwise);
    if (list_count(block->safe) == 0)
        return sql;
    return when(block->pool, connected(block->pool, block->safe, "AND"), sql, otherwise);
}

const char *block_guarded(const Block *block, const char *sql)
{
    return guarded(block, list_count(block->risky), sql, "");
}

bool block_mentioned(const Block *block, const char *sql)
{
    bool in_literal = false;
    for (const char *at = sql; *at; at++) {
        in_literal ^= *at == '\'';
        if (in_literal || (at > sql && g_ascii_isalnum(at[-1])))
            continue;
        EACH(Join, join, block->joins)
            if (g_str_has_prefix(at, join->alias) && at[strlen(join->alias)] == '.')
                return true;
    }
    return false;
}

bool block_is_empty(const Block *block)
{
    return g_ptr_array_find_with_equal_func(block->safe, SQL_FALSE, g_str_equal, NULL);
}

List *block_conditions(const Block *block)
{
    List *conditions = list_new(block->pool);
    if (list_count(block->joins) > 0)
        list_add_all(conditions, ((Join *)list_at(block->joins, 0))->conditions);
    list_add_all(conditions, block->where);
    if (block->risky_untested) {
        int last = list_count(block->risky) - 1;
        list_add(conditions, guarded(block, last, list_at(block->risky, last), " ELSE " SQL_FALSE));
    }
    return conditions;
}

static void append_join(GString *out, const Block *block, const Join *join)
{
    Pool *pool = block->pool;
    if (list_count(join->conditions) == 0) {
        /* SQLite would take CROSS JOIN as an order to keep the tables in this order. */
        bool plain = block->translator->target->dialect == DIALECT_SQLITE;
        g_string_append_printf(out, "\n%sJOIN %s", plain ? "" : "CROSS ", join->table);
        return;
    }
    const char *on = join_strings(pool, join->conditions, " AND ");
    if (strlen(on) > LINE_WIDTH * 2 / 3)
        on = join_strings(pool, join->conditions, "\nAND ");
    const Spelling *spelling = block->translator->spelling;
    bool many = spelling->planned_joins > 0 && list_count(block->joins) > spelling->planned_joins;
    const char *word = block->in_order || many ? spelling->ordered_join : "JOIN";
    g_string_append_printf(out, "\n%s %s ON %s", join->optional ? "LEFT JOIN" : word, join->table,
                           indented(pool, on, "  "));
}

const char *block_select(const Block *block, const char *columns)
{
    Pool *pool = block->pool;
    GString *out = pool_string(pool);
    List *conditions = block_conditions(block);
    g_string_append_printf(out, "SELECT %s", indented(pool, columns, "    "));
    EACH(Join, join, block->joins) {
        if (join == list_at(block->joins, 0))
            g_string_append_printf(out, "\nFROM %s", join->table);
        else
            append_join(out, block, join);
    }
    if (list_count(conditions) == 0)
        return out->str;
    if (list_count(block->joins) == 0)
        g_string_append(out, block->translator->spelling->no_table);
    g_string_append_printf(out, "\nWHERE %s",
                           indented(pool, join_strings(pool, conditions, "\nAND "), "  "));
    return out->str;
}

/* ---- Lifting ---- */

static bool shares_a_variable(const Block *block, const Formula *fact, const List *variables)
{
    EACH(Variable, variable, fact->summary.free)
        if (list_has(variables, variable) && !argument_sql(block->translator, variable))
            return true;
    return false;
}

/* The steps of the outermost block first. Costly tests narrow too little to be worth repeating. */
static void collect_facts(const Block *block, bool whole, List *facts)
{
    if (block->outer)
        collect_facts(block->outer, whole, facts);
    EACH(Step, step, block->facts)
        if (whole || step->kind != STEP_TEST || !step->formula->summary.costly)
            list_add(facts, step->formula);
}

Formula *block_context(const Block *block, const List *variables, bool whole)
{
    Pool *pool = block->pool;
    List *facts = list_new(pool);
    collect_facts(block, whole, facts);

    List *reached = list_copy(pool, variables);
    List *taken = list_new(pool);
    for (int before = -1; before != list_count(taken);) {
        before = list_count(taken);
        EACH(Formula, fact, facts)
            if ((whole || shares_a_variable(block, fact, reached)) && list_add_new(taken, fact))
                EACH(Variable, variable, fact->summary.free)
                    list_add_new(reached, variable);
    }

    List *in_order = list_new(pool);
    EACH(Formula, fact, facts)
        if (list_has(taken, fact))
            list_add(in_order, fact);
    Formula *context = formula_join(pool, FORMULA_AND, in_order);
    if (!whole && formula_is_risky(block->translator, context))
        return block_context(block, variables, true);

    List *others = list_new(pool);
    EACH(Variable, variable, reached)
        if (!list_has(variables, variable) && !argument_sql(block->translator, variable))
            list_add(others, variable);
    return formula_apart(pool, formula_exists(pool, others, context));
}

Formula *block_lift(const Block *block, Formula *formula, const List *variables)
{
    Pool *pool = block->pool;
    List *known = block_known(block, variables);
    List *arguments = block_known(block_new(block->translator, NULL), formula->summary.free);
    List *ranged = ranged_by(pool, formula, arguments);
    bool risky = formula_is_risky(block->translator, formula);
    if (!risky && all_in(known, ranged))
        return formula;
    return formula_and(pool, formula, block_context(block, known, risky));
}

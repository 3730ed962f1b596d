/* The DELETEs of tuples and of atoms. */
#include "emit/direct/builder.h"
#include "normal/match.h"

static bool is_own_member(const Formula *formula, const Part *part, const Rows *rows)
{
    if (formula->kind != FORMULA_MEMBER || formula->negated || formula->part != part)
        return false;
    for (int i = 0; i < formula->term_count; i++)
        if (!term_same(formula->terms[i], rows->terms[i]))
            return false;
    return true;
}

static bool uses_any(const Summary *summary, const List *variables)
{
    EACH(Variable, variable, summary->free)
        if (list_has(variables, variable))
            return true;
    return false;
}

/* For rows that are all those with given values in some columns, the condition on scalars under
 * which they go; otherwise NULL. */
static Formula *pattern_condition(const Builder *b, const Part *part, const Rows *rows)
{
    List *open = list_copy(b->pool, rows->variables), *rest = list_new(b->pool);
    for (int i = 0; i < part->shape.arity; i++)
        if (!g_ptr_array_remove(open, term_as_variable(rows->terms[i])) &&
            uses_any(&rows->terms[i]->summary, rows->variables))
            return NULL;
    List *conjuncts = formula_conjuncts(b->pool, rows->formula);
    EACH(Formula, conjunct, conjuncts)
        if (!is_own_member(conjunct, part, rows))
            list_add(rest, conjunct);
    Formula *condition = formula_join(b->pool, FORMULA_AND, rest);
    bool whole = !layout_place(b->layout, part)->tags;
    return whole && list_count(open) == 0 && !uses_any(&condition->summary, rows->variables)
               ? condition
               : NULL;
}

static void delete_pattern(Builder *b, const DirectStep *step, const Rows *rows)
{
    Pool *pool = b->pool;
    const Placement *place = layout_place(b->layout, step->part);
    const char *table = quoted_name(b, place->table->name);
    List *conditions = list_new(pool);
    Formula *condition = pattern_condition(b, step->part, rows);
    List *outer = open_if_formula(b, condition);
    for (int i = 0; i < step->part->shape.arity; i++)
        if (!list_has(rows->variables, term_as_variable(rows->terms[i])))
            list_add(conditions,
                     pool_printf(pool, "%s.%s = %s", table, quoted_name(b, place->columns[i]->name),
                                 read_ahead(b, place->table, rows->terms[i]->sort,
                                            (i == 0 ? gated_key : value_of)(b, rows->terms[i]))));
    add_write_after_reads(b, pool_printf(pool, "DELETE FROM %s%s%s", table,
                                         list_count(conditions) ? "\nWHERE " : "",
                                         join_strings(pool, conditions, "\n  AND ")));
    add_report_of_write(b, step);
    b->out = outer;
}

static void delete_selected(Builder *b, const DirectStep *step)
{
    Pool *pool = b->pool;
    const Placement *place = layout_place(b->layout, step->part);
    const char *table = quoted_name(b, place->table->name);
    List *variables = list_new(pool), *columns = list_new(pool), *matches = list_new(pool);
    Formula *formula = rows_formula(b, step->rows, step->part->shape.arity, variables);
    const char *source = subquery(b, select_of(b, variables, formula));
    for (int i = 0; i < step->part->shape.arity; i++) {
        list_add(columns, target_column(b, place->columns[i]));
        list_add(matches, pool_printf(pool, "%s = source.c%d", (char *)list_at(columns, i), i + 1));
    }
    const char *on = join_strings(pool, matches, " AND "), *sql;
    if (b->dialect == DIALECT_POSTGRES)
        sql = pool_printf(pool, "DELETE FROM %s AS " TARGET "\nUSING %s source\nWHERE %s", table,
                          source, on);
    else if (b->dialect ==
             DIALECT_MYSQL) /* LIMIT keeps the SELECT apart from the table that changes */
        sql = pool_printf(pool,
                          "DELETE " TARGET "\nFROM (SELECT * FROM %s doomed LIMIT "
                          "9223372036854775807) source\nSTRAIGHT_JOIN %s " TARGET " ON %s",
                          source, table, on);
    else
        sql = pool_printf(pool, "DELETE FROM %s AS " TARGET "\nWHERE (%s) IN %s", table,
                          join_strings(pool, columns, ", "), source);
    add_instruction(b, DO_WRITE, sql);
    add_report_of_write(b, step);
}

void add_delete(Builder *b, const DirectStep *step)
{
    bool patterns = true, certain = true;
    EACH(Rows, rows, step->rows) {
        Formula *condition = pattern_condition(b, step->part, rows);
        patterns &= condition && (list_count(step->rows) == 1 ||
                                  !formula_reads_table(b, condition, table_of_part(b, step->part)));
        certain &= !condition || formula_is(condition, true);
    }
    EACH(Rows, rows, patterns ? step->rows : NULL)
        delete_pattern(b, step, rows);
    if (!patterns)
        delete_selected(b, step);
    /* Under an IF, the count of rows may be that of another statement. */
    if (!certain)
        add_pending_tests(b, step);
    settle_pending(b, only(b, step), certain);
    if (b->demands_row)
        demand_row(b);
}

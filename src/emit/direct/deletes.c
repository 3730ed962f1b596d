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
    else if (b->dialect == DIALECT_MYSQL)
        sql = pool_printf(pool,
                          "DELETE " TARGET "\nFROM %s source\nSTRAIGHT_JOIN %s " TARGET " ON %s",
                          kept_apart(b, source, "doomed"), table, on);
    else
        sql = pool_printf(pool, "DELETE FROM %s AS " TARGET "\nWHERE (%s) IN %s", table,
                          join_strings(pool, columns, ", "), source);
    add_instruction(b, DO_WRITE, sql);
    add_report_of_write(b, step);
}

/* ---- Atoms that refer to their own table ---- */

typedef struct {
    const Layout *layout;
    List *columns; /* Column */
    bool read;
} OwnReferences;

static void note_reference_read(const Formula *member, Polarity polarity, void *data)
{
    OwnReferences *own = data;
    (void)polarity;
    if (member->part->relation->kind != RELATION_LOCAL && member->term_count == 2)
        own->read |= list_has(own->columns, layout_place(own->layout, member->part)->columns[1]);
}

/* MySQL checks a foreign key row by row, so it refuses to delete an atom that refers to itself, or
 * one before another that refers to it. The library then asks the search. A public procedure clears
 * those columns first, unless they say which atoms go. */
static void untie_atoms(Builder *b, const DirectStep *step)
{
    Pool *pool = b->pool;
    const Table *table = table_of_part(b, step->part);
    OwnReferences own = {b->layout, list_new(pool), false};
    List *names = list_new(pool), *variables = list_new(pool);
    EACH(ForeignKey, key, table->sig ? table->foreign_keys : NULL)
        if (key->target == table) {
            list_add(own.columns, list_at(key->columns, 0));
            list_add(names, target_column(b, list_at(key->columns, 0)));
        }
    if (list_count(names) == 0)
        return;
    direct_step_visit(step, note_reference_read, &own);
    Formula *formula = rows_formula(b, step->rows, 1, variables);
    const char *doomed = kept_apart(b, subquery(b, select_of(b, variables, formula)), "doomed");
    const char *rows =
        pool_printf(pool, "%s source\nSTRAIGHT_JOIN %s " TARGET " ON %s = source.c1", doomed,
                    quoted_name(b, table->name), target_column(b, table->id));
    if (!own.read) {
        add_instruction(b, DO_WRITE,
                        pool_printf(pool, "UPDATE %s\nSET %s = NULL", rows,
                                    join_strings(pool, names, " = NULL, ")));
        return;
    }
    const char *tied = pool_printf(pool, "SELECT 1\nFROM %s\nJOIN %s other ON other.c1 IN (%s)",
                                   rows, doomed, sql_list(b, names));
    List *outer = open_if(b, DO_IF, pool_printf(pool, "EXISTS %s", subquery(b, tied)), 0);
    add_failure(b, FAILURE_UNDECIDED, 0,
                "this call needs the C library, to delete atoms that refer to each other");
    b->out = outer;
}

void add_delete(Builder *b, const DirectStep *step)
{
    if (b->dialect == DIALECT_MYSQL && b->body->caller == CALLER_PUBLIC)
        untie_atoms(b, step);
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

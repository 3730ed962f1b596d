#include "emit/direct/gate.h"

static bool is_lone_statement(const Builder *b)
{
    return b->body->kind == BODY_FAST_STEPS && b->dialect->has_routines;
}

/* Otherwise it shows that it fits the database by naming its routine, which a migration drops. */
static bool reads_pass(const Builder *b)
{
    return is_lone_statement(b) && b->dialect->passes;
}

const char *trace_condition(const RoutineSet *set, const Dialect *dialect)
{
    const char *trace = dialect->routines->leave_trace;
    return trace && set->uniform ? dialect_sql(set->pool, trace, set->record) : NULL;
}

static bool leaves_trace(const Builder *b)
{
    return is_lone_statement(b) && !b->form->is_query && trace_condition(b->set, b->dialect);
}

/* The pass is read first: a subquery of its own for the row would come before it. */
Sql *gated_select(const Builder *b, Sql *select)
{
    Pool *pool = b->pool;
    if (leaves_trace(b))
        sql_where(select, sql_text(pool, trace_condition(b->set, b->dialect)));
    if (!reads_pass(b))
        return select;
    EACH(Sql, source, select->from) {
        source->join = SQL_ORDERED_JOIN;
        source->where = list_copy(pool, select->where);
    }
    Sql *locks = sql_table(pool, pool_printf(pool, "%s_lock", b->set->record));
    g_ptr_array_insert(select->from, 0, sql_source(pool, locks, "pass$"));
    select->where = LIST_OF(pool, sql_equal(pool, sql_bare_column(pool, "pass$", "id"),
                                            sql_number(pool, b->dialect->passes->id(b->set))));
    select->lock = b->dialect->locks.clauses[LOCK_SHARED];
    return select;
}

Sql *gated_value(const Builder *b, Sql *value)
{
    return reads_pass(b) || leaves_trace(b)
               ? gated_select(b, sql_select(b->pool, LIST_OF(b->pool, value)))
               : value;
}

Sql *gated_row(const Builder *b, const List *values)
{
    return reads_pass(b) || leaves_trace(b)
               ? gated_select(b, sql_select(b->pool, values))
               : sql_values(b->pool, LIST_OF(b->pool, sql_row(b->pool, values)));
}

/* The SELECT never runs, but its table is locked before its function is looked up. Whoever has
 * changed the spec has dropped that function by then. */
void add_gate_to(const Builder *b, Sql *write, const char *routine)
{
    Pool *pool = b->pool;
    if (!is_lone_statement(b) || reads_pass(b))
        return;
    List *arguments = list_new(pool);
    for (int i = 0; i <= list_count(b->form->inputs); i++)
        list_add(arguments, sql_null(pool));
    Sql *call = SQL_FORM_OF(pool, "$1$2", sql_table(pool, routine), sql_row(pool, arguments));
    Sql *select = sql_select(pool, LIST_OF(pool, call));
    sql_from(pool, select, sql_table(pool, b->set->record), NULL);
    select->lock = b->dialect->locks.clauses[LOCK_SHARED];
    g_ptr_array_insert(write->with, 0, sql_definition(pool, sql_table(pool, "gate$"), select));
}

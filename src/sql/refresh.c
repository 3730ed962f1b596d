#include "sql/refresh.h"

#include "normal/rules.h"
#include "sql/print.h"

static Sql *changed_value(void *data, const Part *part, G_GNUC_UNUSED View view)
{
    const SqlTarget *target = data;
    Pool *pool = target->layout->model->pool;
    if (part->relation->kind != RELATION_LOCAL)
        return NULL;
    const char *widen = dialect_of(target->dialect)->spelling.widen;
    Sql *value = SQL_FORM_OF(pool, widen ? widen : "$1", sql_text(pool, "?"));
    return sql_select(pool, LIST_OF(pool, sql_nth_named(pool, value, 1)));
}

static Formula *is_affected(const Model *model, const Derived *derived, const DerivedSource *source)
{
    Pool *pool = model->pool;
    int part_count = list_count(model->parts);
    const Relation *changed =
        local_relation_new(pool, "changed", (Span){0}, 1,
                           LIST_OF(pool, (&(Shape){1, {source->key->sort}})), &part_count);
    Term *key = term_variable(pool, source->key);
    Formula *affected =
        formula_and(pool, formula_member(pool, list_at(changed->parts, 0), VIEW_BEFORE, &key),
                    source->affected);
    return source->key == derived->atom
               ? affected
               : formula_exists(pool, LIST_OF(pool, source->key), affected);
}

Sql *derived_as_stored(Pool *pool, const Derived *derived, Sql *value)
{
    return derived->listing ? SQL_FORM_OF(pool, "NULLIF($1, 0)", value) : value;
}

Sql *refresh_statement(const Layout *layout, DialectKind dialect, const Derived *derived,
                       const DerivedSource *source)
{
    Pool *pool = layout->model->pool;
    bool whole = !source || source->column < 0;
    SqlTarget target = {layout, dialect, .bulk = whole, .relation = changed_value};
    target.data = &target;
    Formula *rows = derived->definition;
    if (!whole)
        rows = formula_and(pool, is_affected(layout->model, derived, source), rows);
    Sql *values =
        translate_query(&target, LIST_OF(pool, derived->atom, derived->value), rows, false);
    g_assert(!target.fault);
    const char *limit = dialect_of(dialect)->routines->apart_limit;
    if (limit)
        values->limit = sql_text(pool, limit);

    const Placement *place = layout_place(layout, derived->part);
    Sql *update = sql_update(pool, place->table->name, "target");
    Sql *stored = sql_column(pool, "target", place->columns[1]->name);
    Sql *value = sql_nth_column(pool, "source", 2);
    list_add(update->columns,
             sql_named(pool, derived_as_stored(pool, derived, value), place->columns[1]->name));
    sql_for_rows(pool, update, LIST_OF(pool, sql_column(pool, "target", place->columns[0]->name)),
                 values, "source");
    if (derived->listing)
        sql_where(update,
                  sql_compare(pool, SQL_FORM_OF(pool, "COALESCE($1, 0)", stored), "<>", value));
    else
        sql_where(update, sql_or(pool, LIST_OF(pool, sql_is_null(pool, stored),
                                               sql_compare(pool, stored, "<>", value))));
    return update;
}

const char *refresh_sql(const Layout *layout, DialectKind dialect, const Derived *derived)
{
    return sql_print(
        &(SqlPrinter){.pool = layout->model->pool, .dialect = dialect, .layout = layout},
        refresh_statement(layout, dialect, derived, NULL));
}

const char *derived_digest(const Layout *layout, const Derived *derived)
{
    g_autofree char *digest = g_compute_checksum_for_string(
        G_CHECKSUM_SHA256, refresh_sql(layout, DIALECT_REFERENCE, derived), -1);
    return pool_printf(layout->model->pool, "%.12s", digest);
}

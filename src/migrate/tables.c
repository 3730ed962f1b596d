/* Which tables are kept and which are staged, and which old table a new one succeeds. */
#include "migrate/migration.h"

#include "emit/schema.h"

#include <string.h>

enum {
    SCRATCH_NAME_BYTES = 50 /* which leaves room for the numbers of its indexes */
};

static bool atoms_stay(const Migration *migration, const Table *table, const FormerTable *old)
{
    int flows = 0;
    EACH(Flow, flow, migration->flows) {
        if (flow->to != table->sig)
            continue;
        if (flow->from->table != old || !flow_is_plain(migration, flow))
            return false;
        flows++;
        EACH(FormerSig, tag, table->tag ? flow->tags : NULL)
            if (strcmp(tag->name, home_of(tag)->name) != 0)
                return false;
    }
    EACH(Singleton, singleton, migration->singletons)
        if (singleton->sig->sort == table->sig &&
            (!singleton->flow || singleton->renamed || singleton->retagged))
            return false;
    return flows == 1;
}

static bool tuples_stay(const Migration *migration, const Placement *place, const FormerTable *old)
{
    const List *routes = routes_to(migration, place->part);
    bool of_atoms = place->kind == STORED_AS_ATOMS;
    if (fills_part(migration, place->part) || list_count(routes) != (of_atoms ? 0 : 1))
        return false;
    EACH(Route, route, routes) {
        if (route->from->table != old)
            return false;
        for (int i = 0; i < route->from->arity; i++)
            if (strcmp(route->from->columns[i], place->columns[i]->name) != 0 ||
                (route->flows[i] && !flow_is_plain(migration, route->flows[i])))
                return false;
    }
    return true;
}

static bool can_keep(const Migration *migration, const Table *table, const FormerTable *old)
{
    if (strcmp(old->definition, schema_table_digest(migration->layout, table)) != 0)
        return false;
    EACH(Placement, place, migration->layout->placements)
        if (place->table == table && !tuples_stay(migration, place, old))
            return false;
    return !table->sig || atoms_stay(migration, table, old);
}

void choose_tables(Migration *migration)
{
    Pool *pool = migration->pool;
    const Layout *layout = migration->layout;
    migration->after = layout_new(migration->model, NULL, layout->prefix);
    migration->staged = list_new(pool);
    EACH(Table, table, layout->tables) {
        FormerTable *old = former_table(migration->former, table->name);
        if (old && (migration->report->same_data || can_keep(migration, table, old))) {
            old->kept = true;
            continue;
        }
        if (!old && connection_has_table(migration->connection, table->name))
            connection_fail(migration->connection, ALCHEMY_INVALID,
                            "the database already has a table \"%s\" that does not belong to the "
                            "spec; rename the table, or what the spec would store in it",
                            table->name);
        list_add(migration->report->changes,
                 pool_printf(pool, "%s table %s", old ? "rebuild" : "create", table->name));
        Table *scratch = table_after(migration, table);
        const char *name = pool_printf(pool, "%s%d_%s", scratch_prefix(pool, layout->bookkeeping),
                                       table_index + 1, table->name + strlen(layout->prefix));
        scratch->name = pool_printf(pool, "%.*s", SCRATCH_NAME_BYTES, name);
        EACH(Column, column, scratch->columns)
            column->not_null = column->not_null && !column->part;
        list_add(migration->staged, scratch);
    }
}

const FormerTable *forerunner(const Migration *migration, const Table *table)
{
    EACH(Flow, flow, migration->flows)
        if (flow->to == table->sig)
            return flow->from->table;
    EACH(Route, route, migration->routes)
        if (route->to == table->part)
            return route->from->table;
    return NULL;
}

bool keys_stay(const Migration *migration, const FormerTable *old)
{
    EACH(Table, table, migration->layout->tables) {
        if (strcmp(table->name, old->name) != 0)
            continue;
        if (!table->sig)
            return tuples_stay(migration, layout_place(migration->layout, table->part), old);
        EACH(Flow, flow, migration->flows)
            if (flow->to == table->sig && flow->from->table == old)
                return flow_is_plain(migration, flow);
    }
    return false;
}

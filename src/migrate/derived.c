/* Derived columns: which must be filled, and whether the programs that are running keep them. */
#include "emit/version.h"
#include "migrate/migration.h"
#include "sql/refresh.h"

static const char *digest_in(const Migration *migration, const json_t *version,
                             const Derived *derived)
{
    return json_string_value(json_object_get(json_object_get(version, "derived"),
                                             derived_name(migration->layout, derived)));
}

static bool is_kept_by(const Migration *migration, const json_t *version, const Derived *derived)
{
    return g_strcmp0(digest_in(migration, version, derived),
                     derived_digest(migration->layout, derived)) == 0;
}

/* An old call writes no new relation, and so no atom of its has a tuple there. */
static bool is_out_of_reach(const Migration *migration, const Derived *derived)
{
    bool needs_new = false;
    EACH(DerivedSource, source, derived->sources) {
        const Relation *relation = source->part->relation;
        bool is_new = is_new_relation(migration, relation);
        if (!is_new && relation->mutable && relation->kind != RELATION_EXTENT)
            return false;
        needs_new |= is_new && source->needed;
    }
    return needs_new;
}

const char *derived_fault(const Migration *migration, const json_t *version)
{
    size_t shared = 0;
    EACH(Derived, derived, migration->layout->derived) {
        if (is_kept_by(migration, version, derived))
            shared++;
        else if (!is_out_of_reach(migration, derived))
            return pool_printf(migration->pool, "they do not keep %s", derived->title);
    }
    return shared < json_object_size(json_object_get(version, "derived"))
               ? "they read a derived column that is no longer kept"
               : NULL;
}

bool must_refresh(const Migration *migration, const Derived *derived)
{
    const List *versions = migration->former->versions;
    const json_t *newest =
        list_count(versions) > 0 ? version_described(migration, list_at(versions, 0)) : NULL;
    const Layout *layout = migration->layout;
    bool stale = !is_kept_by(migration, newest, derived) ||
                 is_staged(migration, layout_place(layout, derived->part)->table);
    EACH(DerivedSource, source, derived->sources)
        stale |= is_staged(migration, layout_place(layout, source->part)->table) ||
                 fills_part(migration, source->part);
    return stale;
}

void refresh_derived(const Migration *migration, List *steps, bool for_keys)
{
    EACH(Derived, derived, migration->layout->derived)
        if (derived_serves_key(derived) == for_keys && must_refresh(migration, derived))
            add_step(migration->pool, steps, IMPACT_SCAN,
                     refresh_sql(migration->layout, migration->connection->kind, derived));
}

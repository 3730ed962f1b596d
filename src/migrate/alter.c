/* Compares each kept table with what the new spec wants of it, item by item, and says when each
 * difference is made good.
 *
 * What is new comes early where it can, beside the old programs and with a statement that undoes
 * it. What they would notice waits for the script: drops, renames, and constraints on values that
 * are filled behind the gate. What only reads the rows again comes afterwards. */
#include "emit/schema.h"
#include "migrate/migration.h"

#include <string.h>

enum {
    SMALL_TABLE = 10000, /* rows that a server copies in a moment */
    TRIGGER_STEM = 61
};

static const char *const trigger_events[] = {"INSERT", "UPDATE"};

typedef struct {
    Migration *migration;
    Pool *pool;
    Alterations *plan;
    const Dialect *dialect;
    const AlterDialect *means;
    const FormerTable *old;
    const Table *table;
    const List *inventory; /* the catalog's rows on it */
    /* TableItem, in one order: as the new spec names them, and as the former one would. */
    const List *items, *interim;
    const List *recorded; /* the latter as a record spells them */
    List *survivors;      /* char: the former names of what stays */
    bool unchanged;       /* each item that the table has already is known to be the same */
    bool is_small;        /* or on a cluster, whose writers wait anyway */
    bool columns_rebuild;
} Altering;

#define STEP(a, phase, kind, ...)                                                                  \
    add_step((a)->pool, (a)->plan->phase, (kind), pool_printf((a)->pool, __VA_ARGS__))
#define SPELT(a, phase, kind, ...)                                                                 \
    add_step((a)->pool, (a)->plan->phase, (kind), dialect_sql((a)->pool, __VA_ARGS__))

static const char *trigger_name(Pool *pool, const char *check, const char *event)
{
    return pool_printf(pool, "%.*s$%c", TRIGGER_STEM, check, g_ascii_tolower(*event));
}

bool is_check_trigger(Pool *pool, const char *trigger, const char *check)
{
    return g_str_equal(trigger, trigger_name(pool, check, trigger_events[0])) ||
           g_str_equal(trigger, trigger_name(pool, check, trigger_events[1]));
}

static void say(const Altering *a, const char *news)
{
    list_add(a->migration->report->changes, news);
}

static const char *drop_index(const Altering *a, const char *name)
{
    return schema_drop_index(a->pool, a->migration->connection->kind, a->old->name, name);
}

/* The undo would take away what is the user's. */
static void require_free(const Altering *a, const char *kind, const char *name)
{
    Connection *connection = a->migration->connection;
    if (catalog_has(a->inventory, kind, name) ||
        (g_str_equal(kind, "index") && connection_has_table(connection, name)))
        connection_fail(
            connection, ALCHEMY_INVALID,
            "the new spec needs the name \"%s\" for a%s %s of the table %s, but something "
            "of yours has it; rename that first",
            name, g_str_equal(kind, "index") ? "n" : "", kind, a->old->name);
}

/* ---- What the table has already ---- */

static bool has_text_of(const Altering *a, const json_t *texts, const char *name)
{
    EACH(TableItem, item, a->recorded)
        if (item->kind > ITEM_HELPER_COLUMN && g_str_equal(item->name, name))
            return g_strcmp0(item->text, json_string_value(json_object_get(texts, name))) == 0;
    return false;
}

static bool has_foreign_key(const Altering *a, const TableItem *item)
{
    if (is_staged(a->migration, item->foreign_key->target))
        return a->unchanged && a->dialect->schema.references_by_name;
    return a->unchanged || a->table->sig || field_keeps(a->migration, a->table->part, "inclusions");
}

/* A computed column is as good as the key that it serves. */
static bool has_helper(const Altering *a, const TableItem *was)
{
    if (was->derived)
        return catalog_has(a->inventory, "column", was->name) &&
               is_helper(a->pool, a->migration->former, a->old, was->name);
    EACH(TableItem, key, was->computed ? a->interim : NULL)
        if (key->fact_key && g_str_equal(key->fact_key->column, was->name))
            return has_text_of(a, a->old->unique, key->name);
    return has_text(a->old->helpers, was->name);
}

/* Such a key is made anew once its derived columns are right. */
static bool awaits_refresh(const Altering *a, const TableItem *item)
{
    const List *read = item->fact_key ? key_derived(a->pool, item->fact_key) : NULL;
    EACH(Derived, derived, read)
        if (must_refresh(a->migration, derived))
            return true;
    return false;
}

static bool has_item(const Altering *a, const TableItem *item, const TableItem *was)
{
    bool listed = has_text(a->old->keys, was->name);
    bool renamed = !g_str_equal(item->name, was->name);
    bool can_follow = a->means->rename_constraint || !a->means->constraints;
    switch (item->kind) {
    case ITEM_COLUMN:
        return has_text(a->old->columns, was->name);
    case ITEM_HELPER_COLUMN:
        return has_helper(a, was);
    case ITEM_FOREIGN_KEY:
        return listed &&
               (!a->means->constraints || (has_foreign_key(a, item) && (can_follow || !renamed)));
    case ITEM_CHECK:
        return listed && (a->unchanged || has_text_of(a, a->old->checks, was->name)) &&
               (can_follow || (!renamed && g_str_equal(item->text, was->text)));
    case ITEM_FACT_KEY:
        return has_text_of(a, a->old->unique, was->name) && (a->means->rename_index || !renamed) &&
               !awaits_refresh(a, item);
    case ITEM_INDEX:
        return catalog_has(a->inventory, "index", was->name) &&
               (a->means->rename_index || !renamed);
    default:
        return listed || item->kind == ITEM_PRIMARY_KEY;
    }
}

static void rename_item(const Altering *a, const TableItem *item, const TableItem *was)
{
    bool is_index =
        item->kind >= ITEM_FACT_KEY || (item->kind == ITEM_UNIQUE && !a->means->rename_constraint);
    const char *rename = item->kind <= ITEM_HELPER_COLUMN
                             ? "ALTER TABLE \"@1\" RENAME COLUMN \"@2\" TO \"@3\""
                         : is_index ? a->means->rename_index
                                    : a->means->rename_constraint;
    if (rename && !g_str_equal(item->name, was->name))
        SPELT(a, renames, IMPACT_CATALOG, rename, a->old->name, was->name, item->name);
}

/* ---- Columns ---- */

static Impact column_step(const Altering *a)
{
    return a->columns_rebuild ? IMPACT_REWRITE : IMPACT_CATALOG;
}

/* A server that can validate a CHECK beside writers takes it as the proof of a NOT NULL. */
static void set_not_null(const Altering *a, const TableItem *item)
{
    const char *table = a->table->name;
    if (a->means->validate) {
        const char *proof = pool_printf(a->pool, "%.*s$", TRIGGER_STEM, item->name);
        STEP(a, additions, IMPACT_CATALOG,
             "ALTER TABLE \"%s\" ADD CONSTRAINT \"%s\" CHECK (\"%s\" IS NOT NULL)%s", table, proof,
             item->name, a->means->unvalidated);
        SPELT(a, afterwards, IMPACT_VALIDATE, a->means->validate, table, proof);
        SPELT(a, afterwards, IMPACT_CATALOG, a->means->set_not_null, table, item->name);
        SPELT(a, afterwards, IMPACT_CATALOG, a->means->drop_constraint, table, proof);
    } else if (a->is_small) {
        SPELT(a, additions, IMPACT_REWRITE, a->means->set_not_null, table, item->name, item->text);
    } else {
        say(a, pool_printf(
                   a->pool,
                   "leave it to the calls that %s.%s has a value: NOT NULL would copy the table",
                   table, item->name));
    }
}

static void change_column(const Altering *a, const TableItem *item, const TableItem *was)
{
    const Column *column = list_at(item->columns, 0);
    bool not_null = catalog_has(a->inventory, "NOT NULL for", was->name);
    if (!column->part || !a->means->constraints || a->migration->report->same_spec)
        return;
    if (item->not_null && !not_null)
        set_not_null(a, item);
    else if (!item->not_null && not_null && !has_text(a->old->optional, was->name))
        SPELT(a, additions, a->means->validate ? IMPACT_CATALOG : IMPACT_REWRITE,
              a->means->drop_not_null, a->table->name, item->name, item->text);
}

/* With a DEFAULT the stored rows have their value at once, and so do those that old programs add.
 */
static void add_column(const Altering *a, const TableItem *item)
{
    Migration *migration = a->migration;
    const Column *column = list_at(item->columns, 0);
    const char *value = column->part
                            ? constant_value(migration, column->part)
                            : connection_literal(migration->connection, a->table->sig->name);
    STEP(a, columns, column_step(a), "ALTER TABLE \"%s\" ADD \"%s\" %s%s", a->old->name, item->name,
         item->text,
         value ? pool_printf(a->pool, "%s DEFAULT (%s)", item->not_null ? " NOT NULL" : "", value)
               : "");
    if (value)
        STEP(a, additions, IMPACT_CATALOG, "ALTER TABLE \"%s\" ALTER \"%s\" DROP DEFAULT",
             a->table->name, item->name);
    else if (item->not_null)
        set_not_null(a, item);
    if (value && column->part)
        list_add(a->plan->defaulted, column->part);
}

/* A stored column takes a copy of the table now; a virtual one, whenever a column is added later.
 */
static void add_helper(const Altering *a, const TableItem *item, const TableItem *was, bool late)
{
    const Migration *migration = a->migration;
    TableItem added = late ? *item : *was;
    added.name = item->name;
    if (item->computed && !a->is_small) {
        added.computed = false;
        added.text = pool_printf(a->pool, "%s VIRTUAL", added.text);
    }
    add_step(a->pool, late ? a->plan->additions : a->plan->columns,
             added.computed   ? IMPACT_REWRITE
             : item->computed ? IMPACT_CATALOG
                              : column_step(a),
             pool_printf(a->pool, "ALTER TABLE \"%s\" ADD %s", late ? a->table->name : a->old->name,
                         schema_clause(migration->layout, migration->connection->kind, &added)));
}

/* ---- Indexes and constraints ---- */

static void add_index(const Altering *a, const TableItem *item, const TableItem *was, bool late)
{
    bool blocks = late || connection_is_pooled(a->migration->connection);
    const char *concurrently = a->means->concurrently && !blocks ? a->means->concurrently : "";
    const char *table = late ? a->table->name : a->old->name;
    const char *text = late ? item->text : was->text;
    add_step(a->pool, late ? a->plan->additions : a->plan->early,
             blocks ? IMPACT_SCAN : IMPACT_BUILD,
             pool_printf(a->pool, "CREATE %sINDEX %s\"%s\" ON \"%s\" %s",
                         item->kind == ITEM_INDEX ? "" : "UNIQUE ", concurrently, item->name, table,
                         item->kind == ITEM_UNIQUE ? text + strlen("UNIQUE ") : text));
    if (item->kind == ITEM_UNIQUE && a->means->adopt_index)
        SPELT(a, additions, IMPACT_CATALOG, a->means->adopt_index, a->table->name, item->name);
    if (!late)
        add_step(a->pool, a->plan->undo, IMPACT_CATALOG, drop_index(a, item->name));
}

static const char *check_trigger(const Altering *a, const TableItem *check, const List *items,
                                 const char *table, const char *name, const char *event)
{
    GString *variables = pool_string(a->pool);
    EACH(TableItem, column, items)
        if (column->kind == ITEM_COLUMN && list_has(check->columns, list_at(column->columns, 0)))
            g_string_append(variables, dialect_sql(a->pool, a->means->trigger_variable,
                                                   column->name, column->text));
    return dialect_sql(a->pool, a->means->check_trigger, table, name, event, variables->str,
                       check->text);
}

/* The script must not fail for want of a privilege, so an idle trigger tries that out early. */
static void add_check_triggers(const Altering *a, const TableItem *item, const TableItem *was,
                               bool late)
{
    say(a, pool_printf(a->pool, "enforce %s by two triggers: a CHECK would copy the table",
                       item->name));
    for (size_t i = 0; i < G_N_ELEMENTS(trigger_events); i++) {
        const char *event = trigger_events[i], *name = trigger_name(a->pool, item->name, event);
        const char *early =
            late ? pool_printf(a->pool, "%.*s$$%zu", TRIGGER_STEM - 1, name, i) : name;
        const TableItem idle = {.text = "TRUE"};
        add_step(a->pool, a->plan->early, IMPACT_CATALOG,
                 check_trigger(a, late ? &idle : was, a->interim, a->old->name, early, event));
        STEP(a, undo, IMPACT_CATALOG, "DROP TRIGGER IF EXISTS \"%s\"", early);
        if (!late)
            continue;
        STEP(a, drops, IMPACT_CATALOG, "DROP TRIGGER IF EXISTS \"%s\"", early);
        add_step(a->pool, a->plan->additions, IMPACT_CATALOG,
                 check_trigger(a, item, a->items, a->table->name, name, event));
    }
}

static void add_constraint(const Altering *a, const TableItem *item, const TableItem *was,
                           bool late)
{
    const Migration *migration = a->migration;
    bool copies = item->kind == ITEM_CHECK && a->means->check_trigger;
    if (copies && !a->is_small) {
        add_check_triggers(a, item, was, late);
        return;
    }
    TableItem added = late ? *item : *was;
    added.name = item->name;
    add_step(a->pool, late ? a->plan->additions : a->plan->early,
             copies ? IMPACT_REWRITE : IMPACT_CATALOG,
             pool_printf(a->pool, "ALTER TABLE \"%s\" ADD %s%s",
                         late ? a->table->name : a->old->name,
                         schema_clause(migration->layout, migration->connection->kind, &added),
                         a->means->unvalidated ? a->means->unvalidated : ""));
    if (!late)
        SPELT(a, undo, IMPACT_CATALOG, a->means->drop_constraint, a->old->name, item->name);
    if (a->means->validate)
        SPELT(a, afterwards, IMPACT_VALIDATE, a->means->validate, a->table->name, item->name);
}

static const RowCheck *row_check_named(const Table *table, const char *name)
{
    EACH(RowCheck, check, table->checks)
        if (g_str_equal(check->name, name))
            return check;
    return NULL;
}

/* Whether adding it must wait for the script: its name is in use until then, or it could refuse an
 * old program's row or a filled value before the audit has shown which are at fault. */
static bool must_wait(const Altering *a, const TableItem *item, const TableItem *was)
{
    const Migration *migration = a->migration;
    const FormerTable *old = a->old;
    if (has_text(old->keys, item->name) || json_object_get(old->unique, item->name) ||
        (item->computed && has_text(old->helpers, item->name)) || awaits_refresh(a, item))
        return true;
    if (item->kind == ITEM_FOREIGN_KEY)
        return is_staged(migration, item->foreign_key->target) || migration->fresh ||
               has_text(old->columns, ((const Column *)list_at(was->columns, 0))->name);
    if (item->kind == ITEM_CHECK &&
        (!row_check_named(a->table, item->name) || !g_str_equal(item->text, was->text)))
        return true;
    if (item->kind == ITEM_INDEX || (item->kind == ITEM_HELPER_COLUMN && !item->computed))
        return false;
    EACH(Column, column, item->columns)
        if (fills_part(migration, column->part) && !list_has(a->plan->defaulted, column->part))
            return true;
    return migration->fresh;
}

static void add_item(const Altering *a, const TableItem *item, const TableItem *was)
{
    bool is_column = item->kind <= ITEM_HELPER_COLUMN;
    bool is_constraint = item->kind == ITEM_CHECK || item->kind == ITEM_FOREIGN_KEY;
    bool late = item->kind != ITEM_COLUMN && must_wait(a, item, was);
    if (!late)
        require_free(a, is_column ? "column" : is_constraint ? "constraint" : "index", item->name);
    if (is_column && !late)
        STEP(a, undo, column_step(a), "ALTER TABLE \"%s\" DROP \"%s\"", a->old->name, item->name);
    const RowCheck *check = row_check_named(a->table, item->name);
    if (late && (check || item->fact_key))
        list_add(a->plan->late, check ? (const void *)check->constraint : item->fact_key);
    if (item->kind == ITEM_COLUMN)
        add_column(a, item);
    else if (is_column)
        add_helper(a, item, was, late);
    else if (is_constraint)
        add_constraint(a, item, was, late);
    else
        add_index(a, item, was, late);
    if (item->fact_key)
        say(a, pool_printf(a->pool, "add the unique index %s, for %s", item->name,
                           item->fact_key->origin->clause->title));
}

/* ---- What goes ---- */

static void drop_constraints(const Altering *a)
{
    EACH(char, name, a->means->constraints ? a->old->keys : NULL) {
        if (has_text(a->survivors, name))
            continue;
        if (catalog_has(a->inventory, "constraint", name) ||
            catalog_has(a->inventory, "index", name))
            SPELT(a, drops, IMPACT_CATALOG, a->means->drop_constraint, a->old->name, name);
        EACH(alchemy_value, row, a->inventory)
            if (g_str_equal(row[0].text, "trigger") && is_check_trigger(a->pool, row[1].text, name))
                STEP(a, drops, IMPACT_CATALOG, "DROP TRIGGER IF EXISTS \"%s\"", row[1].text);
    }
}

static void drop_rest(const Altering *a)
{
    const FormerTable *old = a->old;
    drop_constraints(a);
    EACH(alchemy_value, row, a->inventory) {
        const char *name = row[1].text;
        if (g_str_equal(row[0].text, "index") && !has_text(a->survivors, name) &&
            (json_object_get(old->unique, name) ||
             has_text(a->migration->former->removals, drop_index(a, name))))
            add_step(a->pool, a->plan->drops, IMPACT_CATALOG, drop_index(a, name));
    }
    /* A computed column goes before a derived one that it reads. */
    List *columns = list_copy(a->pool, old->helpers);
    EACH(alchemy_value, row, a->inventory)
        if (g_str_equal(row[0].text, "column") && !has_text(columns, row[1].text) &&
            is_helper(a->pool, a->migration->former, old, row[1].text))
            list_add(columns, row[1].text);
    list_add_all(columns, old->columns);
    EACH(char, name, columns)
        if (catalog_has(a->inventory, "column", name) && !has_text(a->survivors, name))
            add_step(a->pool, a->plan->drops, column_step(a),
                     schema_drop_column(a->pool, old->name, name));
}

/* ---- Each table ---- */

static void look_at_table(Altering *a)
{
    const Migration *migration = a->migration;
    Connection *connection = migration->connection;
    const FormerTable *old = a->old;
    const Layout *interim = migration->interim;
    const Table *was = list_at(interim->tables, list_find(migration->layout->tables, a->table));
    a->inventory = connection_rows(connection, "ss", a->dialect->catalog.inventory, old->name);
    a->items = table_items(migration->layout, a->dialect, '"', a->table);
    a->interim = table_items(interim, a->dialect, '"', was);
    a->recorded = schema_reference_items(interim, was);
    List *known = list_new(a->pool);
    EACH(TableItem, item, a->recorded)
        if (has_text(item->kind == ITEM_COLUMN ? old->columns : old->keys, item->name))
            list_add(known, item);
    a->unchanged = g_str_equal(old->definition, schema_digest(interim, known));
    a->is_small = a->means->check_trigger &&
                  (connection->on_cluster ||
                   !connection_number(connection, "SELECT 1 FROM \"%s\" LIMIT 1 OFFSET %d",
                                      old->name, SMALL_TABLE));
    a->columns_rebuild =
        list_count(connection_rows(connection, "s", a->dialect->catalog.rebuilds, old->name)) > 0;
}

/* A foreign key needs its index first, or the server would make one of its own. */
static void alter_table(Altering *a)
{
    look_at_table(a);
    for (int round = 0; round < 2; round++) {
        EACH(TableItem, item, a->items) {
            const TableItem *was = list_at(a->interim, item_index);
            if ((item->kind == ITEM_FOREIGN_KEY) != round)
                continue;
            if (!has_item(a, item, was)) {
                add_item(a, item, was);
                continue;
            }
            list_add(a->survivors, was->name);
            rename_item(a, item, was);
            if (item->kind == ITEM_COLUMN)
                change_column(a, item, was);
        }
    }
    drop_rest(a);
    const FormerTable *old = a->old;
    if (a->means->rename_sequence && g_strcmp0(old->sequence, a->table->sequence) != 0)
        SPELT(a, renames, IMPACT_CATALOG, a->means->rename_sequence, old->name, old->sequence,
              a->table->sequence);
    if (!g_str_equal(old->name, a->table->name))
        SPELT(a, renames, IMPACT_CATALOG, a->means->rename_table, old->name, a->table->name);
}

static int count_rewrites(const Alterations *plan)
{
    const List *const phases[] = {plan->columns, plan->drops, plan->additions};
    int count = 0;
    for (size_t i = 0; i < G_N_ELEMENTS(phases); i++)
        EACH(Step, step, phases[i])
            count += step->kind == IMPACT_REWRITE;
    return count;
}

void plan_alterations(Migration *migration)
{
    Pool *pool = migration->pool;
    const Dialect *dialect = migration->connection->dialect;
    migration->alterations = (Alterations){
        list_new(pool), list_new(pool), list_new(pool), list_new(pool), list_new(pool),
        list_new(pool), list_new(pool), list_new(pool), list_new(pool), list_new(pool)};
    EACH(Table, table, migration->layout->tables) {
        Altering a = {migration,
                      pool,
                      &migration->alterations,
                      dialect,
                      &dialect->alter,
                      kept_as(migration, table),
                      table,
                      .survivors = list_new(pool)};
        int before = count_rewrites(a.plan);
        if (a.old)
            alter_table(&a);
        if (!a.is_small && count_rewrites(a.plan) > before)
            list_add(a.plan->rebuilt, table->name);
    }
}

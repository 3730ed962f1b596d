/* Declares the keys that the facts state, each once, with the derived columns that they read. */
#include "normal/rewrite.h"
#include "plan/storage/backlinks.h"
#include "plan/storage/key_search.h"
#include "plan/storage/stages.h"

static bool has_all(const List *columns, const List *wanted)
{
    EACH(Column, column, wanted)
        if (!list_has(columns, column))
            return false;
    return true;
}

static bool has_condition(const FactKey *key, const RowCondition *wanted)
{
    EACH(RowCondition, condition, key->conditions)
        if (condition->column == wanted->column && condition->test == wanted->test &&
            condition->number == wanted->number && condition->tags == wanted->tags)
            return true;
    return false;
}

static bool implies(const FactKey *key, const FactKey *other)
{
    EACH(RowCondition, condition, key->conditions)
        if (!has_condition(other, condition))
            return false;
    return has_all(other->columns, key->columns) && (!key->mark || key->mark == other->mark);
}

static bool is_declared(const Table *table, const FactKey *key)
{
    EACH(Index, index, table->indexes)
        if (index->unique && has_all(key->columns, index->columns))
            return true;
    return has_all(key->columns, table->primary_key->columns);
}

/* A key that another implies is left out, and the other takes over its rules. */
static void add_key(Table *table, FactKey *key)
{
    EACH(FactKey, other, table->keys) {
        if (implies(other, key)) {
            list_add_all(other->rules, key->rules);
            return;
        }
    }
    for (int i = list_count(table->keys); i-- > 0;)
        if (implies(key, list_at(table->keys, i)))
            list_add_all(key->rules, ((FactKey *)g_ptr_array_remove_index(table->keys, i))->rules);
    list_add(table->keys, key);
}

static void find_keys(Layout *layout, const Rule *rule, Formula *violation, Table *table,
                      List *marks)
{
    const List *keys = search_keys(layout, rule, violation, table, marks);
    EACH(FactKey, key, keys)
        if (!is_declared(table, key))
            add_key(table, key);
}

static void require_mark(Layout *layout, Table *table, FactKey *key)
{
    const Column *column = list_has(layout->derived, key->mark)
                               ? layout_place(layout, key->mark->part)->columns[1]
                               : place_derived(layout, key->mark, table);
    RowCondition marked = {.column = column, .test = ROW_EQUAL, .number = 1};
    list_add(key->conditions, POOL_COPY(layout->model->pool, &marked));
}

typedef struct {
    const Layout *layout;
    List *tables;
} Reading;

static void note_table(const Formula *member, Polarity polarity, void *data)
{
    const Reading *reading = data;
    if (member->part->relation->kind != RELATION_LOCAL && (polarity & POLARITY_POSITIVE))
        list_add_new(reading->tables, layout_place(reading->layout, member->part)->table);
}

static bool may_give_key(const Rule *rule)
{
    const Constraint *constraint = rule->clause->constraint;
    return constraint && constraint->kind != CONSTRAINT_BOUND && !constraint->two_states &&
           !constraint->deferred;
}

/* Table: those in which the formula looks for rows. */
static List *tables_of(const Layout *layout, const Formula *formula)
{
    Reading reading = {layout, list_new(layout->model->pool)};
    formula_visit(formula, POLARITY_POSITIVE, note_table, &reading);
    return reading.tables;
}

static void find_keys_within_parents(Layout *layout, const Rule *rule, List *marks)
{
    const List *tables = tables_of(layout, rule->violation);
    EACH(Derived, backlink, layout->derived) {
        Table *table = layout_place(layout, backlink->part)->table;
        if (backlink->listing && list_has(tables, layout_place(layout, backlink->listing)->table) &&
            !layout_has_key_for(layout, rule) && !layout_key_enforcing(layout, rule))
            find_keys(layout, rule, through_backlinks(layout, table, rule->violation), table,
                      marks);
    }
}

void declare_fact_keys(Layout *layout)
{
    List *marks = list_new(layout->model->pool);
    EACH(Rule, rule, layout->program->rules) {
        const List *tables = may_give_key(rule) ? tables_of(layout, rule->violation) : NULL;
        EACH(Table, table, tables)
            find_keys(layout, rule, rule->violation, table, marks);
    }
    offer_backlinks(layout);
    EACH(Rule, rule, layout->program->rules)
        if (may_give_key(rule) && rule->clause->constraint->kind == CONSTRAINT_FACT)
            find_keys_within_parents(layout, rule, marks);
    keep_used_backlinks(layout);
    EACH(Table, table, layout->tables) {
        EACH(FactKey, key, table->keys) {
            EACH(Column, column, key->columns)
                column->digested = column_is_long_text(column);
            if (key->mark)
                require_mark(layout, table, key);
        }
    }
}

bool key_reads(const FactKey *key, const Column *column)
{
    EACH(RowCondition, condition, key->conditions)
        if (condition->column == column)
            return true;
    return list_has(key->columns, column);
}

List *key_derived(Pool *pool, const FactKey *key)
{
    List *derived = list_new(pool);
    EACH(Column, column, key->columns)
        if (column->derived)
            list_add(derived, column->derived);
    EACH(RowCondition, condition, key->conditions)
        if (condition->column->derived)
            list_add(derived, condition->column->derived);
    return derived;
}

bool table_can_be_referred_by(const Table *table, const char *name)
{
    EACH(Index, index, table->indexes)
        EACH(Column, column, index->unique ? index->columns : NULL)
            if (g_str_equal(column->name, name))
                return true;
    EACH(FactKey, key, table->keys) {
        bool plain = list_count(key->conditions) == 0, found = g_str_equal(table->keyed, name);
        EACH(Column, column, key->columns) {
            plain &= !column->digested;
            found |= g_str_equal(column->name, name);
        }
        if (plain && found)
            return true;
    }
    return false;
}

bool layout_has_key_for(const Layout *layout, const Rule *rule)
{
    EACH(Table, table, layout->tables)
        EACH(FactKey, key, table->keys)
            if (key->origin == rule)
                return true;
    return false;
}

const FactKey *layout_key_enforcing(const Layout *layout, const Rule *rule)
{
    EACH(Table, table, layout->tables)
        EACH(FactKey, key, table->keys)
            if (list_has(key->rules, rule))
                return key;
    return NULL;
}

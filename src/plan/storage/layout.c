/* Tables and columns: which part is stored where. */
#include "plan/storage/layout.h"

#include "plan/storage/stages.h"

#include <string.h>

const char *layout_prefix_fault(const char *prefix)
{
    for (const char *at = prefix; *at; at++) {
        if (!g_ascii_isalpha(*at) && (at == prefix || (!g_ascii_isdigit(*at) && *at != '_')))
            return "a prefix starts with an ASCII letter, and has only letters, digits and "
                   "underscores";
    }
    if (strlen(prefix) > MAX_PREFIX)
        return "a prefix has at most 24 characters";
    if (g_ascii_strncasecmp(prefix, "sqlite_", strlen("sqlite_")) == 0 ||
        g_ascii_strncasecmp(prefix, "pg_", strlen("pg_")) == 0)
        return "names that start with sqlite_ or pg_ belong to the database";
    return NULL;
}

static Table *add_table(Layout *layout)
{
    Pool *pool = layout->model->pool;
    Table *table = POOL_NEW(pool, Table);
    table->columns = list_new(pool);
    table->indexes = list_new(pool);
    table->foreign_keys = list_new(pool);
    table->checks = list_new(pool);
    table->keys = list_new(pool);
    table->derived = list_new(pool);
    list_add(layout->tables, table);
    return table;
}

static Column *add_column(Pool *pool, Table *table, ColumnKind kind, Sig *sig, bool not_null)
{
    Column *column = POOL_NEW(pool, Column);
    *column = (Column){.kind = kind, .sig = sig, .not_null = not_null};
    list_add(table->columns, column);
    return column;
}

/* The signatures from `sig` down that may be the narrowest of an atom. */
static List *add_tags(List *tags, Sig *sig)
{
    if (!sig->abstract || list_count(sig->children) == 0)
        list_add(tags, sig);
    EACH(Sig, child, sig->children)
        add_tags(tags, child);
    return tags;
}

static Table *add_signature_table(Layout *layout, Sig *sig)
{
    Pool *pool = layout->model->pool;
    Table *table = add_table(layout);
    table->sig = sig;
    table->id = add_column(pool, table, COLUMN_ID, sig, true);
    table->atom_name = add_column(pool, table, COLUMN_NAME, NULL, false);
    if (list_count(sig->children) > 0) {
        table->tag = add_column(pool, table, COLUMN_TAG, NULL, true);
        table->tags = add_tags(list_new(pool), sig);
    }
    return table;
}

static void place_atoms(Layout *layout, Sig *sig)
{
    Placement *place = layout_place(layout, list_at(sig->extent->parts, 0));
    place->kind = STORED_AS_ATOMS;
    if (sig->parent) {
        place->table = layout_table(layout, sig->parent);
        place->tags = add_tags(list_new(layout->model->pool), sig);
    } else {
        place->table = add_signature_table(layout, sig);
    }
    place->columns[0] = place->table->id;
}

static void place_tuples(Layout *layout, Placement *place)
{
    Pool *pool = layout->model->pool;
    const Part *part = place->part;
    Sig *const *sigs = part->shape.columns;
    if (part->shape.arity == 2 && part->relation->functional && sigs[0]->kind == SIG_ATOMS) {
        place->kind = STORED_AS_COLUMN;
        place->table = layout_table(layout, sigs[0]);
        place->columns[0] = place->table->id;
        place->columns[1] = add_column(pool, place->table, COLUMN_VALUE, sigs[1], false);
        place->columns[1]->part = part;
        place->columns[1]->type = type_at(part->relation->types, 1);
        place->columns[1]->tags = layout_place(layout, list_at(sigs[0]->extent->parts, 0))->tags;
        return;
    }
    place->kind = STORED_AS_TABLE;
    place->table = add_table(layout);
    place->table->part = part;
    for (int i = 0; i < part->shape.arity; i++) {
        place->columns[i] = add_column(pool, place->table, COLUMN_VALUE, sigs[i], true);
        place->columns[i]->type = type_at(part->relation->types, i);
    }
}

static Layout *lay_out(const Model *model, const Program *program, const List *reads,
                       const char *prefix)
{
    Pool *pool = model->pool;
    Layout *layout = POOL_NEW(pool, Layout);
    layout->model = model;
    layout->program = program;
    layout->reads = reads;
    layout->prefix = pool_own(pool, g_ascii_strdown(prefix ? prefix : "", -1), g_free);
    layout->tables = list_new(pool);
    layout->placements = list_new(pool);
    layout->checked = list_new(pool);
    layout->derived = list_new(pool);
    layout->derived_places = list_new(pool);
    EACH(Part, part, model->parts) {
        Placement *place = POOL_NEW(pool, Placement);
        place->part = part;
        list_add(layout->placements, place);
    }

    EACH(Sig, sig, model->sigs) {
        if (sig->kind == SIG_ATOMS)
            place_atoms(layout, sig);
    }
    EACH(Relation, relation, model->relations) {
        EACH(Part, part, relation->parts) {
            if (relation->kind != RELATION_EXTENT)
                place_tuples(layout, layout_place(layout, part));
        }
    }

    declare_keys(layout);
    if (!model->bare)
        declare_checks(layout);
    if (program)
        place_tallies(layout);
    if (!model->bare && program)
        declare_fact_keys(layout);
    EACH(Table, table, model->bare ? layout->tables : NULL)
        table->foreign_keys = list_new(pool);
    if (program && reads)
        choose_page_indexes(layout);
    choose_indexes(layout, reads);
    if (program)
        place_copies(layout);
    name_layout(layout);
    return layout;
}

Layout *layout_new(const Model *model, const List *reads, const char *prefix)
{
    return lay_out(model, NULL, reads, prefix);
}

Layout *layout_of_program(const Program *program, const List *reads, const char *prefix)
{
    return lay_out(program->model, program, reads, prefix);
}

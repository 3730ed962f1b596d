/* The columns that hold derived values: a copy in the table of its subset signature, and any other
 * in the row of its atom. */
#include "plan/search/plan.h"
#include "plan/storage/stages.h"

const Column *place_derived(Layout *layout, const Derived *derived, Table *table)
{
    Pool *pool = layout->model->pool;
    Column *column = POOL_NEW(pool, Column);
    *column = (Column){.kind = COLUMN_VALUE,
                       .sig = derived->value->sort,
                       .not_null = derived->sum || derived->condition,
                       .derived = derived};
    Placement placement = {derived->part,
                           table->sig ? STORED_AS_COLUMN : STORED_AS_TABLE,
                           table,
                           {table->sig ? table->id : list_at(table->columns, 0), column},
                           NULL};
    derived->part->relation->index = list_count(layout->derived);
    list_add(table->derived, column);
    list_add(layout->derived, derived);
    list_add(layout->derived_places, POOL_COPY(pool, &placement));
    return column;
}

const Column *table_copy_of(const Table *table, const Part *field)
{
    EACH(Column, column, table->derived)
        if (column->derived->field == field)
            return column;
    return NULL;
}

static const Column *copy_of(Layout *layout, Part *subset, Part *field)
{
    Table *table = layout_place(layout, subset)->table;
    const Column *column = table_copy_of(table, field);
    return column ? column : place_derived(layout, copy_new(layout->model, subset, field), table);
}

static bool has_index(const Table *table, const List *columns)
{
    EACH(Index, index, table->indexes) {
        int same = 0;
        EACH(Column, column, columns)
            same += list_find(index->columns, column) == column_index;
        if (same == list_count(columns))
            return true;
    }
    return false;
}

void place_tallies(Layout *layout)
{
    EACH(Derived, tally, layout->program->tallies)
        place_derived(layout, tally, layout_table(layout, tally->atom->sort));
}

void place_copies(Layout *layout)
{
    Pool *pool = layout->model->pool;
    EACH(Read, read, layout->reads) {
        if (!read->subset)
            continue;
        Index index = {.columns = list_new(pool)};
        EACH(Part, field, read->companions)
            list_add(index.columns, copy_of(layout, read->subset, field));
        list_add(index.columns, copy_of(layout, read->subset, read->part));
        Table *table = layout_place(layout, read->subset)->table;
        if (!has_index(table, index.columns))
            list_add(table->indexes, POOL_COPY(pool, &index));
    }
}

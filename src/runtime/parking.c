/* A table of tuples needs no parking in a call: its deletions all come before its insertions. */
#include "runtime/parking.h"

#include "runtime/statement.h"

#include <string.h>

size_t alchemy_keyed_table_count(const alchemy_db *db)
{
    return db->library->interface_version >= 2 ? db->library->keyed_table_count : 0;
}

const char *alchemy_parking_column(const alchemy_db *db, const char *table)
{
    for (size_t i = 0; i < alchemy_keyed_table_count(db); i++)
        if (strcmp(db->library->keyed_tables[i].table, table) == 0)
            return db->library->keyed_tables[i].column;
    return NULL;
}

static bool changes_key(const alchemy_keyed_table *keyed, const Edit *edit)
{
    for (size_t i = 0; i < keyed->part_count; i++)
        if (keyed->parts[i] == edit->part)
            return true;
    return false;
}

/* Whether a derived column depends on the part. */
static bool is_source(const alchemy_refreshes *refreshes, int part)
{
    for (size_t i = 0; refreshes && i < refreshes->source_count; i++)
        if (refreshes->sources[i].part == part)
            return true;
    return false;
}

/* A change of one column in one row goes straight from a valid state to a valid state, and so does
 * the deletion of rows. A derived column is set by a later statement. */
static bool may_collide(const alchemy_db *db, const alchemy_keyed_table *keyed,
                        const Outcome *outcome)
{
    const Edit *first = NULL;
    bool several = false, inserts = false;
    for (const Edit *edit = outcome->edits; edit < outcome->edits + outcome->edit_count; edit++) {
        if (!changes_key(keyed, edit))
            continue;
        if (is_source(db->library->refreshes, edit->part))
            return true;
        first = first ? first : edit;
        several |= edit->part != first->part || edit->values[0].number != first->values[0].number;
        inserts |= edit->inserted || db->library->parts[edit->part].is_nullable;
    }
    return !db->facts_held || (several && inserts);
}

static alchemy_status mark_rows(alchemy_db *db, const alchemy_keyed_table *keyed,
                                const Outcome *outcome, const char *value, bool queued)
{
    const alchemy_part *parts = db->library->parts, *first = &parts[keyed->parts[0]];
    bool of_tuples = first->storage == ALCHEMY_TABLE && strcmp(first->table, keyed->table) == 0;
    if (of_tuples || !may_collide(db, keyed, outcome))
        return ALCHEMY_OK;
    alchemy_value *ids = alchemy_arena_allocate(&db->scratch, outcome->edit_count, sizeof *ids);
    if (!ids)
        return out_of_memory(db);
    size_t count = 0;
    for (const Edit *edit = outcome->edits; edit < outcome->edits + outcome->edit_count; edit++) {
        /* Where the tuple is in another table, the row is that of its last atom. */
        const alchemy_part *part = &parts[edit->part];
        alchemy_value atom = edit->values[part->storage == ALCHEMY_TABLE ? part->arity - 1 : 0];
        if (changes_key(keyed, edit) && atom.number < NEW_ATOM_ID)
            ids[count++] = atom;
    }
    for (size_t done = 0, rows; done < count; done += rows) {
        rows = alchemy_batch_size(db, count - done);
        alchemy_text_format(alchemy_sql(db), "UPDATE %I SET %I = %s WHERE id IN ", keyed->table,
                            keyed->column, value);
        alchemy_add_placeholders(&db->sql, rows);
        Statement statement = {.param_count = rows, .params = ids + done};
        TRY((queued ? alchemy_queue_built : alchemy_run_built)(db, statement));
    }
    return ALCHEMY_OK;
}

alchemy_status alchemy_park_edited(alchemy_db *db, const Outcome *outcome, bool queued)
{
    for (size_t i = 0; i < alchemy_keyed_table_count(db); i++)
        TRY(mark_rows(db, &db->library->keyed_tables[i], outcome, "NULL", queued));
    return ALCHEMY_OK;
}

alchemy_status alchemy_unpark_edited(alchemy_db *db, const Outcome *outcome, bool queued)
{
    for (size_t i = 0; db->facts_held && i < alchemy_keyed_table_count(db); i++)
        TRY(mark_rows(db, &db->library->keyed_tables[i], outcome, "1", queued));
    return ALCHEMY_OK;
}

alchemy_status alchemy_park_all(alchemy_db *db, bool parked)
{
    for (size_t i = 0; i < alchemy_keyed_table_count(db); i++) {
        const alchemy_keyed_table *keyed = &db->library->keyed_tables[i];
        alchemy_text_format(alchemy_sql(db),
                            parked ? "UPDATE %I SET %I = NULL WHERE %I = 1"
                                   : "UPDATE %I SET %I = 1 WHERE %I IS NULL",
                            keyed->table, keyed->column, keyed->column);
        TRY(alchemy_run_once(db, (Statement){0}));
    }
    return ALCHEMY_OK;
}

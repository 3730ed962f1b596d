#include "runtime/refresh.h"

#include "runtime/statement.h"

enum {
    MOST_KEYS = 16 /* past this, one statement for all rows takes the place of one for each */
};

static const alchemy_refreshes *refreshes_of(const alchemy_db *db)
{
    static const alchemy_refreshes none = {0};
    const alchemy_library *library = db->library;
    return library->interface_version >= 2 && library->refreshes ? library->refreshes : &none;
}

static alchemy_status run(alchemy_db *db, size_t number, const alchemy_value *key, bool queued)
{
    alchemy_text_join(alchemy_sql(db),
                      refreshes_of(db)->statements[db->driver->dialect].statements[number]);
    Statement statement = {.param_count = key != NULL, .params = key};
    return (queued ? alchemy_queue_built : alchemy_run_built)(db, statement);
}

/* The different values that the edits have in the source's column. Returns how many, or more than
 * MOST_KEYS. */
static size_t gather_keys(const alchemy_refresh_source *source, const Outcome *outcome,
                          const MadeAtoms *made, alchemy_value *keys)
{
    size_t count = 0;
    for (const Edit *edit = outcome->edits; edit < outcome->edits + outcome->edit_count; edit++) {
        if (edit->part != source->part)
            continue;
        if (source->column < 0)
            return MOST_KEYS + 1;
        const NewAtom *atom = alchemy_made_atom(made, edit->values[source->column]);
        int64_t id = atom ? atom->id : edit->values[source->column].number;
        size_t place = 0;
        while (place < count && keys[place].number != id)
            place++;
        if (place == MOST_KEYS)
            return MOST_KEYS + 1;
        keys[place] = number_value(id);
        count += place == count;
    }
    return count;
}

alchemy_status alchemy_refresh_edited(alchemy_db *db, const Outcome *outcome, const MadeAtoms *made,
                                      bool queued)
{
    const alchemy_refreshes *refreshes = refreshes_of(db);
    size_t done = SIZE_MAX; /* the latest column to be refreshed whole */
    for (size_t i = 0; i < refreshes->source_count; i++) {
        const alchemy_refresh_source *source = &refreshes->sources[i];
        if (source->whole == done)
            continue;
        alchemy_value *keys = alchemy_arena_allocate(&db->scratch, MOST_KEYS, sizeof *keys);
        if (!keys)
            return out_of_memory(db);
        size_t count = gather_keys(source, outcome, made, keys);
        for (size_t k = 0; count <= MOST_KEYS && k < count; k++)
            TRY(run(db, source->narrow, &keys[k], queued));
        if (count > MOST_KEYS)
            TRY(run(db, done = source->whole, NULL, queued));
    }
    return ALCHEMY_OK;
}

alchemy_status alchemy_refresh_all(alchemy_db *db)
{
    const alchemy_refreshes *refreshes = refreshes_of(db);
    for (size_t i = 0; i < refreshes->source_count; i++)
        if (i == 0 || refreshes->sources[i].whole != refreshes->sources[i - 1].whole)
            TRY(run(db, refreshes->sources[i].whole, NULL, false));
    return ALCHEMY_OK;
}

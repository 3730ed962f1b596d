#include "runtime/passes.h"

#include "runtime/statement.h"

static alchemy_status run(alchemy_db *db, const char *format, bool often)
{
    const char *record = db->library->record_table;
    if (!format || db->library->interface_version < 2)
        return ALCHEMY_OK;
    alchemy_text_format(alchemy_sql(db), format, record, record, record);
    return (often ? alchemy_run_built : alchemy_run_once)(db, (Statement){0});
}

alchemy_status alchemy_lock_passes(alchemy_db *db)
{
    return run(db, db->profile->passes.lock, true);
}

alchemy_status alchemy_renew_passes(alchemy_db *db)
{
    TRY(run(db, db->profile->passes.withdraw, false));
    return run(db, db->profile->passes.issue, false);
}

#include "runtime/cluster.h"

#include "runtime/passes.h"
#include "runtime/statement.h"

#include <stdio.h>

enum {
    COMMAND_SIZE = 512
};

alchemy_status alchemy_write_gate(alchemy_db *db)
{
    char command[COMMAND_SIZE];
    snprintf(command, sizeof command, db->profile->cluster.write_gate, db->library->record_table);
    return alchemy_run(db, &(Statement){.sql = command}, 1);
}

alchemy_status alchemy_certify_alone(alchemy_db *db, const Record *record)
{
    if (!record->closed)
        return record->clustered ? alchemy_write_gate(db) : ALCHEMY_OK;
    alchemy_fail(db, ALCHEMY_CONFLICT,
                 "the cluster is being migrated; if that was interrupted, run `alchemy migrate` "
                 "again");
    db->fault = FAULT_BUSY;
    return ALCHEMY_CONFLICT;
}

alchemy_status alchemy_mark_cluster(alchemy_db *db, const Record *record)
{
    if (alchemy_ready_value(db) != READY_ON_CLUSTER || record->clustered || db->options.read_only)
        return ALCHEMY_OK;
    alchemy_text_format(alchemy_sql(db), "UPDATE %I SET ready = %d WHERE ready = 1",
                        db->library->record_table, READY_ON_CLUSTER);
    alchemy_status status = alchemy_run_once(db, (Statement){0});
    if (status == ALCHEMY_OK)
        status = alchemy_renew_passes(db);
    return db->fault != FAULT_DENIED
               ? status
               : alchemy_fail(db, status,
                              "the database has come from a single server to a cluster; run "
                              "`alchemy migrate` once, as its owner");
}

#include "dialect/passes.h"

/* Below those of named locks, and the cluster's -1. */
static int64_t pass_id(const RoutineSet *set)
{
    return -2 - g_ascii_strtoll(pool_printf(set->pool, "%.15s", set->digest), NULL, 16);
}

const PassDialect mysql_passes = {
    .id = pass_id,
    .withdraw = "DELETE FROM `@1_lock` WHERE id < -1",
    .issue = "INSERT IGNORE INTO `@1_lock` (id)\n"
             "SELECT -2 - CAST(CONV(LEFT(SUBSTRING_INDEX(live.digest, ':', -1), 15), 16, 10) AS "
             "SIGNED)\n"
             "FROM `@1` record, `@1_version` live\n"
             "WHERE LOCATE(SUBSTRING_INDEX(live.digest, ':', -1), record.routine_digest)\n"
             "    * record.ready * record.facts_held > 0 LOCK IN SHARE MODE",
};

/* MySQL and MariaDB. Only the binary types compare text by its bytes in every version. */
#include "dialect/dialect.h"
#include "dialect/literal.h"

#define THIS_TABLE "table_schema = DATABASE() AND table_name = '@1'"

static const char inventory[] =
    "WITH c AS (SELECT * FROM information_schema.columns WHERE " THIS_TABLE "), "
    "t AS (SELECT * FROM information_schema.tables WHERE " THIS_TABLE ") "
    "SELECT 'column', column_name FROM c "
    "UNION SELECT 'NOT NULL for', column_name FROM c WHERE is_nullable = 'NO' "
    "UNION SELECT 'default for', column_name FROM c WHERE column_default <> 'NULL' "
    "UNION SELECT 'type for', column_name FROM c "
    "WHERE data_type NOT IN ('bigint', 'varbinary', 'longblob') "
    "UNION SELECT 'comment on', column_name FROM c WHERE column_comment <> '' "
    "UNION SELECT 'comment', '' FROM t WHERE table_comment <> '' "
    "UNION SELECT 'storage settings', '' FROM t "
    "WHERE table_type <> 'BASE TABLE' OR LOWER(create_options) <> 'row_format=dynamic' "
    "UNION SELECT 'index', index_name FROM information_schema.statistics "
    "WHERE " THIS_TABLE " AND index_name <> 'PRIMARY' "
    "UNION SELECT 'constraint', constraint_name FROM information_schema.table_constraints "
    "WHERE " THIS_TABLE " AND constraint_type IN ('CHECK', 'FOREIGN KEY') "
    "UNION SELECT 'trigger', trigger_name FROM information_schema.triggers "
    "WHERE event_object_schema = DATABASE() AND event_object_table = '@1' ORDER BY 1, 2";

static const char dependents[] =
    "SELECT CONCAT('a foreign key of ', table_name), table_name, constraint_name "
    "FROM information_schema.referential_constraints "
    "WHERE constraint_schema = DATABASE() AND referenced_table_name = '@1' ORDER BY 1, 2";

/* Only indexes that no data can refuse, since a migration here cannot be rolled back. */
static const char recreations[] =
    "SELECT 'index', index_name, CONCAT('CREATE INDEX `', REPLACE(index_name, '`', '``'), '` ON "
    "`@1` (', "
    "GROUP_CONCAT('`', column_name, IF(collation = 'D', '` DESC', '`') ORDER BY seq_in_index), "
    "')') "
    "FROM information_schema.statistics WHERE " THIS_TABLE " GROUP BY index_name "
    "HAVING MIN(non_unique AND index_type = 'BTREE' AND column_name IN (SELECT column_name "
    "FROM information_schema.columns WHERE " THIS_TABLE " AND extra NOT LIKE '%INVISIBLE%' "
    "AND data_type IN ('bigint', 'date', 'datetime', 'decimal')) IS TRUE) ORDER BY 2";

static const char privileges[] =
    "SELECT privilege_type, grantee, '', is_grantable = 'YES' "
    "FROM information_schema.table_privileges WHERE " THIS_TABLE " UNION "
    "SELECT privilege_type, grantee, column_name, is_grantable = 'YES' "
    "FROM information_schema.column_privileges WHERE " THIS_TABLE " ORDER BY 2, 3, 1";

static const char fence[] =
    "CREATE TRIGGER \"@1\" BEFORE @2 ON \"@3\" FOR EACH ROW BEGIN\n"
    "    DECLARE migrating INT;\n"
    "    SELECT data_digest = 'migrating' INTO migrating FROM \"@4\" WHERE id = 1\n"
    "        LOCK IN SHARE MODE;\n"
    "    IF migrating THEN\n"
    "        SIGNAL SQLSTATE '45000' "
    "SET MESSAGE_TEXT = 'alchemy migrate is replacing this table';\n"
    "    END IF;\n"
    "END";

static const char check_trigger[] = "CREATE TRIGGER \"@2\" BEFORE @3 ON \"@1\" FOR EACH ROW BEGIN\n"
                                    "@4"
                                    "    IF NOT (@5) THEN\n"
                                    "        SIGNAL SQLSTATE '23000' SET MYSQL_ERRNO = 4025, "
                                    "MESSAGE_TEXT = 'CONSTRAINT @2 failed';\n"
                                    "    END IF;\n"
                                    "END";

/* The semicolons in a body would end it early. */
static const char *for_client(Pool *pool, const char *statement)
{
    bool has_body =
        g_regex_match_simple("^CREATE (OR REPLACE )?(PROCEDURE|TRIGGER) ", statement, 0, 0);
    return pool_printf(pool, has_body ? "DELIMITER //\n%s//\nDELIMITER ;" : "%s;", statement);
}

static const char *in_hexadecimal(Pool *pool, const char *text)
{
    GString *out = pool_string(pool);
    for (; *text; text++)
        g_string_append_printf(out, "%02x", (unsigned char)*text);
    return pool_printf(pool, "X'%s'", out->str);
}

static const char *mysql_string(Pool *pool, const char *text)
{
    if (literal_needs_escapes(text) || !g_str_is_ascii(text) || !*text)
        return in_hexadecimal(pool, text);
    return pool_printf(pool, "_binary%s", literal_in_quotes(pool, text, NULL));
}

const Dialect mysql_dialect = {
    .name = "mysql",
    .title = "MySQL and MariaDB",
    .constant = "ALCHEMY_MYSQL",
    .quote = '`',
    .has_routines = true,
    .spelling =
        {
            .string = mysql_string,
            /* A division by zero is NULL, a CAST saturates, and 0 minus the least integer wraps.
             * But DIV and + check their range. */
            .add = "($1 + $2)",
            .subtract = "((CAST($1 AS DECIMAL(20)) - $2) DIV 1)",
            .subtract_number = "($1 - $2)",
            .multiply = "($1 * $2)",
            .divide = "($1 DIV $2)",
            .remainder = "($1 MOD $2)",
            .divisor = "COALESCE(NULLIF($1, 0), 9223372036854775807 + 1)",
            .sum = "SUM($1)",
            .narrow = "(COALESCE($1, 0) DIV 1)",
            .no_table = "DUAL",
            .cross_join = "CROSS JOIN",
            .ordered_join = "STRAIGHT_JOIN",
            .unless_present = "ON DUPLICATE KEY UPDATE $1 = $1",
            .conflict_needs_where = true,
            .joined_writes = true,
            .unmerged_limit = "9223372036854775807",
            /* In an IF or a DECLARE, MariaDB takes the two for aggregates of one query. */
            .aggregates_apart = true,
            .groups_apart = true,
            .outer_anti_joins = true,
            .planned_joins = 7,
            /* The memory that MariaDB takes for one WITH grows exponentially with its recursive
             * tables: a dozen take gigabytes. */
            .closures_apart = true,
            /* With IN, MariaDB 10.11 can crash as it runs a procedure again. */
            .seeds_joined = true,
        },
    .locks =
        {
            .clauses = {"LOCK IN SHARE MODE", "LOCK IN SHARE MODE", "FOR UPDATE", "FOR UPDATE"},
            .row_locks_queue = true,
            .reads_lock = true,
            .updates_in_id_order = true,
            .may_count_matches = true,
            .reads_share_rows = true,
            /* An INSERT shares the row that it collides with, unless it is to update it. */
            .named = {"INSERT IGNORE INTO $2 (id) VALUES ($3 * 1024 + $4)",
                      "INSERT INTO $2 (id) VALUES ($3 * 1024 + $4)\n"
                      "ON DUPLICATE KEY UPDATE id = id"},
            .another_shared = "$1,\n    ($2 * 1024 + $3)",
            .named_in_table = true,
            .hash = "CRC32($1)",
        },
    .sets = &mysql_sets,
    .types = &mysql_types,
    .routines = &mysql_routines,
    .script = &mysql_script,
    .passes = &mysql_passes,
    .cluster = &galera_cluster,
    .schema =
        {
            .id = "BIGINT NOT NULL AUTO_INCREMENT",
            .integer = "BIGINT",
            .text = "LONGBLOB",
            .bounded_text = "VARBINARY",
            .byte_length = {"LENGTH(", ")"},
            .flag_type = "TINYINT",
            .hidden = " INVISIBLE",
            .computed_digest = "UNHEX(SHA2(@1, 256))",
            .digest_type = "BINARY(32)",
            .concatenation = "CONCAT(@1, @2)",
            .table_options = " ENGINE=InnoDB ROW_FORMAT=DYNAMIC",
            .clustered_options = " ENGINE=InnoDB ROW_FORMAT=DYNAMIC",
            .long_text_prefix = "(255)",
            .names_keys = true,
            .inline_indexes = true,
            .references_by_name = true,
            .hexadecimal_tags = true,
        },
    .catalog =
        {
            .inventory = inventory,
            .dependents = dependents,
            .privileges = privileges,
            .recreations = recreations,
            .last_id = "SELECT CAST(auto_increment AS SIGNED) - 1 "
                       "FROM information_schema.tables WHERE " THIS_TABLE,
            .tables_from = "SELECT table_name FROM information_schema.tables WHERE table_schema = "
                           "DATABASE() AND LEFT(table_name, LENGTH('@1')) = '@1'",
            .triggers_from =
                "SELECT trigger_name FROM information_schema.triggers WHERE "
                "trigger_schema = DATABASE() AND LEFT(trigger_name, LENGTH('@1')) = '@1'",
            .rebuilds = "SELECT column_name FROM information_schema.columns WHERE " THIS_TABLE
                        " AND extra LIKE 'VIRTUAL%' AND VERSION() LIKE '%MariaDB%'",
        },
    .migration =
        {
            .privileges_by_name = true,
            /* MySQL 8 would answer from a cache when asked for a table's next id. */
            .setup = "SET foreign_key_checks = 0 /*!80003 , information_schema_stats_expiry = 0 */",
            .check_references = "SET foreign_key_checks = 1",
            .isolate = "SET TRANSACTION ISOLATION LEVEL REPEATABLE READ",
            .begin = "START TRANSACTION",
            .begin_dry_run = "SET SESSION TRANSACTION ISOLATION LEVEL READ COMMITTED",
            .lock_record = "SELECT id FROM \"@1\" WHERE id = 1 FOR UPDATE",
            .locks = {[IMPACT_GATE] = "exclusive row lock",
                      [IMPACT_CATALOG] = "exclusive metadata lock",
                      [IMPACT_BUILD] = "exclusive metadata lock, only as it starts and ends",
                      [IMPACT_SCAN] = "exclusive metadata lock, only as it starts and ends",
                      [IMPACT_READ] = "shared metadata lock",
                      [IMPACT_FILL] = "row locks",
                      [IMPACT_COPY] = "shared row locks",
                      [IMPACT_REWRITE] = "metadata lock against writers"},
            .fence = fence,
            .row_key = "\"row$\" BIGINT AUTO_INCREMENT PRIMARY KEY",
            .fill_column = "UPDATE \"@1\" s JOIN (@3) x ON x.c1 = s.\"id\"\n"
                           "    SET s.\"@2\" = x.c2 WHERE s.\"@2\" IS NULL",
            .set_last_id = {"ALTER TABLE \"@1\" AUTO_INCREMENT = @4"},
            .for_client = for_client,
        },
    .alter =
        {
            .constraints = true,
            .rename_table = "RENAME TABLE \"@1\" TO \"@2\"",
            .rename_index = "ALTER TABLE \"@1\" RENAME INDEX \"@2\" TO \"@3\"",
            .drop_constraint = "ALTER TABLE \"@1\" DROP CONSTRAINT \"@2\"",
            .set_not_null = "ALTER TABLE \"@1\" MODIFY \"@2\" @3 NOT NULL",
            .drop_not_null = "ALTER TABLE \"@1\" MODIFY \"@2\" @3",
            .check_trigger = check_trigger,
            .trigger_variable = "    DECLARE \"@1\" @2 DEFAULT NEW.\"@1\";\n",
        },
};

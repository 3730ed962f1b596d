/* PostgreSQL. */
#include "dialect/dialect.h"
#include "dialect/literal.h"
#include "dialect/postgres_functions.h"

#define WITH_TABLE                                                                                 \
    "WITH t AS (SELECT oid AS id, * FROM pg_catalog.pg_class "                                     \
    "WHERE oid = CAST('\"@1\"' AS pg_catalog.regclass)) "

static const char inventory[] = WITH_TABLE
    "SELECT kind, CAST(attname AS text) FROM pg_catalog.pg_attribute, t, LATERAL (VALUES "
    "('column', true), ('NOT NULL for', attnotnull), ('default for', atthasdef), "
    "('type for', pg_catalog.format_type(atttypid, atttypmod) NOT IN ('bigint', 'text')), "
    "('comment on', pg_catalog.col_description(t.id, attnum) IS NOT NULL)) k (kind, present) "
    "WHERE attrelid = t.id AND attnum > 0 AND NOT attisdropped AND present "
    "UNION SELECT kind, '' FROM t, LATERAL (VALUES ('row security', relrowsecurity), "
    "('storage settings', reloptions IS NOT NULL OR reltablespace <> 0 OR relpersistence <> 'p'), "
    "('replica identity', relreplident <> 'd'), ('partitioning', relkind <> 'r'), "
    "('comment', pg_catalog.obj_description(t.id, 'pg_class') IS NOT NULL)) k (kind, present) "
    "WHERE present "
    "UNION SELECT 'index', c.relname FROM pg_catalog.pg_index, pg_catalog.pg_class c, t "
    "WHERE indrelid = t.id AND c.oid = indexrelid "
    "UNION SELECT 'constraint', conname FROM pg_catalog.pg_constraint, t "
    "WHERE conrelid = t.id AND contype IN ('c', 'f') "
    "UNION SELECT 'trigger', tgname FROM pg_catalog.pg_trigger, t "
    "WHERE tgrelid = t.id AND NOT tgisinternal "
    "UNION SELECT 'policy', polname FROM pg_catalog.pg_policy, t WHERE polrelid = t.id "
    "UNION SELECT 'rule', rulename FROM pg_catalog.pg_rewrite, t WHERE ev_class = t.id "
    "UNION SELECT 'statistics', stxname FROM pg_catalog.pg_statistic_ext, t WHERE stxrelid = t.id "
    "UNION SELECT 'publication', pubname FROM pg_catalog.pg_publication p, "
    "pg_catalog.pg_publication_rel, t WHERE prrelid = t.id AND prpubid = p.oid ORDER BY 1, 2";

static const char dependents[] = WITH_TABLE
    "SELECT 'a foreign key of ' || c.relname, CAST(c.relname AS text), CAST(conname AS text) "
    "FROM pg_catalog.pg_constraint, pg_catalog.pg_class c, t "
    "WHERE confrelid = t.id AND c.oid = conrelid AND c.oid <> t.id "
    "UNION SELECT 'the view ' || CAST(ev_class AS pg_catalog.regclass), '', '' "
    "FROM pg_catalog.pg_depend, pg_catalog.pg_rewrite r, t WHERE refobjid = t.id AND objid = r.oid "
    "AND classid = r.tableoid AND ev_class <> t.id ORDER BY 1, 2";

static const char recreations[] = WITH_TABLE
    "SELECT 'index', CAST(c.relname AS text), pg_catalog.pg_get_indexdef(indexrelid) "
    "FROM pg_catalog.pg_index, pg_catalog.pg_class c, t WHERE indrelid = t.id AND c.oid = "
    "indexrelid "
    "AND indisvalid AND NOT EXISTS (SELECT FROM pg_catalog.pg_constraint WHERE conindid = c.oid) "
    "UNION SELECT 'trigger', CAST(tgname AS text), pg_catalog.pg_get_triggerdef(g.oid) "
    "FROM pg_catalog.pg_trigger g, t WHERE tgrelid = t.id AND NOT tgisinternal AND tgenabled = 'O' "
    "ORDER BY 1, 2";

static const char privileges[] =
    "SELECT privilege_type, CASE grantee WHEN 0 THEN 'PUBLIC' ELSE CAST(CAST(grantee AS "
    "pg_catalog.regrole) AS text) END, name, CAST(CAST(is_grantable AS integer) AS bigint) "
    "FROM pg_catalog.pg_class c, LATERAL (SELECT '' AS name, relacl AS list UNION ALL "
    "SELECT CAST(attname AS text), attacl FROM pg_catalog.pg_attribute "
    "WHERE attrelid = c.oid AND NOT attisdropped) l, pg_catalog.aclexplode(list) "
    "WHERE c.oid = CAST('\"@1\"' AS pg_catalog.regclass) AND grantee <> relowner ORDER BY 2, 3, 1";

static const char *postgres_string(Pool *pool, const char *text)
{
    return literal_needs_escapes(text)
               ? pool_printf(pool, "E%s", literal_in_quotes(pool, text, "\\x"))
               : literal_in_quotes(pool, text, NULL);
}

static const char save_path[] =
    "-- Everything goes into one schema. The last statement puts the search_path back.\n"
    "DO $$ BEGIN\n"
    "    PERFORM set_config('alchemy.search_path', current_setting('search_path'), false);\n"
    "END $$;";

static const char restore_path[] =
    "\nDO $$ BEGIN\n"
    "    PERFORM set_config('search_path', current_setting('alchemy.search_path'), false);\n"
    "END $$;\n";

/* Both make the path the one schema, by the rule of runtime/drivers/postgres.c. If that fails and
 * the client goes on, the path has no schema in which anything could be made. */
static const char enter_named[] =
    "SET search_path = \"@1\";\n"
    "DO $$ BEGIN\n"
    "    IF current_schema() IS NULL THEN\n"
    "        EXECUTE 'CREATE SCHEMA ' || current_setting('search_path');\n"
    "    END IF;\n"
    "    PERFORM set_config('search_path', quote_ident(current_schema()) || ', pg_temp', false);\n"
    "END $$;";

static const char enter_found[] =
    "DO $$ BEGIN\n"
    "    PERFORM set_config('search_path', quote_ident(nspname) || ', pg_temp', false)\n"
    "    FROM (SELECT nspname\n"
    "        FROM pg_namespace n, array_position(current_schemas(false), nspname) place\n"
    "        WHERE place IS NOT NULL AND nspname !~ '^pg_'\n"
    "        ORDER BY EXISTS (SELECT FROM pg_class c JOIN pg_attribute ON attrelid = c.oid\n"
    "            WHERE relnamespace = n.oid AND relname = '@1' AND attname = 'data_digest')\n"
    "        AND EXISTS (SELECT FROM pg_class WHERE relnamespace = n.oid AND relname = ANY (\n"
    "@2"
    "        place LIMIT 1) chosen;\n"
    "END $$;";

const Dialect postgres_dialect = {
    .name = "postgres",
    .title = "PostgreSQL",
    .constant = "ALCHEMY_POSTGRES",
    .quote = '"',
    .has_routines = true,
    .name_clash = postgres_name_clash,
    .spelling =
        {
            .string = postgres_string,
            .add = "($1 + $2)",
            .subtract = "($1 - $2)",
            .subtract_number = "($1 - $2)",
            .multiply = "($1 * $2)",
            .divide = "($1 / $2)",
            .remainder = "($1 % $2)",
            .sum = "SUM($1)",
            .narrow = "CAST(COALESCE($1, 0) AS BIGINT)",
            .widen = "CAST($1 AS BIGINT)",
            .delay = "(SELECT $1)",
            .cross_join = "CROSS JOIN",
            .ordered_join = "JOIN",
            .inlined = "NOT MATERIALIZED",
            .unless_present = "ON CONFLICT DO NOTHING",
            .delete_using = true,
            /* The planner expects few rows to equal a constant. */
            .rarely = "CASE WHEN $1 THEN 1 END = 1",
            .correlated_tables = true,
            .grouped_sums = true,
        },
    .locks =
        {
            .clauses = {"FOR KEY SHARE", "FOR SHARE", "FOR NO KEY UPDATE", "FOR UPDATE"},
            .names_locked_tables = true,
            .writes_see_snapshot = true,
            .has_key_locks = true,
            .seized = "(EXISTS (SELECT FROM $1 held WHERE held.id = $2 FOR UPDATE SKIP LOCKED)\n"
                      "    OR $3($4, $2))",
            .first_writer_wins = true,
            .queries_see_snapshot = true,
            .chains_writes = true,
            .keys_go_unwatched = true,
            /* The table's oid keeps the locks of different schemas apart. */
            .named = {"pg_advisory_xact_lock_shared($1::regclass::int # $3, $4::int)",
                      "pg_advisory_xact_lock($1::regclass::int # $3, $4::int)"},
            .hash = "hashtext($1)",
        },
    .sets = &postgres_sets,
    .types = &postgres_types,
    .routines = &postgres_routines,
    .script = &postgres_script,
    .schema =
        {
            .id = "BIGINT GENERATED BY DEFAULT AS IDENTITY",
            .integer = "BIGINT",
            .text = "TEXT COLLATE \"C\"",
            .byte_length = {"octet_length(", ")"},
            .flag_type = "SMALLINT",
            /* Of the ways from text to its bytes, only this one may be in an index. */
            .index_digest = "sha256(decode(replace(@1, E'\\\\', E'\\\\\\\\'), 'escape'))",
            .table_options = "",
            .clustered_options = "",
            .long_text_method = "spgist",
            .long_text_prefix = "",
            .preamble = "SET client_encoding = 'UTF8'",
            .save_path = save_path,
            .enter_named = enter_named,
            .enter_found = enter_found,
            .restore_path = restore_path,
            .names_sequence = true,
            .names_keys = true,
        },
    .catalog =
        {
            .inventory = inventory,
            .dependents = dependents,
            .privileges = privileges,
            .recreations = recreations,
            .schemas = "SELECT CAST(nspname AS text) FROM pg_catalog.pg_namespace n "
                       "JOIN pg_catalog.pg_class c ON relnamespace = n.oid "
                       "JOIN pg_catalog.pg_attribute ON attrelid = c.oid WHERE relname = '@1' "
                       "AND relkind = 'r' AND attname = 'data_digest' ORDER BY nspname",
            .last_id = "SELECT last_value - CASE WHEN is_called THEN 0 ELSE 1 END FROM \"@2\"",
            .owner_transfer = WITH_TABLE
            "SELECT 'ALTER TABLE \"@2\" OWNER TO ' || CAST(relowner AS pg_catalog.regrole) "
            "FROM t WHERE pg_catalog.pg_get_userbyid(relowner) <> current_user",
        },
    .migration =
        {
            .transactional = true,
            .begin = "BEGIN ISOLATION LEVEL READ COMMITTED",
            .begin_dry_run = "BEGIN ISOLATION LEVEL REPEATABLE READ",
            .hold_lock = "SET LOCAL idle_in_transaction_session_timeout = 0",
            .lock_record = "LOCK TABLE \"@1\" IN EXCLUSIVE MODE",
            .setup = "SELECT set_config('client_min_messages', 'warning', false), "
                     "set_config('enable_seqscan', 'on', false)",
            .locks = {[IMPACT_GATE] = "EXCLUSIVE",
                      [IMPACT_CATALOG] = "ACCESS EXCLUSIVE",
                      [IMPACT_BUILD] = "SHARE UPDATE EXCLUSIVE",
                      [IMPACT_SCAN] = "SHARE",
                      [IMPACT_VALIDATE] = "SHARE UPDATE EXCLUSIVE",
                      [IMPACT_READ] = "ACCESS SHARE",
                      [IMPACT_FILL] = "ROW EXCLUSIVE",
                      [IMPACT_COPY] = "EXCLUSIVE",
                      [IMPACT_REWRITE] = "ACCESS EXCLUSIVE"},
            .lock_table = "LOCK TABLE \"@1\" IN EXCLUSIVE MODE",
            .fill_column = "UPDATE \"@1\" AS s SET \"@2\" = x.c2\n"
                           "    FROM (@3) x\n    WHERE x.c1 = s.\"id\" AND s.\"@2\" IS NULL",
            .set_last_id = {"SELECT pg_catalog.setval('\"@2\"', @3)"},
            .analyze = "ANALYZE \"@1\"",
        },
    .alter =
        {
            .constraints = true,
            .concurrently = "CONCURRENTLY ",
            .adopt_index = "ALTER TABLE \"@1\" ADD CONSTRAINT \"@2\" UNIQUE USING INDEX \"@2\"",
            .rename_table = "ALTER TABLE \"@1\" RENAME TO \"@2\"",
            .rename_sequence = "ALTER SEQUENCE \"@2\" RENAME TO \"@3\"",
            .rename_index = "ALTER INDEX \"@2\" RENAME TO \"@3\"",
            .rename_constraint = "ALTER TABLE \"@1\" RENAME CONSTRAINT \"@2\" TO \"@3\"",
            .drop_constraint = "ALTER TABLE \"@1\" DROP CONSTRAINT IF EXISTS \"@2\"",
            .unvalidated = " NOT VALID",
            .validate = "ALTER TABLE \"@1\" VALIDATE CONSTRAINT \"@2\"",
            .set_not_null = "ALTER TABLE \"@1\" ALTER \"@2\" SET NOT NULL",
            .drop_not_null = "ALTER TABLE \"@1\" ALTER \"@2\" DROP NOT NULL",
        },
};

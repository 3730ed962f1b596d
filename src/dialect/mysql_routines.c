/* Programs on MySQL and MariaDB: sets are JSON, and routines are procedures.
 *
 * A procedure is a transaction by itself, or a savepoint in its caller's. It cannot learn the level
 * of the caller's, so there it locks the record exclusively, and reads only in ways that see the
 * latest data at any level: with a locking SELECT, or in the subquery of a SET or a write. Those
 * see no one snapshot, so among other writers it reads with a plain SELECT. */
#include "base/text.h"
#include "dialect/dialect.h"
#include "dialect/requests.h"

#include <inttypes.h>
#include <string.h>

enum {
    LONGEST_MESSAGE = 128, /* in characters, on MySQL */
    LONGEST_RULE = 64,
    LONGEST_CLIENT_RULE = 256
};

#define COMMIT "COMMIT AND NO CHAIN NO RELEASE;"
#define ROLLBACK "ROLLBACK AND NO CHAIN NO RELEASE;"
#define IS_OWN_TRANSACTION "alchemy_nesting = 0"

/* ---- Sets ---- */

/* Without DISTINCT, MariaDB merges it into the query, and then confuses two such tables. */
static const char *json_table(Pool *pool, const char *types)
{
    List *values = list_new(pool), *columns = list_new(pool);
    for (int i = 0; types[i]; i++) {
        bool text = types[i] == 't';
        list_add(values,
                 pool_printf(pool, text ? "CAST(given.c%d AS BINARY) AS c%d" : "given.c%d AS c%d",
                             i + 1, i + 1));
        list_add(columns, pool_printf(pool, "c%d %s PATH '%s'", i + 1,
                                      text ? "LONGTEXT CHARACTER SET utf8mb4" : "BIGINT",
                                      types[1] ? pool_printf(pool, "$[%d]", i) : "$"));
    }
    return pool_printf(
        pool, "(\n    SELECT DISTINCT %s\n    FROM JSON_TABLE($1, '$[*]' COLUMNS (%s)) given)",
        join_strings(pool, values, ", "), join_strings(pool, columns, ", "));
}

static List *json_faults(Pool *pool, const char *types)
{
    static const char bad_text[] = "NOT (JSON_TYPE(@1) <=> 'STRING') OR "
                                   "LOCATE(X'00', CAST(JSON_UNQUOTE(@1) AS BINARY)) > 0";
    static const char bad_number[] =
        "COALESCE(JSON_TYPE(@1), '') NOT IN ('INTEGER', 'UNSIGNED INTEGER')\n"
        "        OR CAST(JSON_UNQUOTE(@1) AS DECIMAL(65))\n"
        "        NOT BETWEEN -9223372036854775808 AND 9223372036854775807";
    List *faults = list_new(pool);
    if (types[1])
        list_add(faults, pool_printf(pool, "JSON_LENGTH(given.item) <> %zu", strlen(types)));
    for (int i = 0; types[i]; i++)
        list_add(faults, dialect_sql(pool, types[i] == 't' ? bad_text : bad_number,
                                     pool_printf(pool, "JSON_EXTRACT(given.item, '%s')",
                                                 types[1] ? pool_printf(pool, "$[%d]", i) : "$")));
    return LIST_OF(
        pool, "$1 IS NULL OR NOT JSON_VALID($1) OR JSON_TYPE($1) <> 'ARRAY'",
        pool_printf(pool,
                    "EXISTS (\n    SELECT 1 FROM JSON_TABLE($1, '$[*]' COLUMNS (item JSON "
                    "PATH '$')) given\n    WHERE %s)",
                    join_strings(pool, faults, "\n      OR ")));
}

static const char *expected_json(int arity)
{
    return arity > 1 ? "a JSON array of arrays of values of its type"
                     : "a JSON array of values of its type";
}

const SetDialect mysql_sets = {
    .table = json_table,
    .distinct = true,
    .empty = "'[]'",
    .size = "JSON_LENGTH($1)",
    .is_given = "($1 IS NOT NULL)",
    /* MariaDB cuts a long array short, and only warns. */
    .gather = "CASE COUNT(*) WHEN 0 THEN '[]'\n"
              "    WHEN JSON_LENGTH(JSON_ARRAYAGG($1)) THEN JSON_ARRAYAGG($1) END",
    .may_be_too_large = true,
    .tuple = "JSON_ARRAY($*)",
    .text = "CONVERT($1 USING utf8mb4)",
    .number = "$1 + 0", /* MariaDB would quote a variable */
    .faults = json_faults,
    .expectation = expected_json,
};

/* ---- Statements ---- */

/* A signal's texts hold only three bytes a character, and a backslash depends on the sql_mode. One
 * that is too long loses its middle. */
static const char *signal_text(Pool *pool, const char *whole, long longest)
{
    GString *text = pool_string(pool);
    long length = g_utf8_strlen(whole, -1), index = 0, tail = longest / 3;
    for (const char *at = whole; *at; at = g_utf8_next_char(at), index++) {
        gunichar letter = g_utf8_get_char(at);
        long head = longest - tail - (long)strlen(" ... ");
        if (length > longest && index >= head && index < length - tail)
            g_string_append(text, index == head ? " ... " : "");
        else
            g_string_append_unichar(text, letter > 0xFFFF ? '?' : letter < ' ' ? ' ' : letter);
    }
    const char *literal = mysql_dialect.spelling.string(pool, text->str);
    return g_str_has_prefix(literal, "_binary") ? literal + strlen("_binary") : literal;
}

/* The pattern is any character of four bytes. MariaDB has room for more than MySQL. */
static const char set_message[] =
    "SET alchemy_message = LEFT(REGEXP_REPLACE(CONVERT(@1 USING utf8mb4),\n"
    "    _utf8mb4 X'5B5E012DEFBFBF5D', '?'), /*M! 384 + */ 128);\n";

static const char *public_refusal(Pool *pool, FrameRefusal refusal)
{
    const char *message = signal_text(pool, refusal.message, LONGEST_MESSAGE);
    const char *rule = refusal.rule ? pool_printf(pool, " CONSTRAINT_NAME = %s,",
                                                  signal_text(pool, refusal.rule, LONGEST_RULE))
                                    : "";
    return pool_printf(pool, "%sSIGNAL SQLSTATE '%s' SET%s\n    MESSAGE_TEXT = %s;",
                       refusal.tuples ? dialect_sql(pool, set_message,
                                                    pool_printf(pool, "CONCAT(\n    %s, ': ', %s)",
                                                                message, refusal.tuples))
                                      : "",
                       refusal.state, rule, refusal.tuples ? "alchemy_message" : message);
}

/* Some drivers give a client only the message. So it has four lines: the status, the rule, the
 * tuples, and the text. Tuples that would not leave room for the text give way to the first alone.
 */
static const char *client_refusal(Pool *pool, FrameRefusal refusal)
{
    static const char *const statuses[][2] = {{STATE_PRECONDITION, "precondition"},
                                              {STATE_IMPOSSIBLE, "impossible"},
                                              {STATE_INVALID, "invalid"},
                                              {STATE_OVERFLOW, "overflow"},
                                              {STATE_OUT_OF_TURN, "conflict"}};
    static const char fitting[] =
        "CASE WHEN LENGTH(@1) <= 200 THEN @1\n"
        "    WHEN LENGTH(JSON_EXTRACT(@1, '$[0]')) < 200\n"
        "    THEN CONCAT('[', JSON_EXTRACT(@1, '$[0]'), ']') ELSE '[]' END";
    const char *status = "error";
    for (size_t i = 0; i < G_N_ELEMENTS(statuses); i++)
        status = g_str_equal(statuses[i][0], refusal.state) ? statuses[i][1] : status;
    const char *lines =
        dialect_sql(pool, "CONCAT_WS(X'0A', '@1', @2, @3,\n    @4)", status,
                    refusal.rule ? signal_text(pool, refusal.rule, LONGEST_CLIENT_RULE) : "''",
                    refusal.tuples ? dialect_sql(pool, fitting, refusal.tuples) : "'[]'",
                    signal_text(pool, refusal.message, LONGEST_MESSAGE));
    return pool_printf(pool, "%sSIGNAL SQLSTATE '%s' SET MESSAGE_TEXT = alchemy_message;",
                       dialect_sql(pool, set_message, lines), refusal.state);
}

static const char *refuse(const Frame *frame, FrameRefusal refusal)
{
    Pool *pool = frame->set->pool;
    if (frame->role == FRAME_PUBLIC)
        return (frame->variant ? client_refusal : public_refusal)(pool, refusal);
    if (frame->role == FRAME_FAST)
        return "LEAVE steps;";
    return refusal.tuples ? pool_printf(pool, "SELECT CONCAT('%s', %s); LEAVE steps;",
                                        refusal.answer, refusal.tuples)
                          : pool_printf(pool, "SELECT '%s'; LEAVE steps;", refusal.answer);
}

static const char *type_of(Holds holds)
{
    return holds == HOLDS_NUMBER ? "BIGINT"
           : holds == HOLDS_TEXT ? "LONGBLOB"
                                 : "LONGTEXT CHARACTER SET utf8mb4";
}

/* One INSERT of many rows does not say which ids they got, and skips some. */
static const char *insert_each(Pool *pool, const char *select, const char *insert,
                               const char *types, int outlet)
{
    List *variables = list_new(pool);
    GString *code = pool_string(pool);
    for (int i = 0; types[i]; i++) {
        list_add(variables, pool_printf(pool, "alchemy_%d", i + 1));
        g_string_append_printf(code, "DECLARE alchemy_%d %s;\n", i + 1,
                               type_of(types[i] == 't' ? HOLDS_TEXT : HOLDS_NUMBER));
    }
    g_string_append_printf(code,
                           "DECLARE wanted CURSOR FOR\n%s;\n"
                           "DECLARE EXIT HANDLER FOR NOT FOUND BEGIN END;\n"
                           "OPEN wanted;\n"
                           "LOOP\n"
                           "    FETCH wanted INTO %s;\n"
                           "    %s;\n"
                           "    SELECT CONCAT('%d ', LAST_INSERT_ID(), ' ');\n"
                           "END LOOP;\n",
                           select, join_strings(pool, variables, ", "),
                           indented(pool, insert, "    "), outlet);
    return pool_printf(pool, "BEGIN\n%sEND;", indented_lines(pool, code->str));
}

/* ---- Frames ---- */

/* MySQL plans each equality anew at each call, and would convert a literal that is not bytes. */
static const char *record_test(const RoutineSet *set, char order)
{
    return pool_printf(set->pool,
                       "LOCATE(_binary'%s', record.routine_digest)\n"
                       "    * record.ready * record.facts_held %c 0",
                       set->digest, order);
}

/* The one statement if the call is the transaction, and the other if it is part of one. */
static const char *either(const Frame *frame, const char *own, const char *nested)
{
    Pool *pool = frame->set->pool;
    if (frame->is_one_statement)
        return "";
    if (frame->role == FRAME_FAST)
        return pool_printf(pool, "%s\n", own);
    return pool_printf(pool, "IF " IS_OWN_TRANSACTION " THEN\n    %s\n%sEND IF;\n", own,
                       frame->kind == FRAME_WRITES ? pool_printf(pool, "ELSE\n    %s\n", nested)
                                                   : "");
}

static const char *undo(const Frame *frame)
{
    return either(frame, ROLLBACK,
                  "ROLLBACK TO SAVEPOINT alchemy_call;\n    RELEASE SAVEPOINT alchemy_call;");
}

/* 1568: the level cannot be set, because a transaction is open. */
static const char *start(const Frame *frame)
{
    Pool *pool = frame->set->pool;
    bool query = frame->kind != FRAME_WRITES;
    const char *level = query ? "repeatable read" : frame->level;
    const char *set = pool_printf(pool, "SET TRANSACTION ISOLATION LEVEL %s;",
                                  (char *)pool_own(pool, g_ascii_strup(level, -1), g_free));
    const char *begin = query ? "START TRANSACTION READ ONLY;" : "START TRANSACTION;";
    if (frame->role == FRAME_PUBLIC)
        return pool_printf(pool,
                           "IF @@autocommit = 1 THEN BEGIN\n"
                           "    DECLARE EXIT HANDLER FOR 1568 BEGIN END;\n"
                           "    %s\n"
                           "    SET " IS_OWN_TRANSACTION ";\n"
                           "END; END IF;\n%s",
                           set, either(frame, begin, "SAVEPOINT alchemy_call;"));
    /* If the application's transaction has ended unnoticed, there is nothing to roll back to. */
    return either(frame,
                  frame->role == FRAME_FAST ? begin : pool_printf(pool, "%s\n    %s", set, begin),
                  "SAVEPOINT alchemy_call;\n    ROLLBACK TO SAVEPOINT alchemy_call;");
}

static const char *record_read(const RoutineSet *set)
{
    return pool_printf(set->pool,
                       "SELECT 1 INTO alchemy_ignored FROM `%s` record\nWHERE record.id = 1",
                       set->record);
}

static const char *unless_found(Pool *pool, const char *select, const char *code)
{
    return pool_printf(pool, "%s;\nIF ROW_COUNT() < 1 THEN\n    %s\nEND IF;", select,
                       indented(pool, code, "    "));
}

/* Refuses unless the record fits. One that is on a cluster fails the first test. */
static const char *test_record(const Frame *frame, const char *lock)
{
    const RoutineSet *set = frame->set;
    Pool *pool = set->pool;
    const char *select = record_read(set);
    const char *refusal = refuse(
        frame,
        (FrameRefusal){.state = STATE_NOT_READY, .answer = "?", .message = NOT_READY_MESSAGE});
    if (frame->on_cluster)
        refusal = pool_printf(
            pool, "%s\n%s",
            unless_found(pool, pool_printf(pool, "%s AND %s", select, record_test(set, '<')),
                         refusal),
            frame->on_cluster);
    return unless_found(pool, pool_printf(pool, "%s AND %s%s", select, record_test(set, '>'), lock),
                        refusal);
}

/* Takes the schema lock, and refuses unless the database fits. Above read committed, the search for
 * a pass that is missing would lock a gap. A fast routine leaves the record to the careful one. */
static const char *check_record(const Frame *frame)
{
    const RoutineSet *set = frame->set;
    Pool *pool = set->pool;
    bool query = frame->kind != FRAME_WRITES;
    if (query && frame->role == FRAME_LIBRARY)
        return "";
    const char *lock_passes = dialect_sql(
        pool, "SELECT COUNT(*) INTO alchemy_ignored FROM `@1_lock` WHERE id < -1 FOR UPDATE;",
        set->record);
    if (!query && frame->alone)
        return pool_printf(pool, "%s\n%s\n", test_record(frame, "\nFOR UPDATE"), lock_passes);
    const char *lock = query ? "" : "\nLOCK IN SHARE MODE", *code = test_record(frame, lock);
    if (query || g_str_equal(frame->level, "read committed"))
        code = unless_found(
            pool,
            pool_printf(pool,
                        "SELECT 1 INTO alchemy_ignored FROM `%s_lock` WHERE id = %" PRId64 "%s",
                        set->record, mysql_passes.id(set), lock),
            frame->role == FRAME_FAST ? refuse(frame, (FrameRefusal){0}) : code);
    if (query || frame->role == FRAME_FAST)
        return pool_printf(pool, "%s\n", code);
    return pool_printf(pool,
                       "IF alchemy_nesting = 2 THEN\n    %s FOR UPDATE;\n    %s\nEND IF;\n%s\n",
                       indented(pool, record_read(set), "    "), lock_passes, code);
}

/* Runs `entry`, which starts the transaction, until no ticket is in the way. A query reads its
 * snapshot, and the subquery of a SET reads the latest data. */
static const char *waiting(const Frame *frame, const char *entry)
{
    Pool *pool = frame->set->pool;
    const char *round = pool_printf(
        pool,
        "%s%s\n"
        "IF alchemy_ticket IS NULL THEN LEAVE waiting; END IF;\n"
        "IF alchemy_nesting <> 0 OR alchemy_waited >= COALESCE(@alchemy_ticket_wait_ms, %d) THEN\n"
        "    SET alchemy_message =\n        " OUT_OF_TURN_MESSAGE ";\n"
        "%s    SIGNAL SQLSTATE '" STATE_OUT_OF_TURN "' SET MESSAGE_TEXT = alchemy_message;\n"
        "END IF;\n" ROLLBACK "\n"
        "DO SLEEP(%d / 1000);\n"
        "SET alchemy_waited = alchemy_waited + %d;\n",
        entry,
        pool_printf(pool,
                    frame->kind == FRAME_WRITES ? "SET alchemy_ticket = %s;"
                                                : "SELECT %s INTO alchemy_ticket;",
                    frame->blocker),
        TICKET_WAIT_MS,
        frame->variant
            ? "    SET alchemy_message = CONCAT_WS(X'0A', 'conflict', '', '[]', alchemy_message);\n"
            : "",
        TICKET_PAUSE_MS, TICKET_PAUSE_MS);
    return pool_printf(pool, "waiting: LOOP\n%sEND LOOP;\n", indented_lines(pool, round));
}

/* 1305: a deadlock has taken the savepoint with it. By default a recursive query stops after 1,000
 * rounds, and a set after a megabyte. */
static void append_declarations(const Frame *frame, GString *out)
{
    Pool *pool = frame->set->pool;
    bool public = frame->role == FRAME_PUBLIC;
    EACH(FrameVariable, variable, frame->variables)
        g_string_append_printf(out, "DECLARE `%s` %s;\n", variable->name, type_of(variable->holds));
    EACH(FrameVariable, result, frame->kind == FRAME_WRITES ? frame->columns : NULL)
        if (result->type)
            g_string_append_printf(out, "DECLARE `%s` %s;\n", result->public_name,
                                   native_type(pool, &mysql_types, result->type).column);
    g_string_append(out, "DECLARE alchemy_ignored BIGINT;\n");
    if (public)
        g_string_append(
            out, "DECLARE alchemy_nesting INT DEFAULT 2; -- 0: this call is the transaction\n");
    if (public && frame->races_for_key)
        g_string_append(out, "DECLARE alchemy_try INT DEFAULT 1;\n");
    if (frame->keyed)
        g_string_append_printf(
            out,
            "DECLARE `%s` BOOLEAN DEFAULT FALSE;\nDECLARE alchemy_present BIGINT;\n"
            "DECLARE alchemy_call, alchemy_first LONGBLOB;\n",
            frame->keyed->repeated);
    if (public && frame->blocker)
        g_string_append(out, "DECLARE alchemy_ticket, alchemy_waited BIGINT DEFAULT 0;\n");
    if (public && (frame->blocker || frame->shows_tuples || frame->variant))
        g_string_append(out, "DECLARE alchemy_message TEXT CHARACTER SET utf8mb4;\n");
    /* The inner handler must not take the error that is raised again. */
    const char *undoing = undo(frame);
    if (frame->role != FRAME_FAST && frame->kind == FRAME_WRITES)
        undoing = pool_printf(pool, "BEGIN DECLARE CONTINUE HANDLER FOR 1305 BEGIN END;\n%sEND;\n",
                              indented_lines(pool, undoing));
    if (!frame->is_one_statement)
        g_string_append_printf(
            out, "DECLARE EXIT HANDLER FOR SQLEXCEPTION BEGIN\n%s    RESIGNAL;\nEND;\n",
            indented_lines(pool, undoing));
    if (public && frame->recursive)
        g_string_append(out, "SET /*M! max_recursive_iterations */ /*!80000 "
                             "cte_max_recursion_depth */ = 4294967295;\n");
    if (frame->gathers)
        g_string_append(out, "SET group_concat_max_len = 1073741824;\n");
}

/* The fragment for each, of its name and its type. */
static List *each_name(Pool *pool, const List *variables, const char *fragment)
{
    List *texts = list_new(pool);
    EACH(FrameVariable, variable, variables) {
        const char *native = native_type(pool, &mysql_types, variable->type).parameter;
        list_add(texts, dialect_sql(pool, fragment, frame_public_name(variable),
                                    native ? native : type_of(variable->holds)));
    }
    return texts;
}

static const char *invalid(const Frame *frame, const char *message)
{
    return refuse(frame, (FrameRefusal){.state = STATE_INVALID, .message = message});
}

/* 1062: a duplicate. `code` starts the transaction. */
static const char *again_after_duplicate(const Frame *frame, const char *code)
{
    Pool *pool = frame->set->pool;
    const char *handler = pool_printf(
        pool, "IF alchemy_try = %d THEN RESIGNAL; END IF;\nSET alchemy_try = alchemy_try + 1;\n%s",
        KEY_TRIES, undo(frame));
    /* The INSERT IGNORE that shares a named lock gives 1062 as a warning, which is no duplicate. */
    const char *round = pool_printf(pool,
                                    "DECLARE EXIT HANDLER FOR 1062 BEGIN\n%sEND;\n"
                                    "BEGIN DECLARE CONTINUE HANDLER FOR SQLWARNING BEGIN END;\n"
                                    "%sEND;\nLEAVE tries;\n",
                                    indented_lines(pool, handler), indented_lines(pool, code));
    return pool_printf(pool, "tries: LOOP BEGIN\n%sEND; END LOOP;\n", indented_lines(pool, round));
}

static const char *public_statements(const Frame *frame, const char *commit)
{
    Pool *pool = frame->set->pool;
    const char *entry =
        pool_printf(pool, "%s%s%s", start(frame), frame->prologue, check_record(frame));
    const char *code = frame->code;
    List *results =
        each_name(pool, frame->kind == FRAME_WRITES ? frame->columns : NULL, "`@1` AS `@1`");
    if (frame->keyed) {
        code = mysql_once(frame, code, invalid(frame, BAD_KEY_MESSAGE),
                          invalid(frame, OTHER_CALL_MESSAGE));
        list_add(results, dialect_sql(pool, "`@1` AS `@1`", frame->keyed->repeated));
    }
    code = pool_printf(pool, "%s%s%s", frame->blocker ? waiting(frame, entry) : entry, code,
                       frame->epilogue);
    return pool_printf(
        pool, "%s%s%s", frame->races_for_key ? again_after_duplicate(frame, code) : code, commit,
        list_count(results) > 0 ? filled_lines(pool, "SELECT ", results, ";\n") : "");
}

static const char *statements_of(const Frame *frame)
{
    Pool *pool = frame->set->pool;
    if (frame->role == FRAME_LOOKUP)
        return frame->code;
    GString *out = pool_string(pool);
    append_declarations(frame, out);
    const char *commit = either(frame, COMMIT, "RELEASE SAVEPOINT alchemy_call;");
    if (frame->role == FRAME_PUBLIC)
        return g_string_append(out, public_statements(frame, commit))->str;
    const char *steps =
        pool_printf(pool, "%s%s%sLEAVE whole;\n", check_record(frame), frame->code, commit);
    g_string_append_printf(out, "%ssteps: BEGIN\n%sEND;\n%s", start(frame),
                           indented_lines(pool, steps), undo(frame));
    List *arguments = each_name(pool, frame->parameters, "`@1`");
    list_add(arguments, "0, 0");
    if (frame->role == FRAME_FAST)
        g_string_append_printf(out, "%s\n",
                               filled_lines(pool,
                                            pool_printf(pool, "CALL `%s`(", frame->careful_name),
                                            arguments, ");"));
    return out->str;
}

static List *define(const Frame *frame)
{
    Pool *pool = frame->set->pool;
    List *parameters = each_name(pool, frame->parameters, "`@1` @2");
    if (frame->keyed)
        g_ptr_array_insert(parameters, 0, pool_printf(pool, "`%s` LONGBLOB", frame->keyed->key));
    if (frame->role == FRAME_LIBRARY)
        list_add_all(parameters, LIST_OF(pool, "alchemy_nesting BIGINT", "alchemy_report BIGINT"));
    const char *head = pool_printf(pool, "CREATE PROCEDURE `%s`(", frame->name);
    return LIST_OF(pool, pool_printf(pool, "%s\nSQL SECURITY INVOKER COMMENT '%s'\n%sBEGIN\n%sEND",
                                     filled_lines(pool, head, parameters, ")"), frame->set->mark,
                                     frame->role == FRAME_PUBLIC ? "" : "whole: ",
                                     indented_lines(pool, statements_of(frame))));
}

const RoutineDialect mysql_routines = {
    /* MariaDB has no such rule, but MySQL has. */
    .apart_limit = "9223372036854775807",
    .checks_keys_by_row = true,
    .last_id = "LAST_INSERT_ID()",
    .clock = MYSQL_CLOCK,

    .assign = "SET @1 = @2;",
    .ignored = "alchemy_ignored",
    .is_own_transaction = "alchemy_nesting <= 0", /* or ALCHEMY_HOSTED */
    .no_row = "ROW_COUNT() < 1",
    .some_row = "ROW_COUNT() > 0",
    .count_rows = "SET @1 = ROW_COUNT();",
    .loop = "REPEAT\n@1UNTIL @2 END REPEAT;",
    .refuse = refuse,

    .no_answer = "FOUND_ROWS() = 0",
    .give_rows = "@1;",
    .give_truth = "SELECT @1 AS `value`;",
    /* The handler would close a result set that an overflow has cut short, as if it were whole. */
    .rehearse =
        "BEGIN\n    DECLARE trial CURSOR FOR SELECT * FROM @1 answer;\n    OPEN trial;\nEND;",
    .insert_each = insert_each,

    /* MariaDB takes a surrogate for UTF-8, but not for UTF-16. */
    .bad_text = "octet_length($1) > $2 OR LOCATE(X'00', $1) > 0\n"
                "    OR NOT (CAST(CONVERT(CONVERT(CONVERT($1 USING utf8mb4) USING utf16) USING "
                "utf8mb4)\n        AS BINARY) <=> $1)",
    .without_tail = "RIGHT($1, 1) <> '$' AND CAST(REGEXP_REPLACE(CONVERT($1 USING utf8mb4), "
                    "'[0-9]+$', '') AS BINARY)",

    .define = define,
    /* A procedure runs in the mode that it was made in. */
    .before =
        "SET @alchemy_sql_mode = @@sql_mode,\n"
        "    sql_mode = 'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'",
    .after = "SET sql_mode = @alchemy_sql_mode",
};

/* Programs on PostgreSQL: sets are arrays, and routines are PL/pgSQL functions. A function cannot
 * set its level, so its caller does. */
#include "base/text.h"
#include "dialect/dialect.h"
#include "dialect/postgres_seize.h"
#include "dialect/requests.h"

#include <string.h>

/* ALCHEMY_RAISING, the manner in which a public function calls the library's. */
#define PUBLIC_MANNER "3"
#define LATE "4" /* added to a manner, for a refusal that must undo something */
#define TRACE "nextval('@1_writes')"
#define LEVEL "current_setting('transaction_isolation')"

/* ---- Sets ---- */

static const char *arrays_table(Pool *pool, const char *types)
{
    List *columns = list_new(pool);
    for (int i = 0; types[i]; i++)
        list_add(columns, pool_printf(pool, "c%d", i + 1));
    return pool_printf(pool, "(SELECT * FROM unnest($*) AS given(%s))",
                       join_strings(pool, columns, ", "));
}

static List *array_faults(Pool *pool, const char *types)
{
    List *faults = list_new(pool);
    for (int i = 1; types[i - 1]; i++) {
        list_add(faults,
                 pool_printf(pool,
                             "$%d IS NULL OR array_ndims($%d) > 1 OR array_position($%d, NULL) > 0",
                             i, i, i));
        if (i > 1)
            list_add(faults, pool_printf(pool, "cardinality($%d) <> cardinality($1)", i));
    }
    return LIST_OF(pool, join_strings(pool, faults, "\n    OR "));
}

static const char *expected_arrays(G_GNUC_UNUSED int arity)
{
    return "an array for each column, all of one length and without NULL";
}

const SetDialect postgres_sets = {
    .arrays = true,
    .table = arrays_table,
    .empty = "'{}'",
    .size = "cardinality($1)",
    .is_given = "num_nonnulls($1)",
    .gather = "COALESCE(array_agg($1), '{}')",
    .tuple = "json_build_array($*)",
    .faults = array_faults,
    .expectation = expected_arrays,
};

/* ---- Refusals ---- */

static const char *raise_error(Pool *pool, const char *state, const char *message)
{
    return pool_printf(pool, "RAISE SQLSTATE '%s' USING%sMESSAGE = %s;", state,
                       strlen(message) > LINE_WIDTH / 2 ? "\n    " : " ", message);
}

static const char *literal(Pool *pool, const char *text)
{
    return postgres_dialect.spelling.string(pool, text);
}

/* Only an error takes back what is written. The library's functions, and the public ones that give
 * a rule, leave it to a helper. */
static const char *refuse(const Frame *frame, FrameRefusal refusal)
{
    Pool *pool = frame->set->pool;
    const char *record = frame->set->record, *message = literal(pool, refusal.message);
    bool public = frame->role == FRAME_PUBLIC;
    if (frame->role == FRAME_FAST)
        return refusal.late ? raise_error(pool, STATE_LATE_ANSWER, "'?'") : "EXIT steps;";
    if (!public && frame->kind != FRAME_WRITES)
        return pool_printf(pool, "RETURN '%s';", refusal.answer);
    if (public && !refusal.rule)
        return raise_error(pool, refusal.state, message);
    if (public)
        return pool_printf(pool, "RAISE SQLSTATE '%s' USING CONSTRAINT = %s,\n    MESSAGE = %s;",
                           refusal.state, literal(pool, refusal.rule), message);
    const char *manner = refusal.late ? "alchemy_report + " LATE : "alchemy_report";
    if (refusal.argument)
        return pool_printf(pool, "RETURN \"%s_unknown\"(%s, %s, %s);", record, manner,
                           literal(pool, refusal.argument), literal(pool, refusal.sig));
    List *arguments =
        LIST_OF(pool, manner, literal(pool, refusal.answer), literal(pool, refusal.state),
                literal(pool, refusal.rule ? refusal.rule : ""), message);
    if (refusal.tuples)
        list_add(arguments, refusal.tuples);
    return filled_lines(pool, pool_printf(pool, "RETURN \"%s_refuse\"(", record), arguments, ");");
}

/* ---- Functions ---- */

static const char *record_fits(const RoutineSet *set)
{
    return pool_printf(set->pool,
                       "record.format = %d AND record.ready = 1 AND record.facts_held = 1 AND\n"
                       "    strpos(record.routine_digest, '%s') > 0",
                       set->format, set->digest);
}

static const char *declared(Pool *pool, const char *mode, const FrameVariable *variable)
{
    static const char *const types[] = {[HOLDS_NUMBER] = "bigint",
                                        [HOLDS_TEXT] = "text",
                                        [HOLDS_NUMBERS] = "bigint[]",
                                        [HOLDS_TEXTS] = "text[]"};
    const char *native = native_type(pool, &postgres_types, variable->type).parameter;
    return pool_printf(pool, "%s\"%s\" %s%s", mode, frame_public_name(variable),
                       native ? native : types[variable->holds],
                       native && variable->holds >= HOLDS_NUMBERS ? "[]" : "");
}

/* `declarations` (char) may be NULL. */
static const char *function_body(const RoutineSet *set, const List *declarations, const char *code)
{
    Pool *pool = set->pool;
    const char *quote = "$$";
    for (int number = 1; strstr(code, quote); number++)
        quote = pool_printf(pool, "$body%d$", number);
    GString *block = pool_string(pool);
    size_t line = 0;
    EACH(const char, declaration, declarations) {
        bool fits = block->len - line + strlen(declaration) + 2 <= LINE_WIDTH;
        line = fits ? line : block->len;
        g_string_append_printf(block, "%s%s;",
                               declaration_index == 0 ? "\nDECLARE "
                               : fits                 ? " "
                                                      : "\n    ",
                               declaration);
    }
    return pool_printf(pool, "%s #variable_conflict use_variable%s\nBEGIN -- %s\n%sEND %s", quote,
                       block->str, set->mark, indented_lines(pool, code), quote);
}

static bool is_for_library(const Frame *frame)
{
    return frame->role == FRAME_LIBRARY || frame->role == FRAME_FAST;
}

/* Adds the OUT parameters, if the results are those. */
static const char *returns(const Frame *frame, List *parameters)
{
    Pool *pool = frame->set->pool;
    if (frame->role == FRAME_LIBRARY)
        list_add(parameters, "alchemy_report bigint");
    if (is_for_library(frame))
        return "RETURNS text ";
    List *columns = list_new(pool);
    EACH(FrameVariable, column, frame->columns)
        list_add(columns, declared(pool, frame->kind == FRAME_WRITES ? "OUT " : "", column));
    if (frame->keyed)
        list_add(columns, pool_printf(pool, "OUT \"%s\" boolean", frame->keyed->repeated));
    if (frame->kind == FRAME_PREDICATE)
        return "RETURNS boolean ";
    if (frame->kind == FRAME_FUNCTION)
        return list_count(columns) > 0
                   ? pool_printf(pool, "RETURNS TABLE (%s) ", join_strings(pool, columns, ", "))
                   : "RETURNS SETOF bigint ";
    list_add_all(parameters, columns);
    return list_count(columns) > 0 ? "" : "RETURNS void ";
}

/* The library sets the search_path for its own functions, and so does a public one that calls
 * them. Both forbid scans, since a plan that is made for a small table is kept while that grows.
 * A query that must scan would then get workers, unless those are forbidden too. The planner would
 * plan each statement anew for each array. */
static const char *function_sql(const Frame *frame, const char *name, bool stable,
                                const List *declarations, const char *code)
{
    Pool *pool = frame->set->pool;
    bool public = !is_for_library(frame), has_arrays = frame->gathers;
    List *parameters = list_new(pool);
    if (frame->keyed)
        list_add(
            parameters,
            declared(pool, "", &(FrameVariable){.name = frame->keyed->key, .holds = HOLDS_TEXT}));
    EACH(FrameVariable, parameter, frame->parameters) {
        bool array = parameter->holds >= HOLDS_NUMBERS;
        const char *fallback = array ? " DEFAULT '{}'" : " DEFAULT NULL";
        list_add(parameters, pool_printf(pool, "%s%s", declared(pool, "", parameter),
                                         public && frame->has_defaults ? fallback : ""));
        has_arrays |= array;
    }
    const char *type = returns(frame, parameters);
    return pool_printf(
        pool, "%s\n%sLANGUAGE plpgsql%s%s%s%s%s AS %s",
        filled_lines(pool, pool_printf(pool, "CREATE FUNCTION \"%s\"(", name), parameters, ")"),
        type, stable ? " STABLE" : "",
        public ? " SET search_path FROM CURRENT SET enable_seqscan = off" : "",
        public && stable ? "\nSET enable_parallel_append = off" : "",
        has_arrays ? "\nSET plan_cache_mode = force_generic_plan" : "",
        public || has_arrays ? " SET jit = off" : "",
        function_body(frame->set, declarations, code));
}

static List *declarations_of(const Frame *frame)
{
    List *declarations = list_new(frame->set->pool);
    EACH(FrameVariable, variable, frame->variables) {
        bool is_result = false;
        EACH(FrameVariable, column, frame->role == FRAME_PUBLIC ? frame->columns : NULL)
            is_result |= g_str_equal(frame_public_name(column), variable->name);
        if (!is_result)
            list_add(declarations, declared(frame->set->pool, "", variable));
    }
    return declarations;
}

/* `name(a, b, last)`, of the frame's parameters. Without `last` it is a public function's. */
static const char *call_of(const Frame *frame, const char *name, const char *last)
{
    Pool *pool = frame->set->pool;
    List *arguments = list_new(pool);
    EACH(FrameVariable, parameter, frame->parameters)
        list_add(arguments, pool_printf(pool, "\"%s\"",
                                        last ? parameter->name : frame_public_name(parameter)));
    if (last)
        list_add(arguments, last);
    return filled_lines(pool, pool_printf(pool, "\"%s\"(", name), arguments, ")");
}

/* ---- Tickets ---- */

static const char *check_turn(const Frame *frame)
{
    Pool *pool = frame->set->pool;
    return !frame->blocker ? ""
                           : pool_printf(pool,
                                         "alchemy_ticket := %s;\n"
                                         "IF alchemy_ticket IS NOT NULL THEN\n"
                                         "    RAISE USING ERRCODE = '" STATE_OUT_OF_TURN "',\n"
                                         "        MESSAGE = " OUT_OF_TURN_MESSAGE ";\n"
                                         "END IF;\n",
                                         frame->blocker);
}

/* Runs the code, which ends in a RETURN, until no ticket is in its way. The handler runs once the
 * block's locks are given back. A transaction that has a snapshot would never see the ticket move.
 */
static const char *waiting(Pool *pool, List *declarations, const char *code)
{
    list_add(declarations, "alchemy_waited bigint := 0");
    return pool_printf(
        pool,
        "LOOP BEGIN\n%s"
        "EXCEPTION WHEN SQLSTATE '" STATE_OUT_OF_TURN "' THEN\n"
        "    IF " LEVEL " <> 'read committed' OR alchemy_waited >=\n"
        "        coalesce(nullif(current_setting('alchemy.ticket_wait_ms', true), '')::bigint, "
        "%d)\n"
        "    THEN\n        RAISE;\n    END IF;\n"
        "    PERFORM pg_sleep(%d / 1000.0);\n"
        "    alchemy_waited := alchemy_waited + %d;\n"
        "END; END LOOP;\n",
        indented_lines(pool, code), TICKET_WAIT_MS, TICKET_PAUSE_MS, TICKET_PAUSE_MS);
}

/* ---- The three kinds ---- */

/* The runtime, or the public function, has taken the shared lock on the record. */
static const char *library_function(const Frame *frame)
{
    const RoutineSet *set = frame->set;
    Pool *pool = set->pool;
    List *declarations = declarations_of(frame), *results = list_new(pool);
    list_add(declarations, "alchemy_answer text := ''");
    GString *code = pool_string(pool);
    if (frame->kind == FRAME_WRITES && frame->alone)
        g_string_printf(code, "IF NOT \"%s_alone\"() THEN RETURN '?'; END IF;\n", set->record);
    if (frame->role == FRAME_FAST) {
        g_string_append_printf(
            code, "<<steps>> BEGIN\n%s    RETURN alchemy_answer;\nEND;\nRETURN %s;\n",
            indented_lines(pool, frame->code), call_of(frame, frame->careful_name, "0"));
        return function_sql(frame, frame->name, false, declarations, code->str);
    }
    g_string_append(code, frame->code);
    EACH(FrameVariable, column, frame->kind == FRAME_WRITES ? frame->columns : NULL)
        list_add(results, pool_printf(pool, "\"%s\"::text", column->name));
    if (list_count(results) > 0)
        g_string_append_printf(
            code, "IF alchemy_report = " PUBLIC_MANNER " THEN RETURN ARRAY[%s]::text; END IF;\n",
            join_strings(pool, results, ", "));
    g_string_append(code, "RETURN alchemy_answer;\n");
    return function_sql(frame, frame->name, frame->kind != FRAME_WRITES, declarations, code->str);
}

static const char *again_after_duplicate(Pool *pool, const char *code)
{
    return pool_printf(pool,
                       "FOR alchemy_try IN 1..%d LOOP BEGIN\n%s    EXIT;\n"
                       "EXCEPTION WHEN unique_violation THEN\n"
                       "    IF alchemy_try = %d THEN RAISE; END IF;\n"
                       "END; END LOOP;\n",
                       KEY_TRIES, indented_lines(pool, code), KEY_TRIES);
}

static const char *public_operation(const Frame *frame)
{
    const RoutineSet *set = frame->set;
    Pool *pool = set->pool;
    List *declarations = declarations_of(frame);
    const char *call = call_of(frame, frame->careful_name, PUBLIC_MANNER);
    GString *code = pool_string(pool);
    int count = list_count(frame->columns);
    list_add(declarations, VOID_VARIABLE " text");
    if (count == 0)
        g_string_append_printf(code, VOID_VARIABLE " := %s;\n", call);
    if (count > 1) {
        list_add(declarations, "alchemy_results text");
        g_string_append_printf(code, "alchemy_results := %s;\n", call);
    }
    EACH(FrameVariable, column, frame->columns)
        g_string_append_printf(code, "\"%s\" := (%s::text[])[%d];\n", column->name,
                               count > 1 ? "alchemy_results" : call, column_index + 1);
    if (frame->races_for_key)
        g_string_assign(code, again_after_duplicate(pool, code->str));
    g_string_prepend(code, pool_printf(pool, "%s%s", check_turn(frame), frame->code));
    g_string_append(code, frame->epilogue);
    if (frame->keyed) {
        list_add(declarations, "alchemy_call text; alchemy_first text");
        g_string_assign(code, postgres_once(frame, code->str));
    }
    g_string_prepend(code, frame->prologue);
    g_string_prepend(code, pool_printf(pool, VOID_VARIABLE " := \"%s_enter\"('%.*s', '%s', %s);\n",
                                       set->record, SHORT_DIGEST, set->digest, frame->level,
                                       frame->alone ? "true" : "false"));
    if (!frame->blocker)
        return function_sql(frame, frame->name, false, declarations, code->str);
    list_add(declarations, "alchemy_ticket bigint");
    const char *loop = waiting(pool, declarations, g_string_append(code, "RETURN;\n")->str);
    return function_sql(frame, frame->name, false, declarations, loop);
}

/* One that must wait for tickets needs a new snapshot for each try, which a second function has. */
static List *public_query(const Frame *frame)
{
    const RoutineSet *set = frame->set;
    Pool *pool = set->pool;
    List *declarations = declarations_of(frame);
    const char *code = pool_printf(
        pool, "PERFORM FROM \"%s\" record\nWHERE %s;\nIF NOT FOUND THEN\n    %s\nEND IF;\n%s%s%s",
        set->record, record_fits(set),
        indented(pool, raise_error(pool, STATE_NOT_READY, "'" NOT_READY_MESSAGE "'"), "    "),
        frame->prologue, check_turn(frame), frame->code);
    if (!frame->blocker)
        return LIST_OF(pool, function_sql(frame, frame->name, true, declarations, code));
    list_add(declarations, "alchemy_ticket bigint");
    const char *name = pool_printf(pool, "%s_try_%d%s", set->record, frame->number,
                                   frame->variant ? frame->variant : "");
    List *own = list_new(pool);
    const char *loop = waiting(pool, own,
                               pool_printf(pool,
                                           frame->kind == FRAME_PREDICATE
                                               ? "RETURN %s;\n"
                                               : "RETURN QUERY SELECT * FROM %s;\nRETURN;\n",
                                           call_of(frame, name, NULL)));
    return LIST_OF(pool, function_sql(frame, name, true, declarations, code),
                   function_sql(frame, frame->name, false, own, loop));
}

static List *define(const Frame *frame)
{
    if (frame->role == FRAME_LOOKUP)
        return LIST_OF(frame->set->pool, function_sql(frame, frame->name, true, NULL, frame->code));
    if (frame->role == FRAME_PUBLIC && frame->kind != FRAME_WRITES)
        return public_query(frame);
    return LIST_OF(frame->set->pool,
                   (frame->role == FRAME_PUBLIC ? public_operation : library_function)(frame));
}

/* ---- Helpers. In their code @1 is the record's table, and @2 the condition that it fits. ---- */

static const char refuse_code[] =
    "IF manner % " LATE " = " PUBLIC_MANNER " THEN\n"
    "    RAISE USING ERRCODE = state, CONSTRAINT = rule, DETAIL = tuples,\n"
    "        MESSAGE = concat(message, ': ' || nullif(tuples, '[]'));\n"
    "ELSIF manner >= " LATE " THEN\n"
    "    RAISE SQLSTATE '" STATE_LATE_ANSWER "' USING MESSAGE = answer || tuples;\n"
    "END IF;\n"
    "RETURN answer || tuples;\n";

static const char unknown_code[] =
    "RETURN \"@1_refuse\"(manner, '#', '" STATE_INVALID "', '',\n"
    "    format('argument `%s` is not the id of any %s', argument, sig));\n";

/* @3 is a branch for each table. */
static const char atom_code[] =
    "@3RETURN concat(id, ' ', coalesce(octet_length(name), 0), ':', name);\n";

static const char *name_lookups(const RoutineSet *set)
{
    GString *code = pool_string(set->pool);
    EACH(AtomTable, table, set->tables)
        g_string_append_printf(code,
                               "IF sig = '%s' THEN name := (SELECT t.\"%s\" FROM \"%s\" t WHERE "
                               "t.\"%s\" = id); END IF;\n",
                               table->table, table->name, table->table, table->id);
    return code->str;
}

static const char alone_code[] = "LOCK TABLE \"@1\" IN EXCLUSIVE MODE;\n"
                                 "RETURN EXISTS (SELECT FROM \"@1\" record\n"
                                 "WHERE @2);\n";

/* The start of a public call that writes. A caller with a snapshot may have taken it before the
 * table's lock, and must lock the record's row to learn whether a call that was alone has committed
 * since. @3 takes the table's lock. */
static const char enter_code[] =
    "IF level <> 'read committed'\n    AND " LEVEL " NOT IN (level, 'serializable') THEN\n"
    "    RAISE USING ERRCODE = '" STATE_WRONG_LEVEL "',\n"
    "        MESSAGE = 'call this after BEGIN ISOLATION LEVEL ' || level;\n"
    "END IF;\n"
    "@3"
    "IF level <> 'read committed' THEN PERFORM FROM \"@1\" FOR SHARE; END IF;\n"
    "PERFORM FROM \"@1\" record\nWHERE @2 AND strpos(record.routine_digest, digest) > 0;\n"
    "IF NOT FOUND THEN\n"
    "    RAISE USING ERRCODE = '" STATE_NOT_READY "',\n"
    "        MESSAGE = '" NOT_READY_MESSAGE "';\n"
    "END IF;\n";

#define LOCK_AS_ASKED                                                                              \
    "IF alone THEN\n"                                                                              \
    "    LOCK TABLE \"@1\" IN EXCLUSIVE MODE;\n"                                                   \
    "ELSE\n"                                                                                       \
    "    LOCK TABLE \"@1\" IN ROW SHARE MODE;\n"                                                   \
    "END IF;\n"

/* A guard does nothing for a snapshot that was taken before it. So among weak calls, a caller that
 * has a snapshot joins as an application does. */
#define JOIN_WITH_SNAPSHOT                                                                         \
    "IF " LEVEL " <> 'read committed' THEN PERFORM \"@1_join\"(true); END IF;\n"

static const char enter_among_weak[] = JOIN_WITH_SNAPSHOT LOCK_AS_ASKED;

static const char enter_among_uniform[] =
    JOIN_WITH_SNAPSHOT "LOCK TABLE \"@1\" IN ROW SHARE MODE;\n"
                       "IF " LEVEL " = 'read committed' THEN trace := " TRACE "; END IF;\n";

/* As alchemy_join in the runtime does, to which it leaves whatever it refuses. @3 has a branch for
 * each level that will do. */
static const char join_code[] =
    "@3ELSE\n"
    "    RAISE USING ERRCODE = '" STATE_WRONG_LEVEL
    "', MESSAGE = 'the call is left to the search';\n"
    "END IF;\n"
    "IF NOT any_level AND NOT EXISTS (SELECT FROM \"@1\" record WHERE record.facts_held = 1) THEN\n"
    "    RAISE USING ERRCODE = '" STATE_NOT_READY "', MESSAGE = 'the call is left to the search';\n"
    "END IF;\n";

#define TAKE_ALONE                                                                                 \
    "    LOCK TABLE \"@1\" IN EXCLUSIVE MODE;\n"                                                   \
    "    UPDATE \"@1\" record SET format = record.format;\n"

/* Alone, and with a snapshot that misses no commit, any level is safe. The UPDATE fails if another
 * such caller has committed since. An application that locked first says so in the setting. */
#define WITH_SNAPSHOT                                                                              \
    "ELSIF any_level OR " LEVEL " = 'serializable' THEN\n" TAKE_ALONE                              \
    "    IF current_setting('alchemy.@1', true) = 'alone' THEN RETURN; END IF;\n"

/* Looks for a missed commit on the whole server, since an id does not tell its database.
 * pg_xact_status fails at the first id that is not given out yet. */
#define CHECK_SERVER                                                                               \
    "    BEGIN\n"                                                                                  \
    "        stale := NOT quiet AND EXISTS (SELECT FROM pg_snapshot_xip(pg_current_snapshot()) "   \
    "id\n"                                                                                         \
    "            WHERE pg_xact_status(id) = 'committed');\n"                                       \
    "        later := pg_snapshot_xmax(pg_current_snapshot())::text::bigint;\n"                    \
    "        WHILE NOT (quiet OR stale) LOOP\n"                                                    \
    "            stale := pg_xact_status(later::text::xid8) = 'committed';\n"                      \
    "            later := later + 1;\n"                                                            \
    "        END LOOP;\n"                                                                          \
    "    EXCEPTION WHEN invalid_parameter_value THEN stale := false;\n"                            \
    "    END;\n"                                                                                   \
    "    IF stale THEN\n"                                                                          \
    "        RAISE USING ERRCODE = '40001',\n"                                                     \
    "            MESSAGE = 'another transaction has committed since this one took its "            \
    "snapshot',\n"                                                                                 \
    "            HINT = 'Use read committed, or start with LOCK TABLE \"@1\" IN EXCLUSIVE MODE; "  \
    "'\n"                                                                                          \
    "                'SET LOCAL alchemy.@1 = alone';\n"                                            \
    "    END IF;\n"                                                                                \
    "    PERFORM set_config('alchemy.@1', 'alone', true);\n"

static const char join_among_serializable[] =
    "IF " LEVEL " = 'read committed' THEN\n" TAKE_ALONE "ELSIF " LEVEL " = 'serializable' THEN\n"
    "    PERFORM FROM \"@1\" FOR SHARE;\n";

static const char join_among_weak[] =
    "IF " LEVEL " = 'read committed' THEN\n" TAKE_ALONE WITH_SNAPSHOT CHECK_SERVER;

/* Every other writer advances a sequence. A caller that finds it advanced sets it to the id of its
 * own transaction, which lasts although that is rolled back. If the sequence is still so for a
 * later snapshot, that has missed no write, however busy the other databases are. */
static const char join_among_uniform[] =
    "IF " LEVEL " = 'read committed' THEN\n"
    "    LOCK TABLE \"@1\" IN ROW SHARE MODE;\n" WITH_SNAPSHOT
    "    SELECT NOT is_called AND pg_visible_in_snapshot(last_value::text::xid8,\n"
    "        pg_current_snapshot()) INTO quiet FROM \"@1_writes\";\n"
    "    PERFORM setval('@1_writes', pg_current_xact_id()::text::bigint, false) WHERE NOT "
    "quiet;\n" CHECK_SERVER;

static const char *helper(const RoutineSet *set, const char *head, const List *declarations,
                          const char *code, const char *branch)
{
    Pool *pool = set->pool;
    code = dialect_sql(pool, code, set->record, record_fits(set),
                       dialect_sql(pool, branch, set->record));
    return pool_printf(pool, "CREATE FUNCTION %s LANGUAGE plpgsql AS %s",
                       dialect_sql(pool, head, set->record),
                       function_body(set, declarations, code));
}

static List *helpers(const RoutineSet *set)
{
    Pool *pool = set->pool;
    const char *join = set->uniform ? join_among_uniform
                       : set->weak  ? join_among_weak
                                    : join_among_serializable;
    const char *enter = set->uniform ? enter_among_uniform
                        : set->weak  ? enter_among_weak
                                     : LOCK_AS_ASKED;
    List *all = LIST_OF(
        pool,
        helper(set, "\"@1_join\"(any_level boolean DEFAULT false)\nRETURNS void",
               set->weak ? LIST_OF(pool, "quiet boolean := false; stale boolean; later bigint")
                         : NULL,
               join_code, join),
        helper(set, "\"@1_enter\"(digest text, level text, alone boolean)\nRETURNS void",
               LIST_OF(pool, "trace bigint"), enter_code, enter),
        helper(set, "\"@1_claim\"(key text, call_text text)\nRETURNS text",
               LIST_OF(pool, "first record"), postgres_claim_code, ""),
        helper(set, "\"@1_remember\"(key text, call_text text, answer text)\nRETURNS void",
               LIST_OF(pool, "present bigint := " POSTGRES_CLOCK), postgres_remember_code, ""),
        helper(set, "\"@1_atom\"(sig text, id bigint)\nRETURNS text STABLE",
               LIST_OF(pool, "name text"), atom_code, name_lookups(set)),
        helper(set,
               "\"@1_refuse\"(manner bigint, answer text, state text, rule text,\n"
               "    message text, tuples text DEFAULT '[]')\nRETURNS text",
               NULL, refuse_code, ""),
        helper(set, "\"@1_unknown\"(manner bigint, argument text, sig text)\nRETURNS text", NULL,
               unknown_code, ""),
        helper(set, "\"@1_seize\"(sig text, atom bigint)\nRETURNS boolean",
               LIST_OF(pool, postgres_seize_variables), postgres_seize_code, ""));
    if (!set->uniform) {
        list_add(all, helper(set, "\"@1_alone\"()\nRETURNS boolean", NULL, alone_code, ""));
        return all;
    }
    list_add(all,
             dialect_sql(pool, "CREATE SEQUENCE IF NOT EXISTS \"@1_writes\" OWNED BY \"@1\".id",
                         set->record));
    list_add(all, dialect_sql(pool, "GRANT ALL ON SEQUENCE \"@1_writes\" TO PUBLIC", set->record));
    return all;
}

const RoutineDialect postgres_routines = {
    .returns_ids = true,
    .clock = POSTGRES_CLOCK,
    .by_bytes = "$1 COLLATE \"C\"",
    .as_number = "CAST($1 AS BIGINT)",
    .as_text = "CAST($1 AS TEXT) COLLATE \"C\"",

    .assign = "@1 := @2;",
    .perform = "PERFORM",
    .conditions_end_at_then = true,
    .no_row = "NOT FOUND",
    .some_row = "FOUND",
    .count_rows = "GET DIAGNOSTICS @1 = ROW_COUNT;",
    .loop = "LOOP\n@1    EXIT WHEN @2;\nEND LOOP;",
    .refuse = refuse,

    .answer = "alchemy_answer",
    .named_atom = "\"@1_atom\"($*)",
    .no_answer = "alchemy_answer = ''",
    .give_rows = "RETURN QUERY\n@1;",
    .give_truth = "RETURN @1;",

    .bad_text = "octet_length($1) > $2",
    .without_tail = "right($1, 1) <> '$' AND rtrim($1, '0123456789')",

    .wraps = true,
    .leave_trace = TRACE " > 0",
    .fast_saving = 1,
    .define = define,
    .helpers = helpers,
};

/* The file makes the record, the tables, the first state and the routines, as runtime/schema.c
 * does. Run again, it replaces only the routines. The record must match runtime/record.c. */
#include "emit/script/script.h"

#include "base/scratch.h"
#include "emit/clause.h"
#include "emit/outline.h"
#include "emit/schema.h"
#include "emit/script/first_rows.h"
#include "emit/steps/tables.h"
#include "emit/version.h"
#include "model/build.h"
#include "sql/print.h"
#include "sql/refresh.h"
#include "verify/steps/turns.h"

typedef struct {
    Pool *pool;
    const StoredCalls *calls;
    const Layout *layout;
    DialectKind kind;
    const Dialect *dialect;
    const char *record; /* in quotes */
    const char *helper; /* a name for the routine that a block may need */
} Script;

static const char *text_of(const Script *s, const Sql *sql)
{
    return sql_print(
        &(SqlPrinter){
            .pool = s->pool, .dialect = s->kind, .native_quotes = true, .layout = s->layout},
        sql);
}

static const char *record_and_check(const Script *s)
{
    const SchemaDialect *schema = &s->dialect->schema;
    const char *table = dialect_sql(
        s->pool,
        "CREATE TABLE IF NOT EXISTS @1 (\n"
        "    id integer PRIMARY KEY CHECK (id = 1), format integer NOT NULL,\n"
        "    data_digest text NOT NULL, routine_digest text NOT NULL,\n"
        "    ready integer NOT NULL, facts_held integer NOT NULL, journal_done integer,\n"
        "    data_meaning @2 NOT NULL, layout @2 NOT NULL,\n"
        "    removals @2 NOT NULL, journal @2\n)@3;",
        s->record, schema->text, schema->table_options);
    const char *is_another = pool_printf(
        s->pool, "EXISTS (SELECT 1 FROM %s WHERE format <> %d OR\n    data_digest <> '%s')",
        s->record, s->calls->sets[s->kind].format, s->calls->data_digest);
    return pool_printf(s->pool, "\n-- The record of the spec that the data belongs to\n%s\n%s\n",
                       table,
                       s->dialect->script->stop_if(
                           s->pool, s->helper, is_another,
                           "the data is of another spec or format: run alchemy migrate first"));
}

static void write_first_state(Writer *writer, const Script *s, const FirstState *state)
{
    Pool *pool = s->pool;
    const Layout *layout = s->layout;
    Writer code = {pool_string(pool), 0};
    List *tables = LIST_OF(pool, pool_printf(pool, "(SELECT 1 FROM %s LIMIT 1)", s->record));
    EACH(Table, table, layout->tables)
        if (table->sig)
            list_add(tables, pool_printf(pool, "(SELECT 1 FROM %s LIMIT 1)",
                                         text_of(s, sql_table(pool, table->name))));
    write_list(&code, "IF COALESCE(", tables, ") IS NULL THEN");
    code.depth++;
    write_line(&code,
               "INSERT INTO %s VALUES (1, %d,\n    '%s', '', 1, %d, NULL,\n    %s,\n    %s,\n    "
               "%s, NULL);",
               s->record, s->calls->sets[s->kind].format, s->calls->data_digest, state->facts_hold,
               sql_literal(pool, s->kind, model_data_meaning(layout->model)),
               sql_literal(pool, s->kind, layout_outline(layout)),
               sql_literal(pool, s->kind, schema_removals(layout, s->kind)));
    const List *writes = first_rows(layout, state);
    EACH(Sql, write, writes)
        write_line(&code, "%s;", text_of(s, write));
    EACH(Table, table, s->dialect->script->set_last_id ? layout->tables : NULL) {
        int64_t last = first_rows_last_id(table, state);
        if (last > 0)
            write_line(&code, "%s",
                       dialect_sql(pool, s->dialect->script->set_last_id, table->sequence,
                                   text_of(s, sql_number(pool, last))));
    }
    write_line(
        writer, "\n-- The first state, unless there is data already\n%s",
        s->dialect->script->block(pool, s->helper, g_string_append(code.out, "END IF;")->str));
}

/* Adds the names of the public ones to `public`. */
static void write_group(Writer *writer, const Script *s, const char *title, const List *routines,
                        List *public)
{
    if (list_count(routines) == 0)
        return;
    write_blank(writer);
    write_sql_comment(writer, "%s", title);
    EACH(StoredRoutine, routine, routines) {
        PoolMark mark = pool_mark(s->pool);
        write_line(writer, "%s", s->dialect->script->routine(s->pool, routine->name, routine->sql));
        pool_release(mark);
        if (routine->is_public)
            list_add_new(public, routine->name);
    }
}

static void write_routines(Writer *writer, const Script *s, List *public)
{
    Pool *pool = s->pool;
    const ScriptDialect *words = s->dialect->script;
    const char *mark = s->calls->sets[s->kind].mark;
    write_blank(writer);
    write_sql_comment(
        writer,
        "Routines, in place of any that an earlier version of this file made. Those "
        "named %s_... change with the spec, and the .json file describes the ones that a "
        "client may call.",
        s->layout->bookkeeping);
    if (s->dialect->routines->before)
        write_line(writer, "%s;", s->dialect->routines->before);
    write_line(writer, "%s",
               dialect_sql(pool, words->before_routines, mark, s->layout->bookkeeping,
                           pool_printf(pool, "%.*s", SHORT_DIGEST, s->calls->digest)));
    const RoutineDialect *routines = s->dialect->routines;
    const List *helpers = routines->helpers ? routines->helpers(&s->calls->sets[s->kind]) : NULL;
    EACH(const char, helper, helpers)
        write_line(writer, "%s;", helper);
    write_group(writer, s, "For a cluster", stored_calls_for_cluster(s->calls, s->kind), public);
    EACH(StoredCall, call, s->calls->calls) {
        const Action *action = call ? call->form->direct->action : NULL;
        const char *place = call ? clause_place(pool, action->span) : NULL;
        if (call)
            write_group(writer, s,
                        pool_printf(pool, "%s (%s)", action->name, place ? place : "built in"),
                        call->routines[s->kind], public);
    }
    write_group(writer, s, "Whole rows", s->calls->row_routines[s->kind], public);
    write_line(writer, "%s", dialect_sql(pool, words->after_routines, mark));
    if (routines->after)
        write_line(writer, "%s;", routines->after);
}

static void write_grants(Writer *writer, const Script *s, const char *role, const List *public)
{
    List *tables = list_new(s->pool);
    EACH(Table, table, s->layout->tables)
        list_add(tables, table->name);
    write_line(
        writer,
        "\n-- The role %s reads the tables, and changes them only through the routines.\n%s", role,
        s->dialect->script->grant(s->pool, role, s->calls->sets[s->kind].mark, public, tables));
}

/* If `migrate` has recorded this version already, older ones may be live beside it, and stay. */
static void write_version(Writer *writer, const Script *s)
{
    Pool *pool = s->pool;
    const char *table =
        text_of(s, sql_table(pool, pool_printf(pool, "%s_version", s->layout->bookkeeping)));
    const char *is_new =
        pool_printf(pool, "POSITION('%.*s' IN routine_digest) = 0", SHORT_DIGEST, s->calls->digest);
    static const char record[] =
        "DELETE FROM @1 WHERE EXISTS (SELECT 1 FROM @2 WHERE @3);\n"
        "INSERT INTO @1 (digest, description) SELECT '@4:@5',\n    @6 FROM @2 WHERE @3;\n"
        "UPDATE @2 SET routine_digest = '@5' WHERE @3;";
    write_line(writer, "%s",
               dialect_sql(pool, record, table, s->record, is_new, s->calls->data_digest,
                           s->calls->digest,
                           sql_literal(pool, s->kind,
                                       version_description(s->calls->plan, s->layout, s->kind))));
}

const char *script_file(const Description *description, const FirstState *state,
                        DialectKind dialect)
{
    const StoredCalls *calls = description->stored;
    const Layout *layout = calls->layout;
    Pool *pool = layout->model->pool;
    Script s = {pool,
                calls,
                layout,
                dialect,
                dialect_of(dialect),
                NULL,
                pool_printf(pool, "%s_load", layout->bookkeeping)};
    s.record = text_of(&s, sql_table(pool, layout->bookkeeping));
    bool has_routines = s.dialect->has_routines && calls->count > 0;
    Writer writer = {pool_string(pool), 0};
    write_sql_comment(
        &writer, "The schema of %s for %s. Generated by Alchemy; do not edit.\n\n%s",
        description->name, s.dialect->title,
        has_routines && state->tuples
            ? "This file makes a working database. Run again, it keeps the data and the grants."
            : "The library creates these tables itself where they are missing. If you run "
              "this file instead, open the database with the library before you store "
              "anything: that adds the atoms and tuples that exist from the start.");
    g_string_append(writer.out, schema_file(layout, dialect, description->options.schema,
                                            has_routines ? record_and_check(&s) : ""));
    if (plan_has_steps(calls->plan))
        g_string_append(writer.out, ticket_script(layout, dialect));
    if (has_routines) {
        List *public = list_new(pool);
        if (state->tuples)
            write_first_state(&writer, &s, state);
        write_routines(&writer, &s, public);
        if (description->options.role)
            write_grants(&writer, &s, description->options.role, public);
        const PassDialect *passes = s.dialect->passes;
        if (passes)
            write_line(&writer, "%s;", dialect_sql(pool, passes->withdraw, layout->bookkeeping));
        write_version(&writer, &s);
        if (s.dialect->cluster)
            write_line(&writer, "%s",
                       dialect_sql(pool, s.dialect->cluster->mark_if_node, s.record));
        if (passes)
            write_line(&writer, "%s;", dialect_sql(pool, passes->issue, layout->bookkeeping));
        EACH(Derived, derived, layout->derived)
            write_line(&writer, "%s;",
                       text_of(&s, refresh_statement(layout, dialect, derived, NULL)));
    }
    return g_string_append(writer.out, schema_file_end(dialect))->str;
}

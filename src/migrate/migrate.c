/* The order of a migration's steps, and its transactions and locks.
 *
 *   1. Beside the old programs, add columns, indexes and constraints to the kept tables, fill what
 *      can be filled, and check the rules that those programs cannot break.
 *   2. Shut the gate: every call that writes holds a shared lock on the record, and now waits.
 * Stage the other tables, finish the fills, check the other rules, and run the script.
 *   3. Beside the new programs, validate the constraints that were added unread.
 *
 * A table of the migration's own holds the *loose ends*: until step 2 commits, the statements that
 * undo step 1, and from then on those of step 3. A refusal runs them, and so does the next
 * migration after a kill. Where the schema can change in a transaction, step 2 is one. Elsewhere
 * its transaction commits the script as a journal, with digests that no program has, and the
 * journal then leads to the new state. A database with one writer takes all three in one
 * transaction. On a cluster, no call writes during any of them. */
#include "migrate/migrate.h"

#include "base/text.h"
#include "emit/outline.h"
#include "migrate/journal.h"
#include "migrate/migration.h"
#include "model/build.h"

#include <string.h>

static const Dialect *dialect_in(const Migration *migration)
{
    return migration->connection->dialect;
}

/* ---- Planning ---- */

static bool has_same_tables(const Migration *migration)
{
    const json_t *outline = pooled_json(migration->pool, layout_outline(migration->layout));
    return migration->former->format == STORAGE_FORMAT &&
           json_equal(json_object_get(outline, "tables"),
                      json_object_get(migration->former->layout, "tables"));
}

/* Reads the record. False if there is nothing to do, or after a failure. */
static bool compare(Migration *migration)
{
    Pool *pool = migration->pool;
    MigrationReport *report = migration->report;
    const alchemy_library *library = migration->request->library;
    report->changes = list_new(pool);
    const Former *former = migration->former =
        former_read(migration->connection, library->record_table);
    if (!former)
        return false;
    bool renamed = match_declarations(migration);
    migration->report->same_spec =
        !renamed && strcmp(former->data_digest, library->data_digest) == 0;
    report->same_data = migration->report->same_spec && has_same_tables(migration);
    report->same_operations =
        report->same_data &&
        strcmp(former->routine_digest, connection_routine_digest(migration->connection)) == 0;
    if (former->format < STORAGE_FORMAT)
        list_add(report->changes, pool_printf(pool, "move to storage format %d", STORAGE_FORMAT));
    List *older = list_copy(pool, former->versions);
    if (report->same_operations)
        g_ptr_array_remove_index(older, 0);
    int missing =
        report->same_operations
            ? connection_missing_procedures(migration->connection, join_strings(pool, older, " "))
            : 0;
    if (missing > 0)
        list_add(report->changes, pool_printf(pool, "restore %d missing routine%s", missing,
                                              missing == 1 ? "" : "s"));
    return !report->same_operations || missing > 0 ||
           (migration->request->retire && list_count(older) > 0);
}

/* Decides where the stored tuples go. False if there is nothing to do, or after a failure. */
static bool plan(Migration *migration)
{
    if (!compare(migration))
        return false;
    MigrationReport *report = migration->report;
    report->stale = true;
    if (migration->connection->on_cluster)
        list_add(report->changes,
                 "keep the calls that write waiting, on every node, until it ends");
    connection_require_rest(migration->connection, migration->report->same_spec);
    if (!report->same_data) {
        plan_atoms(migration);
        plan_routes(migration);
        read_given(migration);
        plan_fills(migration);
    }
    choose_tables(migration);
    report->facts_wait = migration->report->same_spec && !migration->former->facts_held;
    return connection_ok(migration->connection);
}

/* Calls may have run since the first plan, and the ids of a staged table depend on them. */
static void plan_again(Migration *migration)
{
    const Migration first = *migration;
    List *changes = migration->report->changes;
    bool same = plan(migration) && list_count(first.staged) == list_count(migration->staged);
    EACH(Table, table, same ? migration->staged : NULL)
        same =
            same && g_str_equal(table->name, ((Table *)list_at(first.staged, table_index))->name);
    migration->report->changes = changes;
    if (!same)
        connection_fail(migration->connection, ALCHEMY_CONFLICT,
                        "a call changed what there is to migrate; run the command again");
}

/* ---- Checking ---- */

/* False if the migration is refused, or has failed. */
static bool is_accepted(const Migration *migration)
{
    const MigrationReport *report = migration->report;
    bool loses = list_count(report->losses) > 0 && !migration->request->may_drop;
    if (loses || list_count(report->violations) > 0)
        connection_fail(migration->connection, ALCHEMY_IMPOSSIBLE, "%s",
                        loses ? "the new spec has no place for some of what is stored"
                              : "the stored data breaks the new spec");
    return connection_ok(migration->connection);
}

/* Under the same meaning the data is as good as it was. */
static void verify(Migration *migration, bool late)
{
    if (!migration->report->same_spec && is_accepted(migration))
        verify_facts(migration, rules_to_check(migration, late), late);
    is_accepted(migration);
}

/* Stages the state after and checks it, behind the gate. */
static void complete_state(Migration *migration)
{
    if (migration->report->same_data)
        return;
    migration->gate_shut = true;
    stage_rows(migration);
    verify_keys(migration);
    if (is_accepted(migration) && list_count(migration->fills) > 0) {
        run_fills(migration);
        verify_keys(migration);
    }
    verify(migration, true);
}

/* A server names no more than one row that a new constraint refuses, so the audit says which. */
static void explain_refusal(Migration *migration)
{
    Connection *connection = migration->connection;
    if (!connection_was_refused(connection))
        return;
    const Connection failed = *connection;
    connection->status = ALCHEMY_OK;
    verify_facts(migration, rules_to_check(migration, false), false);
    if (is_accepted(migration))
        *connection = failed;
}

/* ---- Loose ends ---- */

static Journal loose_ends(const Migration *migration)
{
    Pool *pool = migration->pool;
    const char *prefix = scratch_prefix(pool, migration->layout->bookkeeping);
    return (Journal){pool_printf(pool, "%sjournal", prefix), list_new(pool), 0};
}

static bool leaves_loose_ends(const Migration *migration)
{
    const Alterations *alterations = &migration->alterations;
    return !dialect_in(migration)->locks.one_writer &&
           list_count(alterations->undo) + list_count(alterations->afterwards) > 0;
}

static void store_loose_ends(const Migration *migration, const List *steps, bool backwards)
{
    Journal journal = loose_ends(migration);
    EACH(Step, step, steps)
        g_ptr_array_insert(journal.statements, backwards ? 0 : -1, (char *)step->sql);
    list_add(journal.statements, pool_printf(migration->pool, "DROP TABLE \"%s\"", journal.table));
    if (leaves_loose_ends(migration))
        journal_store(migration->connection, &journal);
}

static void open_loose_ends(const Migration *migration)
{
    const SchemaDialect *schema = &dialect_in(migration)->schema;
    const char *table = loose_ends(migration).table;
    if (!leaves_loose_ends(migration))
        return;
    connection_run(
        migration->connection,
        "CREATE TABLE \"%s\" (id integer PRIMARY KEY, journal_done integer, journal %s)%s", table,
        schema->text, schema->table_options);
    connection_run(migration->connection, "INSERT INTO \"%s\" (id) VALUES (1)", table);
    store_loose_ends(migration, migration->alterations.undo, true);
}

/* Runs even after a refusal. Without a journal in the record, scratch tables hold nothing that is
 * needed. False if something is left. */
static bool tidy_up(const Migration *migration)
{
    Connection tidying = connection_recovered(migration->connection);
    const char *record = migration->layout->bookkeeping, *table = loose_ends(migration).table;
    if (!migration->request->dry_run && connection_has_table(&tidying, table)) {
        Journal journal = journal_load(&tidying, table);
        journal_finish(&tidying, &journal);
        connection_run(&tidying, "DROP TABLE IF EXISTS \"%s\"", table);
    }
    remove_fences(&tidying, record);
    const List *tables = connection_rows(&tidying, "s", tidying.dialect->catalog.tables_from,
                                         scratch_prefix(migration->pool, record));
    EACH(alchemy_value, scratch, tables)
        if (!g_str_equal(scratch->text, table))
            connection_run(&tidying, "DROP TABLE IF EXISTS \"%s\"", scratch->text);
    if (!connection_ok(&tidying))
        connection_fail(migration->connection, tidying.status, "%s", tidying.message);
    return connection_ok(&tidying);
}

/* ---- Beside the old programs ---- */

/* An index that is built beside writers waits for their transactions, and keeps none waiting. */
static void run_early(const Migration *migration, const List *steps)
{
    Connection *connection = migration->connection;
    const Dialect *dialect = connection->dialect;
    EACH(Step, step, steps) {
        connection_note(connection, step->kind, step->sql);
        if (dialect->locks.one_writer ||
            (step->kind == IMPACT_BUILD && dialect->alter.concurrently))
            connection_run(connection, "%s", step->sql);
        else
            connection_insist(connection, step->sql, false);
    }
}

static void expand(Migration *migration)
{
    Connection *connection = migration->connection;
    const MigrationDialect *means = &connection->dialect->migration;
    open_loose_ends(migration);
    run_early(migration, migration->alterations.columns);
    run_early(migration, migration->alterations.early);
    explain_refusal(migration);
    if (list_count(migration->fills) > 0 && means->check_references)
        connection_run(connection, "%s", means->check_references);
    run_fills(migration);
    if (list_count(migration->fills) > 0 && means->check_references)
        connection_run(connection, "%s", means->setup);
}

/* ---- Behind the gate ---- */

/* Also keeps other writers from the tables that go, since what they stored would be lost. */
static void shut_gate(const Migration *migration)
{
    Connection *connection = migration->connection;
    const MigrationDialect *means = &connection->dialect->migration;
    if (!means->lock_record)
        return;
    if (means->isolate)
        connection_run(connection, "%s", means->isolate);
    connection_write(connection, IMPACT_PRIVATE, "%s", means->begin);
    connection_hush(connection);
    connection_write(
        connection, IMPACT_GATE, "%s",
        dialect_sql(migration->pool, means->lock_record, migration->layout->bookkeeping));
    const PassDialect *passes = connection->dialect->passes;
    if (passes && migration->former->format >= 2)
        connection_write(
            connection, IMPACT_GATE, "%s",
            dialect_sql(migration->pool, passes->withdraw, migration->layout->bookkeeping));
    EACH(FormerTable, table, means->lock_table ? migration->former->tables : NULL)
        if (!table->kept)
            connection_write(connection, IMPACT_GATE, "%s",
                             dialect_sql(migration->pool, means->lock_table, table->name));
}

static const char *routines_recorded(const Migration *migration)
{
    return pool_printf(migration->pool, "UPDATE \"%s\" SET routine_digest = '%s%s' WHERE id = 1",
                       migration->layout->bookkeeping,
                       connection_routine_digest(migration->connection),
                       surviving_versions(migration));
}

/* Or NULL. It comes before the routines are recorded, so that a migration which is cut short
 * without it is not taken for finished. */
static const char *passes_issued(const Migration *migration)
{
    const PassDialect *passes = migration->connection->dialect->passes;
    return passes ? dialect_sql(migration->pool, passes->issue, migration->layout->bookkeeping)
                  : NULL;
}

static void renew_routines(const Migration *migration)
{
    connection_renew_procedures(migration->connection, surviving_versions(migration), true);
    if (passes_issued(migration))
        connection_run(migration->connection, "%s", passes_issued(migration));
    connection_run(migration->connection, "%s", routines_recorded(migration));
}

/* Returns what is left of the script after the commit. */
static Journal try_switching(Migration *migration)
{
    Connection *connection = migration->connection;
    bool transactional = connection->dialect->migration.transactional;
    Journal journal = {migration->layout->bookkeeping, list_new(migration->pool), 1};
    shut_gate(migration);
    if (connection->dialect->migration.lock_record && connection_ok(connection))
        plan_again(migration);
    if (connection_ok(connection) && !migration->request->may_drop && !migration->report->same_data)
        find_losses(migration);
    if (!is_accepted(migration))
        return journal;
    if (transactional)
        create_scratch_tables(migration);
    complete_state(migration);
    const List *script = is_accepted(migration) ? write_script(migration) : NULL;
    EACH(Step, step, script) {
        if (transactional || step_index == 0)
            connection_run(connection, "%s", step->sql);
        if (!transactional)
            list_add(journal.statements, step->sql);
    }
    if (transactional)
        renew_routines(migration);
    else
        journal_store(connection, &journal);
    store_loose_ends(migration, migration->alterations.afterwards, false);
    migration->report->unfinished = connection_ok(connection);
    connection_run(connection, "COMMIT");
    return journal;
}

/* A trigger's lock would hold only on its own node. */
static bool wants_fences(const Migration *migration)
{
    return !migration->request->unfenced && !migration->connection->on_cluster;
}

/* Where making a table would end the transaction, the scratch tables come before it. */
static void prepare_staging(Migration *migration)
{
    if (dialect_in(migration)->migration.transactional)
        return;
    create_scratch_tables(migration);
    if (wants_fences(migration))
        raise_fences(migration);
}

static void announce_copies(const Migration *migration)
{
    const Alterations *alterations = &migration->alterations;
    Pool *pool = migration->pool;
    EACH(Table, table, migration->layout->tables)
        if (is_staged(migration, table) && forerunner(migration, table))
            migration->request->tell(pool_printf(
                pool, "copying the table %s; calls that write wait meanwhile", table->name));
    EACH(char, table, alterations->rebuilt)
        migration->request->tell(pool_printf(
            pool, "the server will copy the table %s, and its writers may wait", table));
}

static void carry_out(Migration *migration)
{
    Connection *connection = migration->connection;
    MigrationReport *report = migration->report;
    announce_copies(migration);
    connection_close_cluster(connection);
    expand(migration);
    verify(migration, false);
    prepare_staging(migration);

    Journal journal;
    Tries tries = connection_first_try(connection);
    tries.hopeless = tries.hopeless || connection->dialect->locks.one_writer;
    do {
        report->unfinished = false;
        journal = try_switching(migration);
    } while (connection_try_again(connection, &tries));
    if (report->unfinished && !connection->dialect->migration.transactional) {
        journal_finish(connection, &journal);
        renew_routines(migration);
    }
    if (connection_ok(connection) || !report->unfinished)
        report->half_undone =
            !tidy_up(migration) && !report->unfinished && leaves_loose_ends(migration);
}

/* ---- A dry run ---- */

/* Checks the data in scratch tables alone, and keeps nobody waiting. */
static void rehearse(Migration *migration)
{
    Connection *connection = migration->connection;
    Migration rehearsal = *migration;
    bool differs = connection->quiet = stage_for_dry_run(&rehearsal);
    create_scratch_tables(&rehearsal);
    complete_state(&rehearsal);
    if (!differs)
        return;
    verify(&rehearsal, false);
    connection->quiet = false;
    connection->pretending = true;
    create_scratch_tables(migration);
    complete_state(migration);
    connection->pretending = false;
}

static void note_steps(const Migration *migration, const List *steps)
{
    EACH(Step, step, steps)
        connection_note(migration->connection, step->kind, step->sql);
}

static void describe(Migration *migration)
{
    Connection *connection = migration->connection;
    Migration probe = *migration;
    connection->pretending = true;
    expand(migration);
    connection->pretending = stage_for_dry_run(&probe);
    verify(migration, false);
    connection->pretending = true;
    if (!connection->dialect->migration.transactional && wants_fences(migration))
        raise_fences(migration);
    shut_gate(migration);
    connection->pretending = false;
    rehearse(migration);
    if (is_accepted(migration)) {
        const List *script = write_script(migration);
        note_steps(migration, script);
        connection_renew_procedures(connection, surviving_versions(migration), false);
        if (passes_issued(migration))
            connection_note(connection, IMPACT_PRIVATE, passes_issued(migration));
        connection_note(connection, IMPACT_PRIVATE, routines_recorded(migration));
        connection_note(connection, IMPACT_PRIVATE, "COMMIT");
        note_steps(migration, migration->alterations.afterwards);
    }
    tidy_up(migration);
}

/* ---- From start to end ---- */

static void begin(const Migration *migration)
{
    Connection *connection = migration->connection;
    const MigrationDialect *means = &connection->dialect->migration;
    bool dry_run = migration->request->dry_run;
    if (means->setup && !connection_is_pooled(connection))
        connection_write(connection, IMPACT_PRIVATE, "%s", means->setup);
    if (!dry_run || !means->transactional)
        connection_lock_schema(connection);
    if (!means->lock_record)
        connection_note(connection, IMPACT_GATE, means->begin);
    if (dry_run)
        connection_run(connection, "%s", means->begin_dry_run);
    else if (!means->lock_record)
        connection_insist(connection, means->begin, false);
    connection_require_record(connection);
}

/* The calls of format 1 take no lock that another node sees. */
static bool is_refused_on_cluster(Migration *migration)
{
    Connection *connection = migration->connection;
    if (!connection->on_cluster || connection->certifies || migration->request->other_nodes_idle)
        return false;
    Journal journal = journal_load(connection, migration->layout->bookkeeping);
    if (list_count(journal.statements) > 0 || plan(migration))
        connection_fail(
            connection, ALCHEMY_INVALID,
            "this server is a node of a Galera cluster, and the database was made for a single "
            "server or by an earlier release. A migration cannot keep "
            "out the writers of other nodes, and would lose what they store. Stop them, "
            "and pass --other-nodes-idle");
    return true;
}

/* Finishes what an earlier migration has left. False if this one cannot go on from there. */
static bool resume(const Migration *migration)
{
    Connection *connection = migration->connection;
    MigrationReport *report = migration->report;
    Journal journal = journal_load(connection, migration->layout->bookkeeping);
    Journal ends = loose_ends(migration);
    bool has_ends = connection_has_table(connection, ends.table);
    report->stale = report->resumed = list_count(journal.statements) > 0 || has_ends;
    if (migration->request->dry_run && report->resumed) {
        ends = has_ends ? journal_load(connection, ends.table) : ends;
        for (int i = journal.done; i < list_count(journal.statements); i++)
            connection_note(connection, IMPACT_CATALOG, list_at(journal.statements, i));
        for (int i = ends.done; i < list_count(ends.statements); i++)
            connection_note(connection, IMPACT_CATALOG, list_at(ends.statements, i));
        return false;
    }
    journal_finish(connection, &journal);
    if (connection_ok(connection) && (has_ends || !connection->dialect->migration.transactional))
        tidy_up(migration);
    report->unfinished = report->resumed && !connection_ok(connection);
    return connection_ok(connection);
}

static void run(Migration *migration)
{
    begin(migration);
    if (is_refused_on_cluster(migration) || !resume(migration) || !plan(migration))
        return;
    migration->fresh = !migration->former->facts_held || is_unused(migration);
    plan_alterations(migration);
    read_former_constraints(migration);
    judge_versions(migration);
    if (!migration->report->same_data)
        find_losses(migration);
    if (is_accepted(migration))
        (migration->request->dry_run ? describe : carry_out)(migration);
}

MigrationReport *migrate(const MigrationRequest *request)
{
    const Model *model = request->program->model;
    Pool *pool = model->pool;
    MigrationReport *report = POOL_NEW(pool, MigrationReport);
    *report = (MigrationReport){.changes = list_new(pool),
                                .losses = list_new(pool),
                                .violations = list_new(pool),
                                .versions = list_new(pool),
                                .changed_calls = list_new(pool)};
    Connection *connection = connection_open(pool, request);
    Migration migration = {.pool = pool,
                           .request = request,
                           .model = model,
                           .layout = request->layout,
                           .connection = connection,
                           .report = report,
                           .meaning = pooled_json(pool, model_data_meaning(model))};
    report->dialect = connection->dialect;
    run(&migration);
    if (!request->dry_run && (connection_ok(connection) || !report->unfinished))
        connection_reopen_cluster(connection);
    connection_close(connection);

    report->status = connection->status;
    report->message = connection->message;
    report->unfinished = report->unfinished && !connection_ok(connection);
    report->steps = report->stale ? connection->steps : list_new(pool);
    return report;
}

/* Direct plans through the C library: their round trips, and that they answer as the search does.
 * The bazaar is the market generated with `--plan search`, under a prefix. */
#include "../runtime/native.h"

#include <inttypes.h>
#include <libpq-fe.h>
#include <stdlib.h>
#include <string.h>

extern const alchemy_library market_library, bazaar_library;

enum {
    RANDOM_CALLS = 150,
    SEED = 5
};

static alchemy_db *stock_up(alchemy_db *db)
{
    assert_ok(db, CALL(db, "CreateBuyer", "ann"));
    assert_ok(db, CALL(db, "CreateBuyer", "bob", "a \"note\"\\"));
    assert_ok(db, CALL(db, "CreateClerk", "cy"));
    assert_ok(db, CALL(db, "CreateItem", "pen", "5"));
    assert_ok(db, CALL(db, "CreateItem", "7 ink:", "5"));
    return db;
}

static alchemy_db *adopt_market(Fixture *fixture, Native *native)
{
    return stock_up(
        open_expecting(fixture, &market_library, native_source(native), NULL, ALCHEMY_OK));
}

/* ---- Round trips ---- */

/* pen and ann are the first of their tables, so no name has to be looked up. */
static alchemy_status call_by_id(alchemy_db *db, const char *name, int64_t second)
{
    const alchemy_routine *routine = routine_named(db, name);
    alchemy_value values[2];
    alchemy_tuples arguments[2];
    for (size_t i = 0; i < routine->param_count; i++) {
        int sort = alchemy_library_of(db)->sigs[routine->params[i].shapes[0]].sort;
        values[i] = (alchemy_value){sort, i == 0 ? 1 : second, NULL};
        arguments[i] = (alchemy_tuples){1, 1, &values[i]};
    }
    return alchemy_call(db, routine, NULL, arguments);
}

/* Returns how many calls that is. */
static long make_calls(alchemy_db *db)
{
    assert_ok(db, call_by_id(db, "Supply", 2));
    assert_ok(db, call_by_id(db, "Pick", 2));
    assert_ok(db, call_by_id(db, "CartOf", 0));
    assert_int_equal(alchemy_result(db, 0)->count, 1);
    assert_status(db, call_by_id(db, "Return", 1), ALCHEMY_PRECONDITION);
    assert_ok(db, call_by_id(db, "Place", 0));
    return 5;
}

/* The exchanges that the calls take, as the server counts them or as libpq sees them. */
static long count_exchanges(Fixture *fixture, Native *native, alchemy_db *db)
{
    static const char questions[] =
        "SELECT variable_value FROM /*M! information_schema.session_status */ "
        "/*!80000 performance_schema.session_status */ WHERE variable_name = 'Questions'";
    if (fixture->target == ON_MYSQL) {
        long before = native_number(native, questions);
        make_calls(db);
        return native_number(native, questions) - before - 1;
    }
    char *trace = NULL;
    size_t size = 0;
    long count = 0;
    FILE *stream = open_memstream(&trace, &size);
    PQtrace(native_source(native).handle, stream);
    make_calls(db);
    PQuntrace(native_source(native).handle);
    assert_int_equal(fclose(stream), 0);
    for (const char *at = trace; (at = strstr(at, "ReadyForQuery")); at++)
        count++;
    free(trace);
    return count;
}

/* The first calls prepare their statements. */
static void expect_one_trip_each(Fixture *fixture, Native *native, alchemy_db *db)
{
    long calls = make_calls(db);
    uint64_t trips = alchemy_get_counter(db, ALCHEMY_ROUND_TRIPS);
    uint64_t direct = alchemy_get_counter(db, ALCHEMY_DIRECT_CALLS);
    assert_int_equal(count_exchanges(fixture, native, db), calls);
    assert_int_equal(alchemy_get_counter(db, ALCHEMY_ROUND_TRIPS) - trips, calls);
    assert_int_equal(alchemy_get_counter(db, ALCHEMY_DIRECT_CALLS) - direct, calls);
}

static void a_call_is_one_round_trip(Fixture *fixture)
{
    Native *native = native_open(fixture);
    alchemy_db *db = adopt_market(fixture, native);
    for (int tracking = 0; tracking < 2; tracking++) {
        alchemy_set_tracking(db, tracking);
        expect_one_trip_each(fixture, native, db);
        assert_ok(db, alchemy_begin(db));
        expect_one_trip_each(fixture, native, db);
        assert_ok(db, alchemy_commit(db));
    }
    const char *before = state_of(fixture, db);
    alchemy_set_tracking(db, false);
    native_run(native, "BEGIN");
    expect_one_trip_each(fixture, native, db);
    native_run(native, "ROLLBACK");
    assert_string_equal(state_of(fixture, db), before);
}

static void the_level_of_the_session_does_not_matter(Fixture *fixture)
{
    Native *native = native_open(fixture);
    native_run(native, fixture->target == ON_MYSQL
                           ? "SET SESSION TRANSACTION ISOLATION LEVEL READ UNCOMMITTED"
                           : "SET default_transaction_isolation = 'repeatable read'");
    expect_one_trip_each(fixture, native, adopt_market(fixture, native));
}

/* ---- Against the search ---- */

static const char *any_of(GRand *random, const char *const *words, int count)
{
    return words[g_rand_int_range(random, 0, count)];
}

#define ANY_OF(random, ...)                                                                        \
    any_of(random, (const char *const[]){__VA_ARGS__},                                             \
           (int)G_N_ELEMENTS(((const char *const[]){__VA_ARGS__})))

static const char *random_word(GRand *random, const alchemy_db *db, const alchemy_param *param)
{
    if (param->shapes[0] == ALCHEMY_INT)
        return ANY_OF(random, "-7", "-4", "-1", "0", "1", "3", "9223372036854775807");
    if (param->shapes[0] == ALCHEMY_STRING)
        return ANY_OF(random, "", "red", "3:a 'b' \"c\" \\ \n\xc3\xa9");
    if (param->shapes[0] != sig_named(db, "Item"))
        return ANY_OF(random, "ann", "bob");
    if (param->multiplicity == ALCHEMY_SET)
        return ANY_OF(random, "pen", "pen,pen", "7 ink:,pen");
    return ANY_OF(random, "pen", "7 ink:");
}

static void describe_values(GString *out, alchemy_db *db, const alchemy_value *values, size_t count)
{
    for (size_t i = 0; i < count; i++) {
        char name[ALCHEMY_NAME_SIZE] = "";
        if (values[i].sig > ALCHEMY_STRING)
            assert_ok(db, alchemy_name(db, values[i].sig, values[i].number, name, sizeof name));
        g_string_append_printf(out, " %s/%" PRId64, values[i].text ? values[i].text : name,
                               values[i].text ? 0 : values[i].number);
    }
}

static const char *outcome_of(Fixture *fixture, alchemy_db *db, const char *const *words)
{
    g_autoptr(GString) out = g_string_new(alchemy_status_name(call_words(db, words)));
    g_string_append_printf(out, " %s %s", words[0], alchemy_message(db));
    g_string_replace(out, "bazaar.als", "market.als", 0);
    for (size_t i = 0; alchemy_result(db, i); i++) {
        const alchemy_tuples *result = alchemy_result(db, i);
        g_string_append_printf(out, "\n%zu tuples", result->count);
        describe_values(out, db, result->values, result->count * result->arity);
    }
    for (size_t i = 0; i < alchemy_change_count(db); i++) {
        const alchemy_change *change = alchemy_change_at(db, i);
        g_string_append_printf(out, "\n%c%s for %s", change->inserted ? '+' : '-', change->relation,
                               change->repair ? change->repair : "the body");
        describe_values(out, db, change->values, change->arity);
    }
    return text_of(fixture, "%s", out->str);
}

static void both_plans_answer_alike(Fixture *fixture)
{
    alchemy_db *direct = stock_up(open_library(fixture, &market_library));
    alchemy_db *search = stock_up(open_library(fixture, &bazaar_library));
    g_autoptr(GRand) random = g_rand_new_with_seed(SEED);
    for (int call = 0; call < RANDOM_CALLS; call++) {
        const char *words[5] = {ANY_OF(random, "Annotate", "Tag", "Pick", "Pick", "Return", "Empty",
                                       "Supply", "Move", "Double", "Keep", "Place", "CartOf",
                                       "Labels", "InStock")};
        const alchemy_routine *routine = routine_named(direct, words[0]);
        assert_non_null(routine->direct);
        for (size_t i = 0; i < routine->param_count; i++)
            words[i + 1] = random_word(random, direct, &routine->params[i]);
        /* MySQL skips ids when it makes several atoms at once, which only a report does not. */
        bool tracking = call % 2 || (fixture->target == ON_MYSQL && strcmp(words[0], "Place") == 0);
        alchemy_set_tracking(direct, tracking);
        alchemy_set_tracking(search, tracking);
        assert_string_equal(outcome_of(fixture, direct, words), outcome_of(fixture, search, words));
    }
    assert_string_equal(state_of(fixture, direct), state_of(fixture, search));
    assert_true(alchemy_get_counter(direct, ALCHEMY_DIRECT_CALLS) > RANDOM_CALLS * 3 / 4);
    assert_int_equal(alchemy_get_counter(search, ALCHEMY_DIRECT_CALLS), 0);
}

static void an_unknown_atom_comes_before_a_precondition(Fixture *fixture)
{
    alchemy_db *db = stock_up(open_library(fixture, &market_library));
    const char *before = state_of(fixture, db);
    assert_status(db, call_by_id(db, "Return", 99), ALCHEMY_INVALID);
    assert_says(db, "no Item has the id 99");
    assert_status(db, call_by_id(db, "Pick", 99), ALCHEMY_INVALID);
    assert_says(db, "no Item has the id 99");
    assert_string_equal(state_of(fixture, db), before);
}

static void a_choice_is_left_to_the_search(Fixture *fixture)
{
    alchemy_db *db = stock_up(open_library(fixture, &market_library));
    uint64_t searches = alchemy_get_counter(db, ALCHEMY_SEARCH_CALLS);
    assert_ok(db, CALL(db, "Supply", "pen", "-3"));
    assert_int_equal(alchemy_get_counter(db, ALCHEMY_SEARCH_CALLS), searches);
    assert_ok(db, alchemy_begin(db));
    assert_ok(db, CALL(db, "Supply", "pen", "-1"));
    assert_status(db, CALL(db, "Supply", "pen", "-2"), ALCHEMY_IMPOSSIBLE);
    assert_ok(db, alchemy_commit(db));
    assert_int_equal(alchemy_get_counter(db, ALCHEMY_SEARCH_CALLS), searches + 2);
    assert_tuples(fixture, db, "keeper", "pen->cy");
    assert_tuples(fixture, db, "stock", "pen->1 7 ink:->5");
}

/* The refused call has sent its report by the time that it fails, and the next sends nothing. */
static void a_call_after_a_late_refusal_is_made_once(Fixture *fixture)
{
    alchemy_db *db = stock_up(open_library(fixture, &market_library));
    alchemy_set_tracking(db, true);
    assert_status(db, CALL(db, "Supply", "pen", "-6"), ALCHEMY_IMPOSSIBLE);
    alchemy_set_tracking(db, false);
    assert_ok(db, alchemy_begin(db));
    assert_ok(db, CALL(db, "Supply", "pen", "1"));
    assert_ok(db, alchemy_commit(db));
    assert_tuples(fixture, db, "stock", "pen->6 7 ink:->5");
}

/* MariaDB runs no handler for such an error, so the procedure undoes nothing itself. */
static void a_failed_update_of_a_join_is_undone(Fixture *fixture)
{
    alchemy_db *db = stock_up(open_library(fixture, &market_library));
    assert_ok(db, CALL(db, "Pick", "ann", "pen"));
    const char *before = state_of(fixture, db);
    assert_status(db, call_by_id(db, "Hand", 99), ALCHEMY_INVALID);
    assert_ok(db, alchemy_begin(db));
    assert_status(db, call_by_id(db, "Hand", 99), ALCHEMY_INVALID);
    assert_ok(db, alchemy_commit(db));
    assert_string_equal(state_of(fixture, db), before);
}

static void a_procedure_of_the_user_is_kept(Fixture *fixture)
{
    Native *native = native_open(fixture);
    bool mysql = fixture->target == ON_MYSQL;
    native_run(native, mysql ? "CREATE PROCEDURE supply(i BIGINT, n BIGINT) SET @kept = 7"
                             : "CREATE FUNCTION supply(bigint, bigint) RETURNS int RETURN 7");
    assert_says(open_expecting(fixture, &market_library, source_at(fixture, fixture->url), NULL,
                               ALCHEMY_INVALID),
                "--prefix");
    if (mysql)
        native_run(native, "CALL supply(1, 1)");
    assert_int_equal(native_number(native, mysql ? "SELECT @kept" : "SELECT supply(1, 1)"), 7);
}

const Test direct_tests[] = {
    TEST(a_call_is_one_round_trip, ON_SERVERS | ON_PGBOUNCER),
    TEST(the_level_of_the_session_does_not_matter, ON_SERVERS),
    TEST(both_plans_answer_alike, ON_THREE),
    TEST(an_unknown_atom_comes_before_a_precondition, ON_THREE),
    TEST(a_choice_is_left_to_the_search, ON_THREE),
    TEST(a_call_after_a_late_refusal_is_made_once, ON_THREE),
    TEST(a_failed_update_of_a_join_is_undone, ON_THREE),
    TEST(a_procedure_of_the_user_is_kept, ON_SERVERS),
    {0},
};

/* Races the sides of a workload in short rounds.
 *
 * In a round every side makes the same calls, one operation at a time, and the side that goes first
 * rotates. A ratio is taken within each round, so a slow moment of the machine hits both of its
 * terms. The answers must agree after every batch, and the states at the end. */
#include "runner.h"

#include <stdio.h>

enum {
    ROUNDS = 21,
    MOST_ROUNDS = 51,
    FEWEST_ROUNDS = 3,
    WARM_UP_UNITS = 8, /* PostgreSQL plans a statement anew for its first five runs */
    SMOKE_SIZE = 200,
    SMOKE_GROWTH = 2
};

typedef struct {
    Bench *bench;
    const Workload *workload;
    Engine engine;
    int side_count, operation_count, round_count;
    Runner runners[MOST_SIDES]; /* without a side where it is left out */
    int64_t units_done;
    double times[MOST_OPERATIONS][MOST_SIDES][MOST_ROUNDS]; /* of one call */
    double round_trips[MOST_OPERATIONS];                    /* of one call by statements */
} Race;

static bool is_comparable(const Runner *runner)
{
    return runner->side && runner->side->times_larger == 0;
}

static bool disagree(const Race *race, const Runner *runner, const char *what)
{
    fprintf(stderr, "bench: %s on %s: '%s' and '%s' differ in %s\n", race->workload->name,
            engine_title(race->engine), race->runners[0].side->name, runner->side->name, what);
    return false;
}

/* ---- Running ---- */

static bool open_runners(Race *race)
{
    const Workload *workload = race->workload;
    for (int i = 0; i < race->side_count; i++) {
        const Side *side = &workload->sides[i];
        int64_t size = race->bench->smoke ? SMOKE_SIZE : workload->size;
        if (side->times_larger > 0)
            size *= race->bench->smoke ? SMOKE_GROWTH : side->times_larger;
        bool is_left_out = side->form == PROCEDURES && race->engine == SQLITE;
        if (!is_left_out &&
            !runner_open(&race->runners[i], workload, side, race->engine, size, NULL))
            return false;
    }
    return true;
}

static bool run_batch(Race *race, int operation, int round, int units)
{
    for (int turn = 0; turn < race->side_count; turn++) {
        int side = (turn + round) % race->side_count;
        Runner *runner = &race->runners[side];
        if (!runner->side)
            continue;
        if (operation == 0 && !runner_refill(runner))
            return false;
        const Link *link = runner->callers[0].link;
        uint64_t round_trips = link->round_trips;
        race->times[operation][side][round] =
            runner_run(runner, operation, race->units_done, units);
        if (race->times[operation][side][round] == 0)
            return false;
        if (runner->side->form == STATEMENTS)
            race->round_trips[operation] =
                (double)(link->round_trips - round_trips) / runner->call_count;
    }
    for (const Runner *runner = race->runners; runner < race->runners + race->side_count; runner++)
        if (is_comparable(runner) && runner_answers(runner) != runner_answers(race->runners))
            return disagree(race, runner, race->workload->operations[operation].name);
    return true;
}

static bool run_round(Race *race, int round, int units)
{
    for (int operation = 0; operation < race->operation_count; operation++)
        if (!run_batch(race, operation, round, units))
            return false;
    race->units_done += units;
    return true;
}

/* Each round is sized by the one before, starting from one that is not counted. */
static bool run_rounds(Race *race)
{
    int most_units = (int)(race->runners[0].size * race->workload->units_per_100 / 100);
    int units = most_units > 0 ? WARM_UP_UNITS : 1;
    if (race->bench->smoke)
        return run_round(race, 0, units);
    units = MAX(units / race->workload->operations[0].weight, 1);
    if (most_units > 0 && !run_round(race, 0, units))
        return false;
    double seconds = race->bench->seconds * MAX(race->workload->slowness, 1);
    double deadline = now() + 2 * seconds;
    for (int round = most_units > 0 ? -1 : 0; round < race->round_count; round++) {
        double start = now();
        if (!run_round(race, MAX(round, 0), units))
            return false;
        double fitting = units * seconds / race->round_count / (now() - start);
        units = (int)CLAMP(fitting, 1, MAX(most_units, 1));
        /* Where even the smallest round is too long. */
        if (round + 1 >= FEWEST_ROUNDS && now() > deadline)
            race->round_count = round + 1;
    }
    return true;
}

static bool compare_states(Race *race)
{
    uint64_t first = 0, digest;
    for (Runner *runner = race->runners; runner < race->runners + race->side_count; runner++) {
        if (!is_comparable(runner))
            continue;
        if (!runner_inspect(runner, &digest))
            return false;
        if (runner == race->runners)
            first = digest;
        if (digest != first)
            return disagree(race, runner, "their end states");
    }
    /* Sides that refused everything would agree too. */
    int64_t refusals = 0;
    for (int i = 0; i < race->runners[0].caller_count; i++)
        refusals += race->runners[0].callers[i].refusals;
    if (refusals * 2 > race->units_done)
        fprintf(stderr, "bench: %s: too many calls were refused\n", race->workload->name);
    return refusals * 2 <= race->units_done;
}

/* ---- Reporting ---- */

static double median_time(const Race *race, int operation, int side)
{
    return spread_of(race->times[operation][side], race->round_count).median;
}

static void add_ratio(Race *race, Table *table, int operation, const Ratio *ratio)
{
    int best = -1;
    for (int side = 0; side < race->side_count; side++)
        if (ratio->against >> side & 1 && race->runners[side].side &&
            (best < 0 || median_time(race, operation, side) < median_time(race, operation, best)))
            best = side;
    if (best < 0 || (ratio->servers_only && race->engine == SQLITE)) {
        table_add(table, "%s", "");
        return;
    }
    double samples[MOST_ROUNDS];
    for (int round = 0; round < race->round_count; round++) {
        double own = race->times[operation][ratio->side][round];
        double other = race->times[operation][best][round];
        samples[round] = ratio->of_times ? own / other : other / own;
    }
    Spread spread = spread_of(samples, race->round_count);
    table_add_spread(table, spread);
    if (!(ratio->unscored >> operation & 1))
        score(race->bench->scores, ratio->target, race->engine, spread.median);
}

static void add_rate(const Race *race, Table *table, int operation, int side)
{
    const Runner *runner = &race->runners[side];
    double rate = runner->side ? 1 / median_time(race, operation, side) : 0;
    if (!runner->side)
        table_add(table, "%s", "");
    else if (runner->side->form == STATEMENTS && race->engine != SQLITE &&
             runner->caller_count == 1)
        table_add(table, "%.*f [%.0f]", rate < 100 ? 1 : 0, rate, race->round_trips[operation]);
    else
        table_add(table, "%.*f", rate < 100 ? 1 : 0, rate);
}

static void add_rows(Race *race, Table *table)
{
    for (int operation = 0; operation < race->operation_count; operation++) {
        table_add_row(table);
        table_add(table, "%s", engine_title(race->engine));
        table_add(table, "`%s`", race->workload->operations[operation].name);
        for (int side = 0; side < race->side_count; side++)
            add_rate(race, table, operation, side);
        for (const Ratio *ratio = race->workload->ratios; ratio->title; ratio++)
            add_ratio(race, table, operation, ratio);
    }
}

static bool race_on(Bench *bench, const Workload *workload, Engine engine, Table *table)
{
    Race race = {.bench = bench, .workload = workload, .engine = engine};
    race.round_count = workload->rounds > 0 ? workload->rounds : ROUNDS;
    while (workload->sides[race.side_count].name)
        race.side_count++;
    while (workload->operations[race.operation_count].name)
        race.operation_count++;
    bool ok = open_runners(&race) && run_rounds(&race) && compare_states(&race);
    for (const Runner *runner = race.runners; runner < race.runners + race.side_count; runner++)
        if (ok && !bench->smoke && runner->side && runner->side->times_larger > 0)
            ok = measure_memory(bench, engine, runner->url, runner->size);
    if (ok && bench->smoke)
        printf("%s on %s: the sides agree\n", workload->name, engine_title(engine));
    else if (ok)
        add_rows(&race, table);
    for (int side = 0; side < race.side_count; side++)
        runner_close(&race.runners[side]);
    return ok;
}

/* `hot` has room for MOST_OPERATIONS and starts as zeros. */
static const Operation *on_hot_keys(const Operation *operations, Operation *hot)
{
    for (int count = 0; operations->name; operations++) {
        if (!operations->choose_hot)
            continue;
        hot[count] = *operations;
        hot[count].choose = operations->choose_hot;
        hot[count++].variant = operations->serialized;
    }
    return hot;
}

bool race_workload(Bench *bench, const Workload *given)
{
    Operation hot[MOST_OPERATIONS + 1] = {0};
    Workload own = *given;
    const Workload *workload = &own;
    if (own.clients > 0)
        own.operations = on_hot_keys(given->operations, hot);
    Table *table = table_new();
    table_add(table, "Database");
    table_add(table, "Operation");
    for (const Side *side = workload->sides; side->name; side++)
        table_add(table, "%s", side->name);
    for (const Ratio *ratio = workload->ratios; ratio->title; ratio++)
        table_add(table, "%s", ratio->title);
    bool ok = true;
    for (int engine = workload->clients > 1 ? POSTGRES : SQLITE; engine < ENGINE_COUNT; engine++)
        if (bench->engines[engine])
            ok &= race_on(bench, workload, engine, table);
    table_finish(table, workload->title);
    return ok;
}

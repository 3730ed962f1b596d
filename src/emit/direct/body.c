/* Builds a body: the checks of a public caller's arguments, the guards, then each step in turn. */
#include "emit/clause.h"
#include "emit/direct/builder.h"
#include "emit/sql/translator.h"
#include "emit/steps/checks.h"
#include "normal/rewrite.h"

enum {
    LONGEST_NAME = 1024,     /* ALCHEMY_MAX_NAME */
    LONGEST_STRING = 8388608 /* ALCHEMY_MAX_STRING */
};

const char *refusal_message(Pool *pool, const DirectStep *step)
{
    static const char *const formats[] = {
        [FAILURE_INVALID] = "the arguments do not satisfy %s",
        [FAILURE_PRECONDITION] = "false before the call: %s",
        [FAILURE_IMPOSSIBLE] = "%s cannot hold",
        [FAILURE_UNDECIDED] = "this call needs the C library, to make a choice for %s"};
    if (step->argument)
        return pool_printf(pool, "argument `%s` is not the id of any %s", step->argument->name,
                           ((Shape *)list_at(step->argument->shapes, 0))->columns[0]->name);
    const char *clause = "its body";
    if (step->clause) {
        const char *place = clause_place(pool, step->clause->span);
        clause = clause_title(pool, step->clause);
        clause = place ? pool_printf(pool, "%s (%s)", clause, place) : clause;
    }
    return pool_printf(pool,
                       step->kind == DIRECT_PICK ? "there is nothing to choose for %s"
                                                 : formats[step->failure],
                       clause);
}

/* ---- What the runtime checks for the library ---- */

static void refuse_if(Builder *b, const char *condition, const char *message)
{
    List *outer = open_if(b, DO_IF, condition, 0);
    add_failure(b, FAILURE_INVALID, 0, message);
    b->out = outer;
}

static void check_text(Builder *b, const Input *input, int longest)
{
    Pool *pool = b->pool;
    const char *text = slot_sql(b, input->slot);
    const char *condition = pool_printf(pool, "octet_length(%s) > %d", text, longest);
    if (b->dialect == DIALECT_MYSQL)
        condition = pool_printf(pool,
                                "%s OR LOCATE(X'00', %s) > 0\n    OR NOT (CAST(CONVERT(%s USING "
                                "utf8mb4) AS BINARY) <=> %s)",
                                condition, text, text, text);
    refuse_if(b, condition,
              pool_printf(pool, "`%s` must be UTF-8 without NUL, of at most %d bytes",
                          input->slot->name, longest));
}

static void check_name(Builder *b, const Input *input)
{
    Pool *pool = b->pool;
    const Sig *sort = b->direct->action->concrete->sort;
    const Table *table = layout_table(b->layout, sort);
    const char *name = slot_sql(b, input->slot);
    List *stems = list_new(pool);
    EACH(Sig, sig, b->layout->model->sigs)
        if (sig->extent)
            list_add(stems, sql_string(pool, b->dialect, pool_printf(pool, "%s$", sig->name)));
    check_text(b, input, LONGEST_NAME);
    const char *numbered =
        b->dialect == DIALECT_MYSQL
            ? pool_printf(pool,
                          "RIGHT(%s, 1) <> '$' AND CAST(REGEXP_REPLACE(CONVERT(%s USING utf8mb4), "
                          "'[0-9]+$', '') AS BINARY)",
                          name, name)
            : pool_printf(pool, "right(%s, 1) <> '$' AND rtrim(%s, '0123456789')", name, name);
    refuse_if(b,
              pool_printf(pool, "%s = ''\n    OR %s\n    IN (%s)", name, numbered,
                          join_strings(pool, stems, ", ")),
              "a name cannot be empty, or a signature followed by `$` and a number");
    refuse_if(b,
              pool_printf(pool, "EXISTS (SELECT 1 FROM %s " TARGET " WHERE %s = %s)",
                          quoted_name(b, table->name), target_column(b, table->atom_name), name),
              pool_printf(pool, "another %s has this name", sort->name));
}

static const char *malformed_arrays(const Builder *b, const Input *input)
{
    List *faults = list_new(b->pool);
    for (int i = 0; i < input->part->shape.arity; i++) {
        const char *array = quoted_name(b, input->columns[i]);
        list_add(faults,
                 pool_printf(b->pool,
                             "%s IS NULL OR array_ndims(%s) > 1 OR array_position(%s, NULL) > 0",
                             array, array, array));
        if (i > 0)
            list_add(faults, pool_printf(b->pool, "cardinality(%s) <> cardinality(%s)", array,
                                         quoted_name(b, input->columns[0])));
    }
    return join_strings(b->pool, faults, "\n    OR ");
}

static void check_json(Builder *b, const Input *input, const char *message)
{
    Pool *pool = b->pool;
    const Shape *shape = &input->part->shape;
    const char *json = slot_sql(b, input->slot);
    List *faults = list_new(pool);
    if (shape->arity > 1)
        list_add(faults, pool_printf(pool, "JSON_LENGTH(given.item) <> %d", shape->arity));
    for (int i = 0; i < shape->arity; i++) {
        const char *value = pool_printf(pool,
                                        shape->arity > 1 ? "JSON_EXTRACT(given.item, '$[%d]')"
                                                         : "JSON_EXTRACT(given.item, '$')",
                                        i);
        list_add(
            faults,
            shape->columns[i]->kind == SIG_STRING
                ? pool_printf(pool,
                              "NOT (JSON_TYPE(%s) <=> 'STRING') OR LOCATE(X'00', "
                              "CAST(JSON_UNQUOTE(%s) AS BINARY)) > 0",
                              value, value)
                : pool_printf(pool,
                              "NOT (JSON_TYPE(%s) <=> 'INTEGER') OR CAST(%s AS DECIMAL(65))\n      "
                              "  NOT BETWEEN -9223372036854775808 AND 9223372036854775807",
                              value, value));
    }
    refuse_if(b,
              pool_printf(pool, "%s IS NULL OR NOT JSON_VALID(%s) OR JSON_TYPE(%s) <> 'ARRAY'",
                          json, json, json),
              message);
    refuse_if(b,
              pool_printf(pool,
                          "EXISTS (\n    SELECT 1 FROM JSON_TABLE(%s, '$[*]' COLUMNS (item JSON "
                          "PATH '$')) given\n    WHERE %s)",
                          json, join_strings(pool, faults, "\n      OR ")),
              message);
}

static void check_input(Builder *b, const Input *input)
{
    Pool *pool = b->pool;
    const char *name = input->slot->name;
    if (input->kind == INPUT_SCALAR)
        refuse_if(b, pool_printf(pool, "%s IS NULL", slot_sql(b, input->slot)),
                  pool_printf(pool, "`%s` needs a value", name));
    if (input->kind == INPUT_NAME)
        check_name(b, input);
    else if (input->kind == INPUT_TUPLES && b->dialect == DIALECT_POSTGRES)
        refuse_if(
            b, malformed_arrays(b, input),
            pool_printf(pool,
                        "`%s` takes an array for each column, all of one length and without NULL",
                        name));
    else if (input->kind == INPUT_TUPLES)
        check_json(b, input,
                   pool_printf(pool, "`%s` takes a JSON array of %s of its type", name,
                               input->part->shape.arity > 1 ? "arrays of values" : "values"));
    else if (input->slot->sort->kind == SIG_STRING)
        check_text(b, input, LONGEST_STRING);
}

/* ---- Steps ---- */

/* An argument that does not exist comes before any other refusal. */
static void add_refusal(Builder *b, const DirectStep *step, Failure failure)
{
    if (failure == FAILURE_PRECONDITION || b->body->caller == CALLER_PUBLIC)
        add_pending_tests(b, NULL);
    add_failure(b, failure, list_find(b->form->preconditions, step),
                refusal_message(b->pool, step));
}

/* Whether the step is a value that this test alone uses. */
static bool is_read_for(const Builder *b, const DirectStep *step, const DirectStep *test)
{
    return step->kind == DIRECT_VALUE && only_user_of(b, step->variable) == test;
}

/* The conjuncts that need no statement are tested first, and a value is read only if it matters. */
static void open_test(Builder *b, const DirectStep *test)
{
    Pool *pool = b->pool;
    List *late = list_new(pool), *cheap = list_new(pool), *costly = list_new(pool);
    EACH(DirectStep, step, b->steps)
        if (is_read_for(b, step, test))
            list_add(late, step);
    List *conjuncts = formula_conjuncts(pool, test->formula);
    EACH(Formula, conjunct, conjuncts) {
        bool waits = conjunct->summary.fallible || formula_reads_table(b, conjunct, NULL);
        EACH(DirectStep, step, late)
            waits |= list_has(conjunct->summary.free, step->variable);
        list_add(waits ? costly : cheap, conjunct);
    }
    open_if_formula(b, formula_join(pool, FORMULA_AND, cheap));
    EACH(DirectStep, step, late)
        add_scalar_read(b, step);
    open_if_formula(b, formula_join(pool, FORMULA_AND, costly));
}

static void add_test(Builder *b, const DirectStep *test)
{
    List *outer = b->out, *steps = list_new(b->pool);
    const Input *keyed = input_keyed_by(b, test);
    if (keyed && b->body->caller != CALLER_PUBLIC) {
        list_add(b->body->keyed, keyed);
    } else if (stand_in_for(b, test)) {
        list_add(b->pending, test);
        return;
    } else {
        open_test(b, test);
        add_refusal(b, test, test->failure);
    }
    b->out = outer;
    if (keyed && keyed->kind == INPUT_TUPLES)
        list_add(b->functional, keyed->part);
    list_add(steps, test);
    settle_pending(b, steps, 0);
}

/* Each choice in turn is the least that the earlier ones leave possible. */
static void add_pick(Builder *b, const DirectStep *pick)
{
    Pool *pool = b->pool;
    const List *choices = b->direct->action->choices;
    for (int i = 0; i < list_count(choices); i++) {
        List *open = list_new(pool), *own = list_new(pool);
        Formula *formula = pick->formula;
        for (int j = i; j < list_count(choices); j++) {
            Variable *choice = list_at(choices, j),
                     *copy = variable_new(pool, choice->name, choice->sort);
            formula = formula_substitute(pool, formula, choice, term_variable(pool, copy));
            list_add(j == i ? own : open, copy);
        }
        CallSlot *slot = slot_of(b, list_at(choices, i));
        SqlRows rows = rows_of_formula(b, own, formula_exists(pool, open, formula));
        const char *order = b->dialect == DIALECT_POSTGRES && slot->sort->kind == SIG_STRING
                                ? " COLLATE \"C\""
                                : "";
        const char *least = pool_printf(pool, "SELECT %s%s%s\nORDER BY 1\nLIMIT 1",
                                        (char *)list_at(rows.values, 0), order, rows.from);
        list_add(add_instruction(b, DO_ASSIGN, subquery(b, least))->targets, slot);
        List *outer = open_if(b, DO_IF, pool_printf(pool, "%s IS NULL", slot_sql(b, slot)), 0);
        add_refusal(b, pick, FAILURE_PRECONDITION);
        b->out = outer;
    }
}

/* Returns how many steps it took. */
static int add_step(Builder *b, int index)
{
    const DirectStep *step = list_at(b->steps, index);
    if (is_write(step) && !b->written) {
        b->read = NULL;
        add_report(b);
        b->written = true;
    }
    if (b->body->keeps_set && step == b->direct->kept->first)
        add_kept_set(b);
    switch (step->kind) {
    case DIRECT_FIELD:
    case DIRECT_VALUE:
        if (step->kind == DIRECT_FIELD || !only_user_of(b, step->variable))
            add_scalar_read(b, step);
        break;
    case DIRECT_PICK:
        add_pick(b, step);
        break;
    case DIRECT_TEST:
        (step->argument ? add_argument_test : add_test)(b, step);
        break;
    case DIRECT_DELETE:
        add_delete(b, step);
        break;
    case DIRECT_INSERT:
        return add_insert(b, index);
    case DIRECT_CREATE:
        add_create(b, step);
        break;
    case DIRECT_SET:
    case DIRECT_CLEAR:
        return add_update(b, index);
    }
    return 1;
}

/* ---- Pending tickets ---- */

/* The runtime waits, and a public procedure has done so in its prologue. */
static void add_turn(Builder *b)
{
    if (!b->body->blockers || b->body->caller == CALLER_PUBLIC)
        return;
    List *outer =
        open_if(b, DO_IF, pool_printf(b->pool, "EXISTS (SELECT 1 %s)", b->body->blockers), 0);
    add_failure(b, FAILURE_UNDECIDED, 0, "a pending ticket is in the way");
    b->out = outer;
}

static void add_holds(Builder *b, const Plan *plan)
{
    const List *conditions = broken_holds(plan, b->layout, b->direct->action, b->dialect);
    EACH(const char, condition, conditions) {
        List *outer = open_if(b, DO_IF, condition, 0);
        add_failure(b, FAILURE_IMPOSSIBLE, 0, "an atom that a ticket holds cannot be deleted");
        b->out = outer;
    }
}

/* ---- The whole ---- */

/* A query of one selection, whose only tests are that its arguments exist. */
static bool can_read_once(const Builder *b)
{
    EACH(DirectStep, step, b->steps)
        if (!step->argument)
            return false;
    return b->form->is_query && b->body->caller != CALLER_PUBLIC && !b->body->blockers &&
           list_count(b->direct->selections) == 1;
}

/* Where only the facts are preserved, a write's rows need not stay the same until the commit. A
 * public procedure of MySQL could not hand a large set over to the search. */
static bool can_keep_set(const Plan *plan, const Body *body)
{
    bool loose = body->isolation->level == LEVEL_READ_COMMITTED &&
                 plan->isolation->options.preserve == PRESERVE_FACTS;
    return body->form->direct->kept && !loose &&
           !(body->dialect == DIALECT_MYSQL && body->caller == CALLER_PUBLIC);
}

Body *body_new(const Plan *plan, const Layout *layout, const CallForm *form, DialectKind dialect,
               Caller caller)
{
    static const CallIsolation one_writer = {.level = LEVEL_SERIALIZABLE};
    Pool *pool = layout->model->pool;
    Server server = dialect == DIALECT_POSTGRES ? SERVER_POSTGRES : SERVER_MYSQL;
    Body *body = POOL_NEW(pool, Body);
    *body = (Body){.form = form,
                   .layout = layout,
                   .dialect = dialect,
                   .caller = caller,
                   .isolation = dialect == DIALECT_SQLITE
                                    ? &one_writer
                                    : isolation_of(plan, form->direct->action, server),
                   .weak = dialect != DIALECT_SQLITE && isolation_is_weak(plan, server),
                   .blockers = blocking_tickets(plan, layout, form->direct->action, dialect),
                   .keyed = list_new(pool),
                   .instructions = list_new(pool)};
    body->keeps_set = can_keep_set(plan, body);
    Builder b;
    builder_start(&b, body);
    find_needs(&b);
    EACH(Input, input, caller == CALLER_PUBLIC ? form->inputs : NULL)
        check_input(&b, input);
    add_turn(&b);
    add_guards(&b);
    body->reads_once = can_read_once(&b);
    if (body->reads_once)
        list_add_all(b.pending, b.steps);
    for (int i = 0; !body->reads_once && i < list_count(b.steps);)
        i += add_step(&b, i);
    add_holds(&b, plan);
    if (form->is_query)
        add_query_answer(&b);
    else
        add_results(&b);
    return body;
}

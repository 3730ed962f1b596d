/* Builds each action's direct plan, and keeps it only if it is fit to run. */
#include "plan/direct/direct.h"

#include "base/effort.h"
#include "normal/range.h"
#include "plan/direct/faster.h"
#include "plan/direct/sketch.h"
#include "plan/search/effects.h"
#include "plan/search/reads.h"

/* Of all the calls that have a limit on effort to themselves; see base/effort.h. */
static const uint64_t MAX_EFFORT_APART = 3000000000;

List *direct_all_steps(Pool *pool, const List *steps)
{
    List *all = list_new(pool);
    EACH(DirectStep, step, steps) {
        list_add(all, step);
        if (step->kind == DIRECT_REPEAT)
            list_add_all(all, direct_all_steps(pool, step->body));
    }
    return all;
}

void direct_step_visit(const DirectStep *step, MemberVisitor visit, void *data)
{
    if (step->formula)
        formula_visit(step->formula, POLARITY_POSITIVE, visit, data);
    if (step->term)
        term_visit(step->term, POLARITY_BOTH, visit, data);
    EACH(Rows, rows, step->rows) {
        formula_visit(rows->formula, POLARITY_POSITIVE, visit, data);
        for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
            term_visit(rows->terms[i], POLARITY_BOTH, visit, data);
    }
    EACH(ColumnValue, column, step->columns) {
        formula_visit(column->given, POLARITY_POSITIVE, visit, data);
        term_visit(column->value, POLARITY_BOTH, visit, data);
    }
}

bool direct_is_complete(const Direct *direct)
{
    EACH(DirectStep, step, direct->steps)
        if (step->kind == DIRECT_TEST && step->failure == FAILURE_UNDECIDED && !step->proved)
            return false;
    return direct->exists;
}

/* What evaluating the plan's formulas takes, as the search's planner sees it. */
typedef struct {
    Sketch *sketch;
    Procedures *procedures;
    Usage usage;
} Survey;

static void survey_formula(Survey *survey, const List *variables, Formula *formula)
{
    Sketch *s = survey->sketch;
    Lowering *lowering = lowering_new(s->model);
    if (formula->summary.size > s->limits->formula)
        give_up(s, "its SQL would be too large; try it as several smaller operations");
    else
        require_ranges(lowering, s->action->span, variables, formula);
    if (lowering->refusal)
        give_up(s, "it would have to try every integer or string; take each value from an equation "
                   "or a relation");
    if (!given_up(s))
        need_join(survey->procedures, &survey->usage,
                  plan_formula(s->model, JOIN_ACTUAL, variables, formula));
}

static void survey_term(Survey *survey, Term *term)
{
    Pool *pool = survey->sketch->pool;
    Term *value = term_variable(pool, variable_new(pool, "value", term->sort));
    survey_formula(survey, NULL, formula_compare(pool, COMPARE_EQUAL, value, term));
}

static void survey_rows(Survey *survey, const Rows *rows)
{
    survey_formula(survey, rows->variables, rows->formula);
    for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
        survey_term(survey, rows->terms[i]);
}

static void survey_step(Survey *survey, const DirectStep *step)
{
    Sketch *s = survey->sketch;
    if (step->formula)
        survey_formula(survey, step->kind == DIRECT_PICK ? s->action->choices : NULL,
                       step->formula);
    if (step->term)
        survey_term(survey, step->term);
    EACH(Rows, rows, step->rows)
        survey_rows(survey, rows);
    EACH(ColumnValue, column, step->columns) {
        survey_formula(survey, NULL, column->given);
        survey_term(survey, column->value);
    }
}

/* A plan that scans where the search would not is no better for being direct. */
static void survey_plan(Sketch *s, List *reads)
{
    Survey survey = {s, procedures_new(s->model), usage_new(s->pool)};
    List *steps = direct_all_steps(s->pool, s->direct->steps);
    if (list_count(steps) > s->limits->steps)
        give_up_for_length(s, s->limits->steps);
    EACH(DirectStep, step, steps)
        survey_step(&survey, step);
    EACH(Change, change, s->direct->changes)
        survey_rows(&survey, &change->rows);
    if (given_up(s))
        return;
    List *wide = list_new(s->pool);
    add_wide_reads(s->model, wide, NULL, &survey.usage);
    EACH(WideRead, read, wide) {
        bool shared = !read->whole || s->action->kind == ACTION_DELETE || follows_declared(s);
        EACH(WideRead, searched, s->action_plan->wide_reads)
            shared |= searched->whole;
        if (!shared)
            give_up(s, "it %s, where the search need not; the policy `declared` accepts that",
                    read->text);
    }
    if (!given_up(s))
        add_reads(s->pool, reads, NULL, &survey.usage);
}

/* The forced changes and the open tests say more exactly what a call can repair. */
static void note_repairs(const Sketch *s)
{
    List *made = list_new(s->pool);
    EACH(Forced, forced, s->forced) {
        Repair *repair = POOL_NEW(s->pool, Repair);
        *repair = (Repair){forced->change.repair, forced->change.part->relation,
                           forced->change.insert, NULL};
        if (repair->clause)
            list_add(made, repair);
    }
    narrow_repairs(s->plan, s->action_plan, made, s->open_rules);
}

static void follow_forced_changes(Sketch *s)
{
    force_changes(s);
    if (!given_up(s))
        test_changes(s);
    if (!given_up(s))
        note_repairs(s);
}

static void plan_changes(Sketch *s, List *reads)
{
    const Action *action = s->action;
    EACH(Relation, skolem, action->skolems)
        give_up(s, "it chooses the value of `%s`, which is not one atom; pass that as an argument",
                skolem->name);
    if (action->state && !action->state->scalar)
        give_up(s, "its state may be of several types; declare it with one signature");
    if (given_up(s))
        return;
    int known = list_count(s->facts);
    if (list_count(action->choices) > 0)
        add_pick(s);
    if (follows_declared(s)) {
        follow_declarations(s);
        pick_first_success(s, known);
    } else {
        follow_forced_changes(s);
    }
    if (given_up(s))
        return;
    order_writes(s, writes_of_changes(s));
    list_add_all(s->direct->steps, s->late_tests);
    EACH(Forced, forced, s->forced)
        list_add(s->direct->changes, &forced->change);
    if (follows_declared(s) && !given_up(s))
        split_sums(s);
    survey_plan(s, reads);
    if (!given_up(s))
        keep_shared_set(s);
}

static const Limits *limits_for(const Model *model, const Action *action)
{
    Policy policy = action->kind == ACTION_DELETE ? model->policy : action->policy;
    return policy == POLICY_DECLARED ? &generous_limits : &usual_limits;
}

static Direct *plan_action(Plan *plan, ActionPlan *action_plan, const Layout *layout,
                           bool search_only)
{
    const Action *action = action_plan->action;
    Pool *pool = layout->model->pool;
    Direct *direct = POOL_NEW(pool, Direct);
    *direct = (Direct){.action = action,
                       .exists = true,
                       .params = list_new(pool),
                       .scalars = list_copy(pool, action->scalars),
                       .locals = list_copy(pool, action->locals),
                       .steps = list_new(pool),
                       .foreseen = list_new(pool),
                       .changes = list_new(pool),
                       .selections = action->selections};
    Sketch s = {.pool = pool,
                .model = layout->model,
                .plan = plan,
                .action_plan = action_plan,
                .action = action,
                .layout = layout,
                .direct = direct,
                .limits = limits_for(layout->model, action),
                .restrictions = list_new(pool),
                .demands = list_new(pool),
                .effort = POOL_NEW(pool, int64_t),
                .facts = list_new(pool),
                .new_atoms = list_copy(pool, action->new_atoms),
                .forced = list_new(pool),
                .suspicions = list_new(pool),
                .conflicts = list_new(pool),
                .sigs = pool_table(pool, NULL, NULL),
                .open_rules = list_new(pool),
                .late_tests = list_new(pool)};
    take_parameters(&s);
    bool query = action->kind == ACTION_PREDICATE || action->kind == ACTION_FUNCTION;
    if (!query && !given_up(&s) && !effort_exhausted())
        plan_changes(&s, search_only ? NULL : plan->reads);
    if (!query && effort_exhausted())
        give_up(&s,
                "the spec is too large to work out its changes beforehand; try it as two specs");
    if (search_only) {
        direct->exists = true;
        give_up(&s, "--plan search asks for the search");
    }
    if (given_up(&s))
        direct->steps = direct->changes = list_new(pool);
    else
        direct->reason = query ? "a query changes nothing" : "every change is forced";
    add_faster_forms(direct, s.layout);
    return direct;
}

Plan *plan_direct(const Plan *searches, const Layout *layout, bool search_only)
{
    Plan *plan = plan_copy(searches);
    uint64_t shared = plan->effort, apart = 0;
    EACH(ActionPlan, action, plan->actions) {
        /* Under `declared`, one intricate call costs no other its procedure. */
        bool alone = limits_for(layout->model, action->action) == &generous_limits &&
                     apart < MAX_EFFORT_APART;
        effort_begin(alone ? 0 : shared);
        action->direct = plan_action(plan, action, layout, search_only);
        if (alone)
            apart += effort_end();
        else
            shared = effort_end();
    }
    return plan;
}

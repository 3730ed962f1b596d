/* Normalizes a whole model, paragraph by paragraph. */
#include "normal/normal.h"

#include "base/effort.h"
#include "model/expr.h"
#include "normal/builtin.h"
#include "normal/cardinality.h"
#include "normal/consequences.h"
#include "normal/derived.h"
#include "normal/nearby.h"
#include "normal/operation.h"
#include "normal/special.h"

/* False if the paragraph has used up the effort, which is then its refusal. */
static bool has_effort_left(Lowering *lowering, Span span)
{
    if (!effort_exhausted())
        return true;
    lowering->refusal = EFFORT_REFUSAL;
    lowering->refused = span;
    return false;
}

static void add_constraint(Program *program, Diagnostics *diagnostics, const Constraint *constraint)
{
    const Model *model = program->model;
    Lowering *lowering = lowering_new(model);
    List *conjuncts = list_new(model->pool);
    add_conjuncts(conjuncts, constraint->formula);
    EACH(Expr, conjunct, conjuncts) {
        Expr *special = special_form(lowering, with_multiplicities(model->pool, conjunct));
        if (lowering->refusal)
            break;
        Span span = list_count(conjuncts) > 1 ? conjunct->span : constraint->span;
        Clause *clause = clause_new(model->pool, constraint, constraint->title, span,
                                    expr_text(model, NULL, special, !constraint->two_states));
        if (!clause->rule)
            clause->rule = span_text(model->pool, conjunct->span);
        list_add(program->clauses, clause);
        add_rules(lowering, program->rules, clause, special, (Assumptions){0},
                  !constraint->two_states);
    }
    if (!has_effort_left(lowering, constraint->span) || lowering->refusal)
        diagnose(diagnostics, SEVERITY_ERROR, lowering->refused, "%s cannot be kept: %s",
                 constraint->title, lowering->refusal);
}

static void add_init(Program *program, Diagnostics *diagnostics, Expr *formula)
{
    const Model *model = program->model;
    Lowering *lowering = lowering_new(model);
    Expr *special = special_form(lowering, formula);
    if (!lowering->refusal) {
        Clause *clause = clause_new(model->pool, NULL, "init", formula->span,
                                    expr_text(model, NULL, special, true));
        add_rules(lowering, program->init, clause, special, (Assumptions){0}, true);
    }
    if (!has_effort_left(lowering, formula->span) || lowering->refusal)
        diagnose(diagnostics, SEVERITY_ERROR, lowering->refused,
                 "the initial state cannot be compiled: %s", lowering->refusal);
}

static void withdraw(const Model *model, const Routine *routine, Became became, const char *reason)
{
    EACH(Paragraph, paragraph, model->paragraphs) {
        if (paragraph->routine != routine)
            continue;
        paragraph->became = became;
        paragraph->reason = reason;
    }
}

static void export(Program *program, Diagnostics *diagnostics, const Draft *draft,
                   Severity severity)
{
    const Lowering *lowering = draft->lowering;
    const Routine *routine = draft->action->routine;
    if (lowering->refusal) {
        diagnose(diagnostics, severity, lowering->refused, "%s is not exported: %s", routine->name,
                 lowering->refusal);
        withdraw(program->model, routine, BECAME_REFUSED, lowering->refusal);
        return;
    }
    if (draft->action->kind == ACTION_OPERATION && routine->called &&
        never_has_to_change(draft->action))
        withdraw(program->model, routine, BECAME_INLINED, "a frame condition");
    else
        list_add(program->actions, draft->action);
}

/* A library with none of its operations is of no use, so then the refusals are errors. */
static void add_operations(Program *program, Diagnostics *diagnostics)
{
    const Model *model = program->model;
    int count = list_count(model->operations);
    Draft *drafts = POOL_ARRAY(model->pool, Draft, count);
    Severity severity = SEVERITY_ERROR;
    for (int i = 0; i < count; i++) {
        draft_operation(&drafts[i], program, list_at(model->operations, i));
        if (!has_effort_left(drafts[i].lowering, drafts[i].action->span)) {
            export(program, diagnostics, &drafts[i], SEVERITY_ERROR);
            return;
        }
        if (!drafts[i].lowering->refusal)
            severity = SEVERITY_WARNING;
    }
    for (int i = 0; i < count; i++)
        export(program, diagnostics, &drafts[i], severity);
}

Program *normalize(Model *model, Diagnostics *diagnostics)
{
    Pool *pool = model->pool;
    int errors = diagnostics->errors;
    Program *program = POOL_NEW(pool, Program);
    *program = (Program){.model = model,
                         .clauses = list_new(pool),
                         .rules = list_new(pool),
                         .replacements = list_new(pool),
                         .init = list_new(pool),
                         .actions = list_new(pool)};
    EACH(Relation, relation, model->relations)
        add_type_rules(pool, program->rules, relation);
    effort_begin(0);
    EACH(Constraint, constraint, effort_exhausted() ? NULL : model->constraints)
        add_constraint(program, diagnostics, constraint);
    EACH(Expr, formula, effort_exhausted() ? NULL : model->init)
        add_init(program, diagnostics, formula);

    classify_rules(program);
    index_rules(program);
    program->tallies = find_tallies(program);
    add_builtins(program);
    if (!effort_exhausted())
        add_operations(program, diagnostics);
    EACH(Routine, query, effort_exhausted() ? NULL : model->queries) {
        Draft draft;
        draft_query(&draft, model, query);
        export(program, diagnostics, &draft,
               has_effort_left(draft.lowering, query->span) ? SEVERITY_WARNING : SEVERITY_ERROR);
    }
    if (effort_exhausted() && diagnostics->errors == errors)
        diagnose(diagnostics, SEVERITY_ERROR, (Span){0}, "the spec cannot be compiled: %s",
                 EFFORT_REFUSAL);
    program->effort = effort_end();
    EACH(Action, action, program->actions) {
        action->index = action_index;
        if (action->policy == POLICY_DECLARED)
            permit_consequences(program, action);
    }
    return diagnostics->errors == errors ? program : NULL;
}

Action *normalize_query(Model *model, Diagnostics *diagnostics, const Routine *query)
{
    Draft draft;
    effort_begin(0);
    draft_query(&draft, model, query);
    bool compiled = has_effort_left(draft.lowering, query->span) && !draft.lowering->refusal;
    effort_end();
    if (compiled)
        return draft.action;
    diagnose(diagnostics, SEVERITY_ERROR, draft.lowering->refused, "cannot show this: %s",
             draft.lowering->refusal);
    return NULL;
}

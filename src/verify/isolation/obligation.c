/* Builds the obligations. Throughout, a frame's state before is the committed state, and its state
 * after is that with the other call's commit. */
#include "verify/isolation/obligation.h"

#include "normal/match.h"
#include "verify/isolation/difference.h"

enum {
    MAX_LOOSE_STEPS = 24
};

static bool is_thorough(const Obligation *obligation)
{
    return obligation->depth == DEPTH_VALUES;
}

static Claim never(Smt *smt, SmtFrame frame, const List *variables, Formula *formula)
{
    return smt_not(smt, smt_exists(smt, frame, variables, formula));
}

/* What stops the other call, beside the locks that p takes first. */
static Claim commit_is_possible(Meeting *meeting, const Obligation *obligation)
{
    Smt *smt = meeting->smt;
    const Subject *p = obligation->p;
    if (obligation->window == WINDOW_UNLOCKED)
        return smt_bool(smt, true);
    Claim possible = claim_atoms_last(meeting);
    const DirectStep *own = subject_step(p, obligation->step);
    EACH(DirectStep, step, p->direct->steps) {
        if (!step_is_write(step) || step->kind == DIRECT_CREATE)
            continue;
        if (obligation->window == WINDOW_SNAPSHOT ||
            (step_index <= obligation->step && is_locked_for(p->txn, step, own)))
            possible = smt_and(
                smt, possible,
                claim_rows_untouched(smt, meeting->across, p, step, obligation->q->changed));
    }
    return possible;
}

/* ---- The calls ---- */

static Claim claim_facts(Smt *smt, SmtState *state, bool thorough)
{
    if (thorough)
        return smt_facts(smt, state);
    Claim facts = smt_typed(smt, state);
    SmtFrame frame = {state, state, smt_call(smt, "fact")};
    EACH(Rule, rule, smt_program(smt)->rules)
        if (rule->kind == RULE_PLAIN && !rule_has_two_states(rule) &&
            !rule->violation->summary.costly)
            facts = smt_and(smt, facts, smt_rule(smt, frame, rule));
    return facts;
}

static Claim step_passes(Smt *smt, SmtFrame frame, const Subject *subject, const DirectStep *step)
{
    SmtStep meaning = smt_direct_step(smt, frame, subject->direct, step);
    return smt_and(smt, meaning.defines, smt_not(smt, meaning.fails));
}

static bool is_light(const DirectStep *step)
{
    return step->kind != DIRECT_TEST || !step->formula->summary.costly;
}

Claim claim_passes(Smt *smt, SmtFrame frame, const Subject *subject, bool thorough)
{
    Claim passes = smt_bool(smt, true);
    EACH(DirectStep, step, subject->direct->steps)
        if (thorough || is_light(step))
            passes = smt_and(smt, passes, step_passes(smt, frame, subject, step));
    return passes;
}

/* A test that the schema or an UPDATE makes may come later than its place in the plan. */
static bool may_be_put_off(const Subject *p, int test, int step)
{
    const DirectStep *own = subject_step(p, test);
    if (own->kind != DIRECT_TEST || own->argument || test == step)
        return false;
    const Candidate *row =
        p->fused[test] == NO_CANDIDATE ? NULL : list_at(p->candidates, p->fused[test]);
    return p->declared[test] || (row && row->fusable && step < row->write);
}

static Claim has_passed(Smt *smt, SmtFrame frame, const Obligation *obligation)
{
    const Subject *p = obligation->p;
    if (obligation->window == WINDOW_SNAPSHOT)
        return claim_passes(smt, frame, p, is_thorough(obligation));
    Claim passed = smt_bool(smt, true);
    bool in_order = true; /* a test is proved from all those before it */
    EACH(DirectStep, step, p->direct->steps) {
        bool put_off = may_be_put_off(p, step_index, obligation->step);
        in_order &= !put_off;
        bool taken = step_index <= obligation->step && !put_off && (in_order || !step->proved);
        if ((taken || step->kind < DIRECT_PICK) && (is_thorough(obligation) || is_light(step)))
            passed = smt_and(smt, passed, step_passes(smt, frame, p, step));
    }
    return passed;
}

Claim claim_strangers(Smt *smt, const Subject *p, SmtCall *p_call, const Subject *q,
                      SmtCall *q_call)
{
    return smt_and(smt, smt_new_atoms_apart(smt, p_call, p->new_atoms, q_call, q->action),
                   smt_new_atoms_apart(smt, q_call, q->new_atoms, p_call, p->action));
}

bool may_be_loose(const Subject *subject)
{
    EACH(DirectStep, step, subject->direct->steps) {
        bool keyed = step->kind == DIRECT_INSERT &&
                     (step->part->relation->key_count > 0 || step->part->relation->functional);
        if (keyed || step_deletes_atoms(step) || step_sets_derived(step) ||
            step->kind == DIRECT_CREATE || step_reads_own_row(subject->layout, step) ||
            step_index >= MAX_LOOSE_STEPS)
            return false;
    }
    return !subject->collects;
}

static List *changes_of_write(Pool *pool, const DirectStep *write)
{
    List *changes = list_new(pool);
    EACH(Rows, rows, write->rows) {
        Change *change = POOL_NEW(pool, Change);
        *change = (Change){write->part, write->kind == DIRECT_INSERT || write->kind == DIRECT_SET,
                           *rows, NULL};
        if (write->kind == DIRECT_CLEAR) {
            change->rows.variables =
                open_tuple(pool, write->part, 0, rows->terms[0], change->rows.terms);
            list_add_all(change->rows.variables, rows->variables);
        }
        list_add(changes, change);
    }
    return changes;
}

typedef struct {
    SmtState *state;
    Claim given;
} Commit;

/* Each statement reads a committed state of its own. */
static Commit loose_commit(Smt *smt, const Obligation *obligation, SmtState *base, SmtCall *call)
{
    const Subject *q = obligation->q;
    Commit commit = {base, smt_bool(smt, true)};
    int first_write = subject_first_write(q);
    EACH(DirectStep, step, q->direct->steps) {
        if (!q->live[step_index] || (step_index >= first_write && !step_is_write(step)))
            continue;
        SmtFrame frame = {smt_state_permitted(smt, "seen", base, NULL), NULL, call};
        commit.given =
            smt_and(smt, commit.given, claim_facts(smt, frame.before, is_thorough(obligation)));
        if (step_is_write(step))
            commit.state = smt_state_changed(
                smt, commit.state, changes_of_write(smt_pool(smt), step), frame, SMT_OVERWRITE);
        else
            commit.given = smt_and(smt, commit.given, step_passes(smt, frame, q, step));
    }
    return commit;
}

static Commit commit_of(Smt *smt, const Obligation *obligation, SmtState *base, SmtCall *call)
{
    if (obligation->manner == MANNER_LOOSE)
        return loose_commit(smt, obligation, base, call);
    const Subject *q = obligation->q;
    const List *changes = q->direct->changes;
    bool early = obligation->manner == MANNER_EARLY;
    SmtFrame frame = {early ? smt_state_permitted(smt, "snapshot", base, NULL) : base, NULL, call};
    smt_collect(smt, frame, q->direct);
    Claim made = smt_new_atoms(smt, frame, q->new_atoms);
    frame.after = smt_state_changed(smt, frame.before, changes, frame, SMT_OVERWRITE);
    Commit commit = {frame.after,
                     smt_and(smt, made, claim_passes(smt, frame, q, is_thorough(obligation)))};
    if (!early)
        return commit;
    commit.state = smt_state_changed(smt, base, changes, frame, SMT_OVERWRITE);
    commit.given = smt_and(smt, commit.given, smt_new_atoms_absent(smt, call, q->new_atoms, base));
    commit.given =
        smt_and(smt, commit.given, claim_facts(smt, frame.before, is_thorough(obligation)));
    EACH(DirectStep, step, q->direct->steps)
        if (step_is_write(step))
            commit.given = smt_and(smt, commit.given,
                                   claim_rows_untouched(smt, (SmtFrame){frame.before, base, call},
                                                        q, step, q->layout->model->parts));
    return commit;
}

/* ---- What must stay the same ---- */

static Claim is_written(Smt *smt, SmtFrame frame, const DirectStep *write, int arity,
                        const SmtValue *tuple)
{
    Claim written = smt_bool(smt, false);
    EACH(Rows, rows, write->rows)
        written = smt_or(smt, written, smt_in_rows(smt, frame, rows, arity, tuple));
    return written;
}

/* That the write makes a difference to the tuple. */
static Claim is_changed(Smt *smt, SmtFrame frame, const DirectStep *write, const SmtValue *tuple)
{
    int arity = write->kind == DIRECT_CLEAR ? 1 : write->part->shape.arity;
    Claim written = is_written(smt, frame, write, arity, tuple);
    if (write->kind == DIRECT_SET || write->kind == DIRECT_COLLECT)
        return written;
    Claim present = smt_member(smt, frame, VIEW_BEFORE, write->part, tuple);
    return smt_and(smt, written, write->kind == DIRECT_INSERT ? smt_not(smt, present) : present);
}

/* That a DIRECT_SET writes the tuple, having read its rows again. */
static Claim is_rewritten(Smt *smt, SmtFrame across, const Layout *layout, const DirectStep *set,
                          int arity, const SmtValue *tuple)
{
    Claim written = smt_bool(smt, false);
    EACH(Rows, rows, set->rows) {
        Rows again = with_own_row_after(smt_pool(smt), layout, set, rows);
        written = smt_or(smt, written, smt_in_rows(smt, across, &again, arity, tuple));
    }
    return written;
}

/* It finds its rows before it reads them again, so that must not change which they are. */
static Claim same_targets(Smt *smt, SmtFrame across, const Layout *layout, const DirectStep *set)
{
    SmtValue atom = smt_unknown(smt, "target", set->part->shape.columns[0]->sort);
    return smt_equal(smt, is_written(smt, across, set, 1, &atom),
                     is_rewritten(smt, across, layout, set, 1, &atom));
}

static Claim same_write(Smt *smt, SmtFrame across, const Obligation *obligation)
{
    const DirectStep *write = subject_step(obligation->p, obligation->step);
    const Layout *layout = obligation->p->layout;
    SmtFrame later = {across.after, NULL, across.call};
    SmtValue tuple[MAX_ARITY];
    for (int i = 0; i < write->part->shape.arity; i++)
        tuple[i] = smt_unknown(smt, "written", write->part->shape.columns[i]->sort);
    Claim changed_later = is_changed(smt, later, write, tuple);
    if (obligation->window != WINDOW_STATEMENT || !step_reads_own_row(layout, write))
        return smt_equal(smt, is_changed(smt, across, write, tuple), changed_later);

    return smt_and(
        smt, same_targets(smt, across, layout, write),
        smt_equal(smt, is_rewritten(smt, across, layout, write, 2, tuple), changed_later));
}

static Claim same_new_rows(Smt *smt, SmtFrame across, const DirectStep *create)
{
    Pool *pool = smt_pool(smt);
    const Rows *rows = list_at(create->rows, 0);
    SmtFrame later = {across.after, NULL, across.call};
    Formula *differs = formula_constant(pool, false);
    EACH(ColumnValue, column, create->columns) {
        Formula *given = formula_in_state_after(pool, column->given);
        Formula *other_value = formula_compare(pool, COMPARE_UNEQUAL, column->value,
                                               term_in_state_after(pool, column->value));
        Formula *lost = formula_or(pool, formula_not(pool, given), other_value);
        differs = formula_or(pool, differs, formula_and(pool, column->given, lost));
        differs =
            formula_or(pool, differs, formula_and(pool, formula_not(pool, column->given), given));
    }
    SmtValue tuple[MAX_ARITY];
    EACH(Variable, variable, rows->variables)
        tuple[variable_index] = smt_unknown(smt, variable->name, variable->sort);
    int arity = list_count(rows->variables);
    return smt_and(smt,
                   smt_equal(smt, smt_in_rows(smt, across, rows, arity, tuple),
                             smt_in_rows(smt, later, rows, arity, tuple)),
                   never(smt, across, rows->variables, formula_and(pool, rows->formula, differs)));
}

/* The pick is still a candidate, and has no new rival. */
static Claim same_pick(Smt *smt, SmtFrame across, const Subject *p, const DirectStep *pick)
{
    Pool *pool = smt_pool(smt);
    Formula *later = formula_in_state_after(pool, pick->formula);
    Formula *rival = formula_and(pool, later, formula_not(pool, pick->formula));
    return smt_and(smt, smt_formula(smt, across, later),
                   never(smt, across, p->action->choices, rival));
}

/* Whether the conjuncts together say that a fact is false. */
static bool break_a_fact(Pool *pool, const Program *program, const Clause *clause,
                         Formula *conjuncts)
{
    const List *known = formula_conjuncts(pool, formula_in_state_after(pool, conjuncts));
    EACH(Rule, rule, program->rules) {
        if (rule->clause != clause || rule_has_two_states(rule))
            continue;
        Formula *broken = formula_exists(pool, rule->variables, rule->violation);
        if (broken->kind == FORMULA_EXISTS && !broken->negated &&
            formula_witnessed(formula_in_state_after(pool, broken), known))
            return true;
    }
    return false;
}

/* For a test after the writes that looks for a binding at which a fact is false. It has found none
 * with p's changes alone, and there is none with q's alone, so both must have touched a new one.
 * NULL for any other test. */
static Claim no_binding_in_common(Smt *smt, SmtFrame across, SmtFrame written, const Subject *p,
                                  const DirectStep *test)
{
    Pool *pool = smt_pool(smt);
    if (test->formula->kind != FORMULA_EXISTS || test->formula->negated)
        return NULL;
    DirectStep at_binding = *test;
    List *variables = list_new(pool);
    at_binding.formula = formula_open(pool, test->formula, variables);
    if (!break_a_fact(pool, p->survey->program, test->clause, at_binding.formula))
        return NULL;
    EACH(Variable, variable, variables)
        smt_set_scalar(across.call, variable, smt_unknown(smt, variable->name, variable->sort));
    Formula *fails = step_may_differ(pool, p, &at_binding, false, READING_TUPLES);
    SmtFrame by_p = {across.after, written.after, across.call};
    return smt_not(smt,
                   smt_and(smt, smt_formula(smt, written, fails), smt_formula(smt, by_p, fails)));
}

/* That the other call has changed no tuple that the step looks at. This is more than is needed, but
 * much easier to prove of a sum or a closure than that it has the same value. */
static Claim out_of_reach(Smt *smt, SmtFrame across, const Obligation *obligation)
{
    const Subject *p = obligation->p;
    const DirectStep *step = subject_step(p, obligation->step);
    SmtFrame frame = across;
    if (step->kind == DIRECT_TEST && obligation->step > subject_first_write(p)) {
        const List *changes = p->direct->changes;
        frame.before = smt_state_changed(smt, across.before, changes, across, SMT_OVERWRITE);
        frame.after = smt_state_changed(smt, across.after, changes, across, SMT_OVERWRITE);
        bool exact = p->survey->guards && obligation->manner == MANNER_EXACT;
        Claim apart = exact ? no_binding_in_common(smt, across, frame, p, step) : NULL;
        if (apart)
            return apart;
    }
    bool rereads = obligation->window == WINDOW_STATEMENT && step_reads_own_row(p->layout, step);
    Reading reading = obligation->depth == DEPTH_EXTREMES ? READING_EXTREMES : READING_TUPLES;
    Formula *differs = step_may_differ(smt_pool(smt), p, step, rereads, reading);
    Claim same = never(smt, frame, NULL, differs);
    return rereads ? smt_and(smt, same, same_targets(smt, across, p->layout, step)) : same;
}

typedef struct {
    Rewriter rewriter;
    const KeptSet *kept;
} Unfolding;

static Formula *unfold_kept_set(Rewriter *rewriter, Formula *formula)
{
    const KeptSet *kept = ((Unfolding *)rewriter)->kept;
    if (formula->kind != FORMULA_MEMBER || !kept || formula->part != kept->part)
        return rewrite_children(rewriter, formula);
    Pool *pool = rewriter->pool;
    Formula *holds = formula_substitute(pool, kept->formula, kept->variable, formula->terms[0]);
    return formula->negated ? formula_not(pool, holds) : holds;
}

/* That the other call has changed no tuple that the write comes across as it looks for its rows.
 * The set that the plan keeps was read from one snapshot, before the write. */
static Claim scan_is_undisturbed(Smt *smt, SmtFrame across, const Subject *p,
                                 const DirectStep *step)
{
    const DirectStep *write = step->abridged ? step->abridged : step;
    bool rereads = write->kind == DIRECT_SET && finds_rows_by_id(p->layout, write);
    Formula *differs = step_may_differ(smt_pool(smt), p, write, rereads, READING_ROW_BY_ROW);
    Unfolding unfolding = {{smt_pool(smt), unfold_kept_set, rewrite_operands}, p->direct->kept};
    return never(smt, across, NULL, unfold_kept_set(&unfolding.rewriter, differs));
}

static Claim same_step(Smt *smt, SmtFrame across, const Obligation *obligation)
{
    const Subject *p = obligation->p;
    const DirectStep *step = subject_step(p, obligation->step);
    if (obligation->scans)
        return scan_is_undisturbed(smt, across, p, step);
    if (!is_thorough(obligation) && step_is_costly(step))
        return out_of_reach(smt, across, obligation);
    if (step->kind == DIRECT_CREATE)
        return same_new_rows(smt, across, step);
    if (step_is_write(step) || step->kind == DIRECT_COLLECT)
        return same_write(smt, across, obligation);
    if (step->kind == DIRECT_PICK)
        return same_pick(smt, across, p, step);
    SmtFrame later = {across.after, NULL, across.call};
    later.after = smt_state_changed(smt, across.after, p->direct->changes, across, SMT_OVERWRITE);
    return step_passes(smt, later, p, step);
}

Claim claim_disturbed(Smt *smt, SmtFrame across, const Subject *p, const Subject *q)
{
    Claim same = smt_bool(smt, true);
    for (int step = 0; step < subject_length(p); step++) {
        Obligation obligation = {.p = p, .q = q, .step = step, .depth = DEPTH_VALUES};
        if (step_exposure(p, step, q))
            same = smt_and(smt, same, same_step(smt, across, &obligation));
    }
    return smt_not(smt, same);
}

bool candidate_matters(const Candidate *candidate, const Subject *p, const Subject *q)
{
    const Part *field = candidate->field;
    return !field || ((list_has(p->parts, field) || list_has(q->parts, field) ||
                       slicer_has_fact(p->survey->slicer, field)) &&
                      candidate_matters(candidate->owner, p, q));
}

const Slice *obligation_slice(Pool *pool, const Obligation *obligation)
{
    const Subject *p = obligation->p, *q = obligation->q;
    const Survey *survey = q->survey;
    /* Without p, the facts are the goal. */
    if (!p)
        return slice_new(pool, survey->slicer, survey->layout->model->parts, 0);
    List *parts = list_new(pool);
    const Subject *subjects[] = {p, q};
    for (size_t i = 0; i < G_N_ELEMENTS(subjects); i++) {
        EACH(Part, part, subjects[i]->parts)
            list_add_new(parts, part);
        EACH(Candidate, candidate, subjects[i]->candidates)
            if (candidate->field && candidate_matters(candidate, p, q))
                list_add_new(parts, candidate->field);
    }
    return slice_new(pool, survey->slicer, parts, is_thorough(obligation) ? 1 : 0);
}

Sequent obligation_sequent(Smt *smt, const Obligation *obligation)
{
    const Subject *p = obligation->p, *q = obligation->q;
    SmtState *state = smt_state(smt, "state");
    SmtCall *q_call = smt_call(smt, "other");
    Commit commit = commit_of(smt, obligation, state, q_call);
    Claim given = smt_and(smt, claim_facts(smt, state, is_thorough(obligation)), commit.given);
    if (!p)
        return (Sequent){given,
                         smt_and(smt, smt_facts(smt, commit.state),
                                 smt_transition_facts(smt, state, commit.state)),
                         NULL};
    if (is_thorough(obligation))
        given = smt_and(smt, given, smt_facts(smt, commit.state));

    SmtFrame own = {state, NULL, smt_call(smt, "call")};
    smt_collect(smt, own, p->direct);
    given = smt_and(smt, given, smt_new_atoms(smt, own, p->new_atoms));
    own.after = smt_state_changed(smt, state, p->direct->changes, own, SMT_OVERWRITE);
    SmtFrame across = {state, commit.state, own.call};
    given = smt_and(smt, given, has_passed(smt, own, obligation));
    given = smt_and(smt, given, claim_strangers(smt, p, own.call, q, q_call));
    Meeting *meeting = meeting_new(smt, across, p, q, q_call);
    given = smt_and(smt, given, commit_is_possible(meeting, obligation));
    given = smt_and(smt, given, claim_locks_allow(meeting, obligation->locks));
    return (Sequent){given, same_step(smt, across, obligation), meeting};
}

/* Footprints: which parts an action reads and changes, and which no action does. */
#include "verify/isolation/subject.h"

#include "normal/match.h"
#include "plan/search/searches.h"
#include "verify/fingerprint.h"
#include "verify/smt/smt.h"

static bool is_stored(const Part *part)
{
    return part->relation->kind != RELATION_LOCAL;
}

bool is_new_atom(const Term *term)
{
    const Variable *variable = term_as_variable(term);
    return variable && variable->fresh;
}

bool step_deletes_atoms(const DirectStep *step)
{
    return step->kind == DIRECT_DELETE && step->part->relation->kind == RELATION_EXTENT;
}

bool step_uses(const DirectStep *step, const Variable *variable)
{
    g_autoptr(GPtrArray) inputs = g_ptr_array_new();
    add_step_inputs(inputs, step);
    return list_has(inputs, variable);
}

bool has_foreign_key(const Layout *layout, const Part *part, int column)
{
    const Placement *place = layout_place(layout, part);
    EACH(ForeignKey, key, place->table->foreign_keys)
        if (key->target->sig && list_count(key->columns) == 1 &&
            list_at(key->columns, 0) == place->columns[column])
            return true;
    return false;
}

static bool has_direct_plan(const ActionPlan *plan)
{
    return plan->direct && plan->direct->exists;
}

/* What the search may do to the part, as MAY_INSERT and MAY_DELETE. */
static unsigned search_changes(const ActionPlan *plan, const Part *part)
{
    const Action *action = plan->action;
    const uint8_t *permitted =
        plan->body && plan->body->permitted ? plan->body->permitted : action->permitted;
    unsigned changes = permitted ? permitted[part->relation->index] & (MAY_INSERT | MAY_DELETE) : 0;
    const Sig *own = action->concrete ? action->concrete : action->sig;
    if (own && (!own->sort || part->shape.columns[0]->sort == own->sort))
        changes |= action->kind == ACTION_CREATE ? MAY_INSERT : MAY_DELETE;
    return changes;
}

/* ---- The whole spec ---- */

static void survey_search(Survey *survey, const ActionPlan *plan)
{
    EACH(Part, part, survey->layout->model->parts) {
        unsigned changes = search_changes(plan, part);
        const Relation *relation = part->relation;
        if (relation->kind == RELATION_EXTENT)
            survey->mortal[part->shape.columns[0]->sort->index] |= (changes & MAY_DELETE) != 0;
        else if (relation->mutable && (changes & MAY_INSERT || (changes && !relation->required)))
            survey->frozen[part->index] = false;
    }
}

static void survey_write(Survey *survey, const DirectStep *write)
{
    if (step_deletes_atoms(write))
        survey->mortal[write->part->shape.columns[0]->sort->index] = true;
    EACH(Rows, rows, write->kind == DIRECT_SET || write->kind == DIRECT_CLEAR ? write->rows : NULL)
        survey->frozen[write->part->index] &= is_new_atom(rows->terms[0]);
}

const Survey *survey_new(const Plan *plan, const Layout *layout, bool guards)
{
    const Model *model = layout->model;
    Survey *survey = POOL_NEW(model->pool, Survey);
    *survey = (Survey){model->pool,
                       plan->program,
                       layout,
                       slicer_new(plan->program),
                       guards,
                       POOL_ARRAY(model->pool, bool, list_count(model->parts) + 1),
                       POOL_ARRAY(model->pool, bool, list_count(model->sigs))};
    EACH(Part, part, model->parts)
        survey->frozen[part->index] =
            !part->relation->mutable ||
            (guards && layout_place(layout, part)->kind != STORED_AS_TABLE);
    EACH(ActionPlan, action, plan->actions) {
        if (!has_direct_plan(action))
            survey_search(survey, action);
        EACH(DirectStep, step, has_direct_plan(action) ? action->direct->steps : NULL)
            survey_write(survey, step);
    }
    return survey;
}

/* ---- One action ---- */

static void note_read(const Formula *member, Polarity polarity, void *data)
{
    (void)polarity;
    if (is_stored(member->part))
        ((Subject *)data)->reads[member->part->index] = true;
}

static void note_change(Subject *subject, const Part *part, unsigned change)
{
    subject->changes[part->index] |= (uint8_t)change;
    if (change)
        list_add_new(subject->changed, part);
}

static bool has_sort(const Part *part, const Sig *sort)
{
    for (int i = 0; i < part->shape.arity; i++)
        if (part->shape.columns[i]->sort == sort)
            return true;
    return false;
}

static void read_atoms(Subject *subject, const Sig *sig)
{
    if (sig->extent)
        subject->reads[((Part *)list_at(sig->extent->parts, 0))->index] = true;
    EACH(Sig, child, sig->children)
        read_atoms(subject, child);
}

static void read_atoms_of(Subject *subject, const Shape *shape)
{
    for (int i = 0; i < shape->arity; i++)
        read_atoms(subject, shape->columns[i]->sort);
}

/* A search that changes what a tally depends on works it out afresh. */
static void read_sources(Subject *subject, const Derived *tally)
{
    bool changed = false;
    EACH(DerivedSource, source, tally->sources)
        changed |= subject->changes[source->part->index] != 0;
    EACH(DerivedSource, source, tally->sources)
        subject->reads[source->part->index] |= changed;
}

/* The engine also looks up by itself the atoms that it meets, and what holds an atom that goes. */
static void search_footprint(Subject *subject, const ActionPlan *plan)
{
    const Model *model = subject->layout->model;
    EACH(Read, read, plan->reads)
        subject->reads[read->part->index] = true;
    EACH(Part, part, subject->writes ? model->parts : NULL) {
        note_change(subject, part, search_changes(plan, part));
        subject->reads[part->index] |= subject->changes[part->index] != 0;
    }
    EACH(Derived, tally, subject->layout->derived)
        read_sources(subject, tally);
    EACH(Part, extent, subject->changed)
        if (extent->relation->kind == RELATION_EXTENT &&
            (subject->changes[extent->index] & MAY_DELETE))
            EACH(Part, part, model->parts)
                subject->reads[part->index] |= has_sort(part, extent->shape.columns[0]->sort);
    EACH(Part, part, model->parts)
        if (subject->reads[part->index])
            read_atoms_of(subject, &part->shape);
    const List *lists[] = {subject->action->params, subject->action->results};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        EACH(Parameter, parameter, lists[i])
            EACH(Shape, shape, parameter->shapes)
                read_atoms_of(subject, shape);
}

static void find_live_steps(Subject *subject)
{
    int count = subject_length(subject);
    subject->live = POOL_ARRAY(subject->survey->pool, bool, count + 1);
    for (int i = count - 1; i >= 0; i--) {
        const DirectStep *step = subject_step(subject, i);
        bool is_read = step_is_read(step);
        subject->live[i] = !is_read && !step->proved;
        for (int later = i + 1; is_read && !subject->live[i] && later < count; later++)
            subject->live[i] =
                subject->live[later] && step_uses(subject_step(subject, later), step->variable);
    }
}

/* Whether a unique index refuses whatever would break the clause. A second writer of one value
 * waits for the first, and then fails. */
static bool is_left_to_keys(const Survey *survey, const Clause *clause)
{
    bool enforced = false;
    EACH(Rule, rule, clause && clause->constraint ? survey->program->rules : NULL) {
        if (rule->clause == clause && !layout_key_enforcing(survey->layout, rule))
            return false;
        enforced |= rule->clause == clause;
    }
    return enforced;
}

static void find_declared_tests(Subject *subject)
{
    subject->declared = POOL_ARRAY(subject->survey->pool, bool, subject_length(subject) + 1);
    EACH(DirectStep, step, subject->direct->steps)
        subject->declared[step_index] =
            step->declared || (step->kind == DIRECT_TEST && !step->proved &&
                               is_left_to_keys(subject->survey, step->clause));
}

static void note_named(const Formula *member, Polarity polarity, void *parts)
{
    (void)polarity;
    if (is_stored(member->part))
        list_add_new(parts, member->part);
}

static void direct_footprint(Subject *subject)
{
    const Direct *direct = subject->direct;
    subject->provable = plan_unfolds(direct);
    EACH(DirectStep, step, direct->steps) {
        const List *parts = step_parts(subject->survey->pool, step);
        EACH(Part, part, parts) {
            subject->reads[part->index] |= !step->proved;
            list_add_new(subject->parts, part);
        }
        if (step->kind == DIRECT_CREATE)
            list_add(subject->new_atoms, step->atoms);
        if (step->kind == DIRECT_SET && !step_sets_derived(step))
            note_change(subject, step->part, MAY_INSERT | MAY_DELETE);
        subject->collects |= step->kind == DIRECT_COLLECT || step->kind == DIRECT_REPEAT;
    }
    EACH(Selection, selection, direct->selections)
        formula_visit(selection->formula, POLARITY_BOTH, note_read, subject);
    EACH(Change, change, direct->changes) {
        note_change(subject, change->part, change->insert ? MAY_INSERT : MAY_DELETE);
        subject->reads[change->part->index] |=
            !change->insert || !is_new_atom(change->rows.terms[0]);
        list_add_new(subject->parts, change->part);
        formula_visit(change->rows.formula, POLARITY_BOTH, note_named, subject->parts);
    }
}

/* What other calls do decides which candidates there are, so those count too. */
static const char *fingerprint_of(const Subject *subject)
{
    GString *text = pool_string(subject->survey->pool);
    g_string_append(text, plan_fingerprint(subject->survey->pool, subject->direct));
    for (int i = 0; i < subject_length(subject); i++)
        g_string_append_c(text, subject->declared[i] ? '+' : '-');
    EACH(Candidate, candidate, subject->candidates)
        g_string_append_printf(text, " %s:%d:%d:%d:%d", candidate->name,
                               candidate->field ? candidate->field->index : -1, candidate->alive,
                               candidate->anchor ? candidate->anchor->index : NO_CANDIDATE,
                               subject->survey->mortal[candidate->sig->sort->index]);
    return text->str;
}

Subject *subject_new(const Survey *survey, const ActionPlan *plan)
{
    Pool *pool = survey->pool;
    const Action *action = plan->action;
    int parts = list_count(survey->layout->model->parts) + 1;
    Subject *subject = POOL_NEW(pool, Subject);
    *subject = (Subject){
        .survey = survey,
        .action = action,
        .direct = has_direct_plan(plan) ? plan->direct : NULL,
        .layout = survey->layout,
        .writes = action->kind != ACTION_PREDICATE && action->kind != ACTION_FUNCTION,
        .reads = POOL_ARRAY(pool, bool, parts),
        .changes = POOL_ARRAY(pool, uint8_t, parts),
        .changed = list_new(pool),
        .parts = list_new(pool),
        .candidates = list_new(pool),
        .new_atoms = list_new(pool),
    };
    if (!subject->direct) {
        search_footprint(subject, plan);
        return subject;
    }
    direct_footprint(subject);
    if (subject->writes) {
        subject->txn = txn_of_plan(subject->direct, survey->layout);
        find_live_steps(subject);
        find_declared_tests(subject);
        find_candidates(subject);
        subject->fingerprint = fingerprint_of(subject);
    }
    return subject;
}

int subject_first_write(const Subject *subject)
{
    return txn_first_write(subject->txn);
}

const Part *subject_reads_from(const Subject *reader, const Subject *writer)
{
    EACH(Part, part, writer->changed)
        if (reader->reads[part->index])
            return part;
    return NULL;
}

/* ---- Updates that read their own rows ---- */

bool reads_own_row(const Layout *layout, const DirectStep *set, const Rows *rows,
                   const Formula *member)
{
    if (!is_stored(member->part) || !member->part->relation->mutable)
        return false;
    const Placement *place = layout_place(layout, member->part);
    return place->kind == STORED_AS_COLUMN &&
           place->table == layout_place(layout, set->part)->table &&
           term_same(member->terms[0], rows->terms[0]);
}

typedef struct {
    const Layout *layout;
    const DirectStep *set;
    const Rows *rows;
    bool found;
} OwnReads;

static void note_own_read(const Formula *member, Polarity polarity, void *data)
{
    OwnReads *own = data;
    (void)polarity;
    own->found |= reads_own_row(own->layout, own->set, own->rows, member);
}

bool step_reads_own_row(const Layout *layout, const DirectStep *step)
{
    OwnReads own = {layout, step, NULL, false};
    EACH(Rows, rows, step->kind == DIRECT_SET ? step->rows : NULL) {
        own.rows = rows;
        formula_visit(rows->formula, POLARITY_BOTH, note_own_read, &own);
        term_visit(rows->terms[1], POLARITY_BOTH, note_own_read, &own);
    }
    return own.found;
}

static bool has_term(const Formula *formula, const Term *term)
{
    for (int i = 0; i < formula->term_count; i++)
        if (term_same(formula->terms[i], term))
            return true;
    EACH(Formula, item, formula->items)
        if (has_term(item, term))
            return true;
    return formula->body && has_term(formula->body, term);
}

/* Another conjunct gives the id, and none narrows a column of the row so that an index could. */
static bool rows_are_found_by_id(const Layout *layout, const DirectStep *set, const Rows *rows)
{
    List *conjuncts = formula_conjuncts(layout->model->pool, rows->formula);
    bool given = !list_has(rows->variables, term_as_variable(rows->terms[0]));
    EACH(Formula, conjunct, conjuncts) {
        if (conjunct->kind != FORMULA_MEMBER || conjunct->negated)
            continue;
        if (!reads_own_row(layout, set, rows, conjunct)) {
            given |= conjunct->part->relation->kind != RELATION_EXTENT &&
                     has_term(conjunct, rows->terms[0]);
            continue;
        }
        if (!list_has(rows->variables, term_as_variable(conjunct->terms[1])))
            return false;
        EACH(Formula, other, conjuncts)
            if (other != conjunct && has_term(other, conjunct->terms[1]))
                return false;
    }
    return given;
}

bool finds_rows_by_id(const Layout *layout, const DirectStep *set)
{
    EACH(Rows, rows, set->rows)
        if (!rows_are_found_by_id(layout, set, rows))
            return false;
    return true;
}

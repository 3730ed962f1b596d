/* One call pauses before some step, and the other runs from its start. */
#include "verify/isolation/schedules.h"

#include "verify/isolation/simulation.h"

/* ---- Judging a schedule ---- */

static bool has_check(const Layout *layout, const Constraint *constraint)
{
    EACH(Table, table, layout->tables)
        EACH(RowCheck, check, table->checks)
            if (check->constraint == constraint)
                return true;
    return false;
}

static int weight_of(const Clause *clause)
{
    if (!clause)
        return 0;
    return !clause->constraint ? 1 : clause->constraint->kind != CONSTRAINT_FACT ? 2 : 3;
}

/* The first fact that is false, or else any constraint or type. `*doubtful` is set if the schema
 * may have refused the state. */
static const Clause *broken_clause(const Encounter *encounter, const List *state, bool *doubtful)
{
    const Subject *subject = encounter->settings[0]->subject;
    const Clause *broken = NULL;
    EACH(Rule, rule, subject->survey->program->rules) {
        if (rule_has_two_states(rule))
            continue;
        Evaluator evaluator = evaluator_new(encounter->pool, state);
        bool violated = evaluate_exists(&evaluator, rule->variables, rule->violation);
        *doubtful |= evaluator.failed;
        if (!violated)
            continue;
        const Constraint *constraint = rule->clause->constraint;
        if (constraint && constraint->kind == CONSTRAINT_FACT)
            *doubtful |= has_check(subject->layout, constraint) ||
                         layout_key_enforcing(subject->layout, rule) ||
                         layout_has_key_for(subject->layout, rule);
        else
            *doubtful |= !subject->layout->model->bare ||
                         (constraint && constraint->kind == CONSTRAINT_MULTIPLICITY);
        if (weight_of(rule->clause) > weight_of(broken))
            broken = rule->clause;
    }
    return broken;
}

static Simulation simulation_of(const Encounter *encounter)
{
    return (Simulation){encounter->pool, &encounter->joint->dialect->locks, encounter->start,
                        list_new(encounter->pool)};
}

static Transaction *begin(Simulation *simulation, const Encounter *encounter, int call,
                          Transaction *paused)
{
    return transaction_begin(simulation, call, encounter->settings[call],
                             encounter->arguments[call], paused);
}

static bool may_be_serial(const Encounter *encounter, const List *end)
{
    for (int first = 0; first < 2; first++) {
        Simulation serial = simulation_of(encounter);
        RunStatus status = transaction_finish(begin(&serial, encounter, first, NULL));
        if (status == RUN_GOING)
            status = transaction_finish(begin(&serial, encounter, !first, NULL));
        if (status == RUN_STOPPED || (status == RUN_GOING && state_same(serial.committed, end)))
            return true;
    }
    return false;
}

/* The ids that a database would give, in the order in which the atoms were made. */
static List *with_real_ids(Pool *pool, const List *state)
{
    List *real = list_new(pool);
    EACH(Tuple, tuple, state) {
        Tuple *copy = POOL_NEW(pool, Tuple);
        *copy = *tuple;
        for (int i = 0; i < tuple->part->shape.arity; i++) {
            Datum *value = &copy->values[i];
            int64_t id = 0;
            EACH(Tuple, atom, datum_is_new(*value) ? state : NULL) {
                if (atom->part->relation != value->sort->extent)
                    continue;
                id = datum_is_new(atom->values[0]) ? id + 1 : MAX(id, atom->values[0].number);
                if (datum_same(atom->values[0], tuple->values[i]))
                    value->number = id;
            }
        }
        list_add(real, copy);
    }
    return real;
}

static const char *call_text(Pool *pool, const Subject *subject, const List *arguments)
{
    GString *text = g_string_append(pool_string(pool), subject->action->name);
    g_string_append_c(text, '(');
    EACH(Parameter, parameter, subject->direct->params) {
        g_string_append_printf(text, "%s%s", parameter_index > 0 ? ", " : "",
                               parameter->scalar ? "" : "{");
        int count = 0;
        EACH(ArgumentTuple, argument, arguments)
            if (argument->parameter == parameter)
                g_string_append_printf(text, "%s%s", count++ > 0 ? ", " : "",
                                       values_text(pool, argument->values, parameter->arity));
        g_string_append(text, parameter->scalar ? "" : "}");
    }
    return g_string_append_c(text, ')')->str;
}

static Witness *judge(const Encounter *encounter, const Simulation *simulation)
{
    Pool *pool = encounter->pool;
    bool doubtful = false;
    const Clause *broken = broken_clause(encounter, simulation->committed, &doubtful);
    if (doubtful || (!broken && (encounter->preserve == PRESERVE_FACTS ||
                                 may_be_serial(encounter, simulation->committed))))
        return NULL;
    Witness *witness = POOL_NEW(pool, Witness);
    *witness = (Witness){
        .start = encounter->start,
        .calls = list_new(pool),
        .events = simulation->events,
        .end = with_real_ids(pool, simulation->committed),
        .anomaly = broken ? ANOMALY_FACT : ANOMALY_ORDER,
        .constraint = broken ? broken->constraint : NULL,
        .outcome = broken ? pool_printf(pool, "%s is %s", broken->title,
                                        broken->constraint ? "false" : "broken")
                          : "both commit, with a result that neither order of the two gives"};
    for (int i = 0; i < 2; i++) {
        const Subject *subject = encounter->settings[i]->subject;
        WitnessCall *call = POOL_NEW(pool, WitnessCall);
        *call = (WitnessCall){
            subject->action, setting_isolation(encounter->joint, encounter->settings[i]),
            encounter->arguments[i], call_text(pool, subject, encounter->arguments[i])};
        list_add(witness->calls, call);
    }
    return witness;
}

/* At serializable, MySQL locks whatever a statement looks at, which the model does not know. */
static int last_pause(const Encounter *encounter, int outer)
{
    const Subject *subject = encounter->settings[outer]->subject;
    const Setting *inner = encounter->settings[!outer];
    if (!encounter->joint->dialect->locks.reads_lock)
        return list_count(subject->direct->steps);
    if (encounter->settings[outer]->level == LEVEL_SERIALIZABLE)
        return 0;
    /* Nor does it know the rows that a test after the writes locks or waits for. */
    bool tests_late = false;
    for (int i = 0; i < 2; i++) {
        const Subject *each = encounter->settings[i]->subject;
        EACH(DirectStep, step, each->direct->steps)
            tests_late |= step_index > subject_first_write(each) && step->kind == DIRECT_TEST &&
                          !step->proved && !step->declared;
    }
    return inner->level == LEVEL_SERIALIZABLE || tests_late ? subject_first_write(subject)
                                                            : list_count(subject->direct->steps);
}

static Witness *try_schedules(const Encounter *encounter)
{
    bool doubtful = false;
    if (broken_clause(encounter, encounter->start, &doubtful) || doubtful)
        return NULL;
    for (int outer = 0; outer < 2; outer++) {
        int first_write = subject_first_write(encounter->settings[outer]->subject);
        int last = last_pause(encounter, outer);
        /* Between the reads and the writes is where people expect it. */
        for (int turn = 0; turn < last; turn++) {
            Simulation simulation = simulation_of(encounter);
            Transaction *paused = begin(&simulation, encounter, outer, NULL);
            transaction_run(paused, (MAX(first_write, 1) - 1 + turn) % last + 1);
            Transaction *inner = begin(&simulation, encounter, !outer, paused);
            RunStatus status = transaction_finish(inner);
            if (status == RUN_WAITING)
                status = transaction_outwait(inner);
            else if (status == RUN_GOING)
                status = transaction_finish(paused);
            if (status != RUN_GOING)
                continue;
            Witness *witness = judge(encounter, &simulation);
            if (witness)
                return witness;
        }
    }
    return NULL;
}

/* ---- Making it small ---- */

static bool mentions(const Tuple *tuple, Datum atom)
{
    for (int i = 0; i < tuple->part->shape.arity; i++)
        if (datum_same(tuple->values[i], atom))
            return true;
    return false;
}

/* The state without the tuple; or, if it is an atom, without any that mentions it. */
static List *state_without(Pool *pool, const List *state, const Tuple *gone)
{
    bool is_atom = gone->part->relation->kind == RELATION_EXTENT;
    List *rest = list_new(pool);
    EACH(Tuple, tuple, state)
        if (tuple != gone && !(is_atom && mentions(tuple, gone->values[0])))
            list_add(rest, tuple);
    return rest;
}

static bool is_singleton(const List *state, Datum atom)
{
    EACH(Tuple, tuple, state)
        if (tuple->part->relation->kind == RELATION_EXTENT &&
            tuple->part->relation->owner->singleton && datum_same(tuple->values[0], atom))
            return true;
    return false;
}

/* Later relations depend on earlier ones, so it starts from the end. */
static void shrink(Encounter *encounter, Anomaly anomaly)
{
    for (int i = list_count(encounter->start) - 1; i >= 0; i--) {
        const Tuple *tuple = i < list_count(encounter->start) ? list_at(encounter->start, i) : NULL;
        if (!tuple || (tuple->part->relation->kind == RELATION_EXTENT &&
                       is_singleton(encounter->start, tuple->values[0])))
            continue;
        Encounter smaller = *encounter;
        smaller.start = state_without(encounter->pool, encounter->start, tuple);
        Witness *still = try_schedules(&smaller);
        if (still && still->anomaly == anomaly)
            *encounter = smaller;
    }
}

const char *atom_name(Pool *pool, const Sig *sort, int number)
{
    return pool_printf(pool, "%c%s%d", g_ascii_tolower(sort->name[0]), sort->name + 1, number);
}

static void rename_atoms(const Encounter *encounter, Datum *values, int count)
{
    for (Datum *value = values; value < values + count; value++) {
        if (!value->sort->extent || is_singleton(encounter->start, *value))
            continue;
        int number = 0;
        EACH(Tuple, atom, encounter->start)
            number += atom->part->relation == value->sort->extent &&
                      atom->values[0].number <= value->number &&
                      !is_singleton(encounter->start, atom->values[0]);
        value->text = atom_name(encounter->pool, value->sort, number);
    }
}

/* The atoms that are left are numbered from 1 again. */
Witness *encounter_witness(Encounter encounter)
{
    Witness *witness = try_schedules(&encounter);
    if (!witness)
        return NULL;
    shrink(&encounter, witness->anomaly);
    EACH(Tuple, tuple, encounter.start)
        rename_atoms(&encounter, tuple->values, tuple->part->shape.arity);
    for (int i = 0; i < 2; i++)
        EACH(ArgumentTuple, argument, encounter.arguments[i])
            rename_atoms(&encounter, argument->values, argument->parameter->arity);
    return try_schedules(&encounter);
}

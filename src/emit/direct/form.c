/* Names a procedure and its parameters. Callers depend on every rule here, so none may change. */
#include "emit/direct/form.h"

#include "plan/storage/naming.h"

#include <string.h>

enum {
    LONGEST_STEM = 56
};

static bool is_taken(List *names, const char *name)
{
    /* PL/pgSQL has a variable of this name. */
    return strcmp(name, "found") == 0 ||
           g_ptr_array_find_with_equal_func(names, name, g_str_equal, NULL);
}

/* Names that start with `alchemy_` are the generator's own. */
static const char *spelling_in_sql(Pool *pool, const char *name)
{
    const char *spelling = sql_spelling(pool, name);
    return g_str_has_prefix(spelling, "alchemy_") ? pool_printf(pool, "p_%s", spelling) : spelling;
}

static const char *claim_name(Pool *pool, List *names, const char *wanted)
{
    const char *stem = pool_printf(pool, "%.*s", LONGEST_STEM, spelling_in_sql(pool, wanted));
    const char *name = stem;
    for (int number = 2; is_taken(names, name); number++)
        name = pool_printf(pool, "%s_%d", stem, number);
    list_add(names, name);
    return name;
}

static CallSlot *add_slot(Pool *pool, CallForm *form, Sig *sort)
{
    CallSlot *slot = POOL_NEW(pool, CallSlot);
    *slot = (CallSlot){.index = list_count(form->slots), .sort = sort};
    list_add(form->slots, slot);
    return slot;
}

static int parameter_number(const Action *action, const Parameter *parameter)
{
    int number = list_find(action->params, parameter);
    EACH(Parameter, own, action->params)
        if (number < 0 && strcmp(own->name, parameter->name) == 0)
            number = list_find(action->params, own);
    return number;
}

static Input *add_input(Pool *pool, CallForm *form, InputKind kind, const Parameter *parameter)
{
    Input *input = POOL_NEW(pool, Input);
    *input = (Input){.kind = kind, .parameter = parameter, .param = -1};
    if (parameter)
        input->param = parameter_number(form->direct->action, parameter);
    list_add(form->inputs, input);
    return input;
}

/* An argument of several shapes has a parameter for each, named after its sorts. */
static void add_part(Pool *pool, CallForm *form, const Parameter *parameter, const Part *part)
{
    const List *parts = parameter->relation->parts;
    bool single = parameter->arity == 1 && parameter->multiplicity <= MULTIPLICITY_LONE;
    Input *input = add_input(pool, form, single ? INPUT_OPTIONAL : INPUT_TUPLES, parameter);
    const char *name = parameter->name;
    for (int i = 0; list_count(parts) > 1 && i < parameter->arity; i++)
        name = pool_printf(pool, "%s_%s", name, part->shape.columns[i]->sort->name);
    input->part = part;
    input->shape = list_find(parts, part);
    input->slot = add_slot(pool, form, single ? part->shape.columns[0]->sort : NULL);
    input->columns[0] = input->slot->name = claim_name(pool, form->names, name);
    for (int i = 0; parameter->arity > 1 && i < parameter->arity; i++)
        input->columns[i] = claim_name(pool, form->names, pool_printf(pool, "%s_%d", name, i + 1));
}

static void add_inputs(Pool *pool, CallForm *form, const Model *model)
{
    const Direct *direct = form->direct;
    Input *name = NULL;
    if (direct->action->kind == ACTION_CREATE)
        name = add_input(pool, form, INPUT_NAME, NULL);
    EACH(Parameter, parameter, direct->params) {
        if (parameter->scalar) {
            Input *input = add_input(pool, form, INPUT_SCALAR, parameter);
            input->slot = list_at(form->slots, parameter->scalar->argument);
            input->slot->name = claim_name(pool, form->names, parameter->name);
            continue;
        }
        EACH(Part, part, parameter->relation->parts)
            add_part(pool, form, parameter, part);
    }
    if (name) {
        name->slot = add_slot(pool, form, model->strings);
        name->slot->name =
            claim_name(pool, form->names, is_taken(form->names, "name") ? "atom_name" : "name");
    }
}

static void add_kept_set(Pool *pool, CallForm *form)
{
    CallSlot *slot = add_slot(pool, form, NULL);
    slot->name = "alchemy_kept";
    form->kept = (Input){.kind = INPUT_TUPLES,
                         .part = form->direct->kept->part,
                         .slot = slot,
                         .columns = {slot->name}};
}

/* ---- What it gives ---- */

static Outlet *add_outlet(Pool *pool, CallForm *form, OutletKind kind, const void *source,
                          int index)
{
    Outlet *outlet = POOL_NEW(pool, Outlet);
    *outlet = (Outlet){.kind = kind, .source = source, .index = index};
    list_add(form->outlets, outlet);
    return outlet;
}

static void add_column(Pool *pool, CallForm *form, const char *name, Sig *sort, int position)
{
    AnswerColumn *column = POOL_NEW(pool, AnswerColumn);
    *column = (AnswerColumn){claim_name(pool, form->names, name), sort, position};
    list_add(form->columns, column);
}

static bool same_sorts(const Shape *a, const Shape *b)
{
    for (int i = 0; i < a->arity; i++)
        if (a->columns[i]->sort != b->columns[i]->sort)
            return false;
    return true;
}

/* A position that may hold several sorts has a column for each. */
static void add_value(Pool *pool, CallForm *form, const Parameter *value)
{
    for (int i = 0; i < value->arity; i++) {
        const char *name = value->arity == 1 ? "value" : pool_printf(pool, "value_%d", i + 1);
        List *sorts = list_new(pool);
        EACH(Shape, shape, value->shapes)
            list_add_new(sorts, shape->columns[i]->sort);
        EACH(Sig, sort, sorts)
            add_column(pool, form,
                       list_count(sorts) > 1 ? pool_printf(pool, "%s_%s", name, sort->name) : name,
                       sort, i);
    }
    EACH(Shape, shape, value->shapes)
        add_outlet(pool, form, OUTLET_RESULT, NULL, 0)->shape = *shape;
}

static void add_outlets(Pool *pool, CallForm *form)
{
    const Direct *direct = form->direct;
    const Action *action = direct->action;
    if (action->kind == ACTION_FUNCTION)
        add_value(pool, form, list_at(action->results, 0));
    if (action->kind == ACTION_PREDICATE)
        add_outlet(pool, form, OUTLET_RESULT, NULL, 0);
    if (form->is_query)
        return;
    EACH(Parameter, result, action->results) {
        Sig *sort = result->scalar->sort;
        add_outlet(pool, form, OUTLET_RESULT, result, list_find(action->results, result))->shape =
            (Shape){1, {sort}};
        add_column(pool, form, result->name, sort, 0);
    }
    EACH(Change, change, direct->changes) {
        Outlet *outlet = add_outlet(pool, form, change->insert ? OUTLET_INSERTED : OUTLET_DELETED,
                                    change, change->part->index);
        outlet->shape = change->part->shape;
        outlet->repair = change->repair;
    }
    int groups = 0;
    EACH(DirectStep, step, direct->steps)
        if (step->kind == DIRECT_CREATE)
            add_outlet(pool, form, OUTLET_MADE, step, groups++)->shape =
                (Shape){1, {step->atoms->sig}};
}

int form_outlet(const CallForm *form, const void *source)
{
    EACH(Outlet, outlet, form->outlets)
        if (form->is_query ? same_sorts(&outlet->shape, &((const Selection *)source)->shape)
                           : outlet->source == source)
            return list_find(form->outlets, outlet);
    return -1;
}

static CallForm *form_new(const Model *model, const Direct *direct)
{
    Pool *pool = model->pool;
    ActionKind kind = direct->action->kind;
    CallForm *form = POOL_NEW(pool, CallForm);
    *form = (CallForm){.direct = direct,
                       .is_query = kind == ACTION_PREDICATE || kind == ACTION_FUNCTION,
                       .slots = list_new(pool),
                       .names = list_new(pool),
                       .inputs = list_new(pool),
                       .outlets = list_new(pool),
                       .columns = list_new(pool),
                       .preconditions = list_new(pool)};
    EACH(Variable, scalar, direct->scalars)
        add_slot(pool, form, scalar->sort);
    add_inputs(pool, form, model);
    if (direct->kept)
        add_kept_set(pool, form);
    add_outlets(pool, form);
    /* A result's column is also its variable. */
    for (int i = 0; !form->is_query && i < list_count(form->columns); i++) {
        const Parameter *result = list_at(direct->action->results, i);
        CallSlot *slot = list_at(form->slots, result->scalar->argument);
        slot->name = ((AnswerColumn *)list_at(form->columns, i))->name;
    }
    EACH(Variable, scalar, direct->scalars) {
        CallSlot *slot = list_at(form->slots, scalar->argument);
        if (!slot->name)
            slot->name = claim_name(pool, form->names, scalar->name);
    }
    EACH(DirectStep, step, direct->steps)
        if (step->kind == DIRECT_PICK ||
            (step->kind == DIRECT_TEST && step->failure == FAILURE_PRECONDITION))
            list_add(form->preconditions, step);
    return form;
}

/* Every action takes its name, so that none is renamed when another gains a direct plan. */
List *call_forms(const Plan *plan, const Layout *layout)
{
    Pool *pool = layout->model->pool;
    Namespace *space = namespace_new(pool);
    List *forms = list_new(pool);
    const char *unused;
    EACH(ActionPlan, each, plan->actions) {
        CallForm *form =
            each->direct && each->direct->exists ? form_new(layout->model, each->direct) : NULL;
        const char *spelling = spelling_in_sql(pool, each->action->name);
        namespace_ask(space, form ? &form->name : &unused,
                      pool_printf(pool, "%s%s", layout->prefix, spelling), each->action->name);
        list_add(forms, form);
    }
    namespace_settle(space);
    return forms;
}

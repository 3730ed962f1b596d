#include "emit/version.h"

#include "base/text.h"
#include "model/build.h"
#include "sql/refresh.h"
#include "verify/isolation/infer.h"
#include "verify/isolation/isolation.h"

#include <jansson.h>
#include <stdlib.h>

enum {
    DIGITS = 12
};

const char *call_meaning(const Model *model, const Action *action, Expr *body)
{
    Pool *pool = model->pool;
    if (!action->routine)
        return policy_name(model->policy);
    Routine routine = *action->routine;
    routine.body = body;
    routine.called = false;
    g_autofree char *digest =
        g_compute_checksum_for_string(G_CHECKSUM_SHA256, operation_meaning(pool, &routine), -1);
    return pool_printf(pool, "%.*s", DIGITS, digest);
}

static const char *parameters_of(Pool *pool, const Action *action)
{
    List *texts = list_new(pool);
    EACH(Parameter, parameter, action->params) {
        GString *text = g_string_append(pool_string(pool), parameter->name);
        EACH(Shape, shape, parameter->shapes)
            for (int i = 0; i < shape->arity; i++)
                g_string_append_printf(text, " %s",
                                       type_at(parameter->types, i) ? parameter->types[i]->name
                                                                    : shape->columns[i]->name);
        list_add(texts, g_string_append(text, parameter->scalar ? "" : "*")->str);
    }
    return join_strings(pool, texts, ",");
}

/* Each lock's name, with a number that is greater for a stronger mode. */
static json_t *locks_of(Pool *pool, const CallIsolation *isolation)
{
    json_t *locks = json_pack("{si}", level_name(isolation->level), 0);
    if (isolation->alone)
        json_object_set_new(locks, "alone", json_integer(0));
    EACH(RowGuard, guard, isolation->guards)
        json_object_set_new(locks, pool_printf(pool, "row %s", guard->name),
                            json_integer(guard->mode));
    EACH(NamedLock, lock, isolation->named)
        json_object_set_new(locks, pool_printf(pool, "lock %s on %s", lock->name, lock->title),
                            json_integer(lock->exclusive));
    return locks;
}

const char *derived_name(const Layout *layout, const Derived *derived)
{
    const Placement *place = layout_place(layout, derived->part);
    return pool_printf(layout->model->pool, "%s.%s", place->table->name, place->columns[1]->name);
}

const char *version_description(const Plan *plan, const Layout *layout, DialectKind dialect)
{
    const Model *model = plan->program->model;
    Pool *pool = model->pool;
    bool has_locks = !dialect_of(dialect)->locks.one_writer;
    json_t *calls = json_object();
    EACH(Action, action, plan->program->actions) {
        json_t *call = json_pack("{ss}", "parameters", parameters_of(pool, action));
        json_object_set_new(calls, action->name, call);
        if (action->kind == ACTION_PREDICATE || action->kind == ACTION_FUNCTION)
            continue;
        Expr *body = action->routine ? action->routine->body : NULL;
        json_object_set_new(call, "meaning", json_string(call_meaning(model, action, body)));
        if (has_locks)
            json_object_set_new(
                call, "locks", locks_of(pool, isolation_of(plan, action, dialect_server(dialect))));
    }
    json_auto_t *version =
        json_pack("{sb sb so}", "weak",
                  has_locks && isolation_is_weak(plan, dialect_server(dialect)), "uniform",
                  has_locks && isolation_is_uniform(plan, dialect_server(dialect)), "calls", calls);
    if (dialect_of(dialect)->passes)
        json_object_set_new(version, "passes", json_true());
    json_t *kept = json_object();
    EACH(Derived, derived, layout->derived)
        json_object_set_new(kept, derived_name(layout, derived),
                            json_string(derived_digest(layout, derived)));
    json_object_set_new(version, "derived", kept);
    char *text = json_dumps(version, JSON_COMPACT | JSON_SORT_KEYS | JSON_ENSURE_ASCII);
    if (!text)
        g_error("out of memory");
    return pool_own(pool, text, free);
}

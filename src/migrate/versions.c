/* Which of the versions whose programs may be running can go on beside the new one.
 *
 * The new spec's proofs cover the new spec's calls, in any mix. They cover an old call too if it is
 * one of those in all but its text: the new spec has a call with the same meaning, that call takes
 * no lock which the old one does not, and it does nothing for a new constraint's sake, unless the
 * database enforces that constraint itself. Old queries need only their tables. */
#include "emit/outline.h"
#include "emit/version.h"
#include "migrate/migration.h"
#include "normal/rewrite.h"
#include "plan/direct/direct.h"

#include <string.h>

static const char *member_text(const json_t *object, const char *key)
{
    const char *text = json_string_value(json_object_get(object, key));
    return text ? text : "";
}

bool is_new_relation(const Migration *migration, const Relation *relation)
{
    EACH(FormerRelation, old, migration->former->relations)
        if (old->now == relation)
            return false;
    return relation->kind != RELATION_LOCAL;
}

/* ---- The data ---- */

static const char *changed_declaration(const Migration *migration, const char *group)
{
    const char *name;
    json_t *was;
    json_object_foreach(json_object_get(migration->former->meaning, group), name, was)
    {
        if (!json_equal(was, json_object_get(json_object_get(migration->meaning, group), name)))
            return name;
    }
    return NULL;
}

static bool drops_constraint(const Migration *migration)
{
    const json_t *before = json_object_get(migration->former->meaning, "constraints");
    const json_t *after = json_object_get(migration->meaning, "constraints");
    for (size_t i = 0; i < json_array_size(before); i++) {
        bool found = false;
        for (size_t k = 0; !found && k < json_array_size(after); k++)
            found = json_equal(json_array_get(before, i), json_array_get(after, k));
        if (!found)
            return true;
    }
    return false;
}

static const char *unwelcome_addition(const Migration *migration)
{
    Pool *pool = migration->pool;
    EACH(Relation, relation, migration->model->relations) {
        const Sig *owner = relation->owner;
        if (!is_new_relation(migration, relation))
            continue;
        if (relation->required && !is_new_relation(migration, owner->extent))
            return pool_printf(pool, "they give the new field %s no value",
                               recorded_name(pool, relation));
        if (relation->kind == RELATION_EXTENT && !is_new_relation(migration, owner->sort->extent))
            return pool_printf(pool, "they do not know the subsignature %s", owner->name);
    }
    return NULL;
}

/* Why no old program can use the new tables, or NULL. */
static const char *data_fault(const Migration *migration)
{
    Pool *pool = migration->pool;
    const Former *former = migration->former;
    if (former->format != STORAGE_FORMAT)
        return "they were made for an earlier storage format";
    const char *name = changed_declaration(migration, "signatures");
    name = name ? name : changed_declaration(migration, "fields");
    EACH(FormerRelation, old, name ? NULL : former->relations)
        if (!old->now || !g_str_equal(old->name, recorded_name(pool, old->now)))
            name = old->name;
    if (name)
        return pool_printf(pool, "%s is changed, renamed or dropped", name);
    if (drops_constraint(migration))
        return "they rely on a constraint that is changed or dropped";
    const char *addition = unwelcome_addition(migration);
    if (addition)
        return addition;
    EACH(FormerTable, old, former->tables) {
        bool whole = old->kept && g_str_equal(old->name, old->kept->name);
        int found = 0;
        EACH(Column, column, whole ? old->kept->columns : NULL)
            found += has_text(old->columns, column->name);
        /* One transaction replaces the table under them, and they prepare their statements anew. */
        if (found < list_count(old->columns) &&
            !(migration->connection->dialect->locks.one_writer && names_survive(migration, old)))
            return pool_printf(pool, "the table %s is replaced, or its columns are", old->name);
    }
    if (migration->request->library->steps)
        return "a spec with @steps has one version at a time";
    return former->facts_held ? NULL : "the facts have not held yet";
}

/* ---- An old call's meaning ---- */

/* Whether the two differ at most in which state they read. Notes if they read a new relation. */
static bool is_same_but_for_time(const Migration *migration, const Expr *a, const Expr *b,
                                 bool *reads_new)
{
    if (!a || !b)
        return a == b;
    *reads_new |= a->kind == EXPR_RELATION && is_new_relation(migration, a->relation);
    return a->kind == b->kind && a->relation == b->relation && a->var == b->var &&
           (a->kind == EXPR_RELATION || a->kind == EXPR_VAR || a->kind == EXPR_JOIN) &&
           is_same_but_for_time(migration, a->a, b->a, reads_new) &&
           is_same_but_for_time(migration, a->b, b->b, reads_new);
}

/* The formula without each `f' = f` for a new `f`, which an old call keeps too; NULL if it is one.
 */
static Expr *without_new_frames(const Migration *migration, Expr *formula)
{
    bool reads_new = false;
    if (formula->kind == EXPR_EQUAL &&
        is_same_but_for_time(migration, formula->a, formula->b, &reads_new) && reads_new)
        return NULL;
    if (formula->kind != EXPR_AND && formula->kind != EXPR_EXISTS)
        return formula;
    Expr *rest = POOL_COPY(migration->pool, formula);
    rest->a = without_new_frames(migration, formula->a);
    if (formula->kind == EXPR_EXISTS)
        return rest->a ? rest : formula;
    rest->b = without_new_frames(migration, formula->b);
    return rest->a && rest->b ? rest : rest->a ? rest->a : rest->b;
}

static bool has_meaning(const Migration *migration, const Action *action, const char *meaning)
{
    Expr *body = action->routine ? action->routine->body : NULL;
    Expr *bare = body ? without_new_frames(migration, body) : NULL;
    return g_str_equal(meaning, call_meaning(migration->model, action, body)) ||
           (bare && g_str_equal(meaning, call_meaning(migration->model, action, bare)));
}

/* ---- An old call beside the new constraints ---- */

typedef struct {
    const Migration *migration;
    const Action *action;
    bool found;
} Reach;

static void note_reach(const Formula *member, Polarity polarity, void *data)
{
    Reach *reach = data;
    const Action *action = reach->action;
    const Relation *relation = member->part->relation;
    if (relation->kind == RELATION_LOCAL || is_new_relation(reach->migration, relation))
        return;
    const Sig *first = member->part->shape.columns[0];
    unsigned may = action->permitted ? action->permitted[relation->index] : 0;
    const Sig *own = action->kind == ACTION_CREATE ? action->concrete : action->sig;
    if (action->kind != ACTION_OPERATION && (!own->sort || first->sort == own->sort))
        may |= action->kind == ACTION_CREATE ? MAY_INSERT : MAY_DELETE;
    reach->found |= ((polarity & POLARITY_POSITIVE) && (may & MAY_INSERT)) ||
                    ((polarity & POLARITY_NEGATIVE) && (may & MAY_DELETE));
}

/* Whether the new version of the call has no test and no repair for the rule, as none is needed. */
static bool is_proved_of(Pool *pool, const Direct *direct, const Rule *rule)
{
    if (!direct || !direct->exists || !direct_is_complete(direct))
        return false;
    const List *steps = direct_all_steps(pool, direct->steps);
    EACH(DirectStep, step, steps)
        if (step->clause == rule->clause && !step->proved && !step->declared)
            return false;
    EACH(Change, change, direct->changes)
        if (change->repair == rule->clause)
            return false;
    return true;
}

/* An old call writes no new relation. A foreign key keeps it from deleting what one holds. */
static bool keeps_rule(const Migration *migration, const ActionPlan *plan, const Rule *rule)
{
    const Constraint *constraint = rule->clause->constraint;
    if (!constraint || is_former_constraint(migration, constraint) ||
        layout_key_enforcing(migration->layout, rule) ||
        list_has(migration->layout->checked, constraint))
        return true;
    const Relation *declared = constraint->relation;
    if (declared && declared->kind == RELATION_FIELD && list_count(declared->inclusions) == 0 &&
        constraint->kind == CONSTRAINT_MULTIPLICITY)
        return true;
    Reach reach = {migration, plan->action, constraint->two_states};
    formula_visit(rule->violation, POLARITY_POSITIVE, note_reach, &reach);
    return !reach.found ||
           (plan->action->kind != ACTION_DELETE && !list_has(plan->reached, rule)) ||
           is_proved_of(migration->pool, plan->direct, rule);
}

/* Whether the lock is on the argument for a new field, which an old Create does not have. */
static bool is_for_new_field(const Migration *migration, const Action *action, const char *lock)
{
    EACH(Parameter, parameter, action->kind == ACTION_CREATE ? action->params : NULL) {
        const char *own = pool_printf(migration->pool, "row %s", parameter->name);
        if (parameter->relation && is_new_relation(migration, parameter->relation) &&
            g_str_has_prefix(lock, own) && (!lock[strlen(own)] || lock[strlen(own)] == '.'))
            return true;
    }
    return false;
}

static const char *missing_lock(const Migration *migration, const Action *action,
                                const json_t *held, json_t *needed)
{
    const char *name;
    json_t *mode;
    json_object_foreach(json_object_get(held, "alone") ? NULL : needed, name, mode)
    {
        const json_t *own = json_object_get(held, name);
        if ((!own || json_integer_value(own) < json_integer_value(mode)) &&
            !is_for_new_field(migration, action, name))
            return name;
    }
    return NULL;
}

static const char *call_fault(const Migration *migration, const char *name, const json_t *was,
                              const json_t *is)
{
    Pool *pool = migration->pool;
    const ActionPlan *plan = NULL;
    EACH(ActionPlan, each, migration->request->plan->actions)
        if (g_str_equal(each->action->name, name) && json_object_get(is, "meaning"))
            plan = each;
    if (!plan || !has_meaning(migration, plan->action, member_text(was, "meaning")))
        return pool_printf(pool, "%s is changed or dropped, so no proof covers the old one", name);
    EACH(Rule, rule, migration->request->program->rules)
        if (!keeps_rule(migration, plan, rule))
            return pool_printf(pool, "the old %s is not proved to keep %s", name,
                               rule->clause->title);
    const char *lock = missing_lock(migration, plan->action, json_object_get(was, "locks"),
                                    json_object_get(is, "locks"));
    return lock ? pool_printf(pool, "the old %s is not safe beside the new calls without `%s`",
                              name, lock)
                : NULL;
}

/* ---- The versions ---- */

static void judge_calls(const Migration *migration, Version *version, const json_t *was,
                        const json_t *is)
{
    if (!was) {
        list_add(version->faults, "the database has no description of their calls");
        return;
    }
    if (json_is_true(json_object_get(is, "weak")) && !json_is_true(json_object_get(was, "weak")))
        list_add(version->faults, "they count on every other call to be serializable");
    else if (!json_equal(json_object_get(is, "uniform"), json_object_get(was, "uniform")))
        list_add(version->faults, "only one of the two versions has every call at read committed");
    if (json_object_get(is, "passes") && !json_object_get(was, "passes"))
        list_add(version->faults,
                 "a call of theirs that runs alone would not keep the new ones out");
    const char *name, *spoiled = derived_fault(migration, was);
    if (spoiled)
        list_add(version->faults, spoiled);
    json_t *call;
    json_object_foreach(json_object_get(was, "calls"), name, call)
    {
        const char *fault = json_object_get(call, "meaning")
                                ? call_fault(migration, name, call,
                                             json_object_get(json_object_get(is, "calls"), name))
                                : NULL;
        if (fault)
            list_add(version->faults, fault);
    }
}

static void note_parameters(const Migration *migration, const json_t *was, const json_t *is)
{
    const char *name;
    json_t *call;
    json_object_foreach(json_object_get(was, "calls"), name, call)
    {
        const json_t *now = json_object_get(json_object_get(is, "calls"), name);
        if (!g_str_equal(member_text(call, "parameters"), member_text(now, "parameters")) || !now)
            list_add(migration->report->changed_calls, pool_strdup(migration->pool, name));
    }
}

static const char *version_table(const Migration *migration)
{
    return pool_printf(migration->pool, "%s_version", migration->layout->bookkeeping);
}

const json_t *version_described(const Migration *migration, const char *digests)
{
    Connection *connection = migration->connection;
    const List *texts =
        connection_has_table(connection, version_table(migration))
            ? connection_texts(connection, "SELECT description FROM \"%s\" WHERE digest = %s",
                               version_table(migration), connection_literal(connection, digests))
            : NULL;
    return list_count(texts) > 0 ? pooled_json(migration->pool, list_at(texts, 0)) : NULL;
}

static const char *own_digests(const Migration *migration)
{
    return pool_printf(migration->pool, "%s:%s", migration->request->library->data_digest,
                       connection_routine_digest(migration->connection));
}

void judge_versions(Migration *migration)
{
    Pool *pool = migration->pool;
    MigrationReport *report = migration->report;
    const json_t *is = pooled_json(pool, connection_version(migration->connection));
    const char *fault = migration->request->retire ? "--retire is given" : data_fault(migration);
    EACH(char, digests, migration->former->versions) {
        if (g_str_equal(digests, own_digests(migration)))
            continue;
        Version *version = POOL_NEW(pool, Version);
        *version =
            (Version){digests, pool_printf(pool, "%.*s", SHORT_DIGEST, strchr(digests, ':') + 1),
                      list_new(pool)};
        list_add(report->versions, version);
        const json_t *was = version_described(migration, digests);
        if (fault)
            list_add(version->faults, fault);
        else if (!report->same_operations)
            judge_calls(migration, version, was, is);
        if (digests_index == 0)
            note_parameters(migration, was, is);
    }
}

bool versions_go_on(const Migration *migration)
{
    EACH(Version, version, migration->report->versions)
        if (list_count(version->faults) > 0)
            return false;
    return true;
}

const char *surviving_versions(const Migration *migration)
{
    GString *text = pool_string(migration->pool);
    EACH(Version, version, migration->report->versions)
        if (list_count(version->faults) == 0)
            g_string_append_printf(text, " %s", version->digests);
    return text->str;
}

void record_versions(const Migration *migration, List *steps)
{
    Pool *pool = migration->pool;
    const Connection *connection = migration->connection;
    const char *table = version_table(migration), *own = own_digests(migration);
    GString *kept = pool_string(pool);
    EACH(Version, version, migration->report->versions)
        if (list_count(version->faults) == 0)
            g_string_append_printf(kept, "%s digest <> '%s'", kept->len ? " AND" : " WHERE",
                                   version->digests);
    add_step(pool, steps, IMPACT_PRIVATE,
             pool_printf(pool, "DELETE FROM \"%s\"%s", table, kept->str));
    add_step(pool, steps, IMPACT_PRIVATE,
             pool_printf(pool, "INSERT INTO \"%s\" (digest, description)\n    VALUES ('%s', %s)",
                         table, own,
                         connection_literal(connection, connection_version(connection))));
}

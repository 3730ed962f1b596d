/* The tables that describe a spec to the runtime, as <alchemy/library.h> declares them. C has no
 * empty array, so a list of nothing is NULL. */
#include "emit/descriptors.h"

#include "emit/audit.h"
#include "emit/direct/named_locks.h"
#include "emit/outline.h"
#include "emit/refreshes.h"
#include "emit/schema.h"
#include "emit/search/search.h"
#include "emit/steps/descriptors.h"
#include "emit/types.h"
#include "emit/version.h"
#include "model/build.h"
#include "verify/isolation/isolation.h"
#include "verify/steps/turns.h"

#include <string.h>

typedef struct {
    Pool *pool;
    Writer *writer;
    const Plan *plan;
    const Layout *layout;
    const StoredCalls *calls;
} Describer;

static const char *const levels[] = {[LEVEL_SERIALIZABLE] = "ALCHEMY_SERIALIZABLE",
                                     [LEVEL_REPEATABLE_READ] = "ALCHEMY_REPEATABLE_READ",
                                     [LEVEL_READ_COMMITTED] = "ALCHEMY_READ_COMMITTED"};

static const char *boolean(bool value)
{
    return value ? "true" : "false";
}

/* An alchemy_text, between `head` and a comma. */
static void write_text(const Describer *describer, const char *head, const char *text)
{
    write_line(describer->writer, "%s%s,", head, c_text(describer->pool, text));
}

static void write_sig(const Describer *describer, const Sig *sig)
{
    Pool *pool = describer->pool;
    List *members = list_new(pool);
    const Part *extent = sig->kind == SIG_ATOMS ? list_at(sig->extent->parts, 0) : NULL;
    list_add(members, pool_printf(pool, ".name = %s", c_string(pool, sig->name)));
    list_add(members, pool_printf(pool, ".sort = %d", sig->sort ? sig->sort->index : -1));
    list_add(members, pool_printf(pool, ".parent = %d", sig->parent ? sig->parent->index : -1));
    list_add(members, pool_printf(pool, ".extent = %d", extent ? extent->index : -1));
    if (sig->singleton)
        list_add(members, ".singleton = true");
    if (extent && !sig->parent) {
        const Table *table = layout_table(describer->layout, sig);
        list_add(members, pool_printf(pool, ".table = \"%s\"", table->name));
        list_add(members, pool_printf(pool, ".id_column = \"%s\"", table->id->name));
        list_add(members, pool_printf(pool, ".name_column = \"%s\"", table->atom_name->name));
        if (table->tag)
            list_add(members, pool_printf(pool, ".tag_column = \"%s\"", table->tag->name));
    }
    write_list(describer->writer, pool_printf(pool, "[%d] = {", sig->index), members, "},");
}

static void add_sig_numbers(Pool *pool, List *numbers, const Shape *shape)
{
    for (int i = 0; i < shape->arity; i++)
        list_add(numbers, pool_printf(pool, "%d", shape->columns[i]->index));
}

static void write_reads(const Describer *describer, const Part *part)
{
    Pool *pool = describer->pool;
    Writer *writer = describer->writer;
    List *reads = list_new(pool);
    EACH(Read, read, describer->plan->reads) {
        if (read->part == part)
            list_add(reads, read);
    }
    if (list_count(reads) == 0)
        return;
    write_line(writer, ".read_count = %d,", list_count(reads));
    write_open(writer, ".reads = (const alchemy_read[])");
    EACH(Read, read, reads) {
        const char *count = read->counted ? read_sql(describer->layout, read, true) : NULL;
        write_line(writer, "{0x%x, %s,%s%s},", read->mask,
                   c_string_lines(pool, read_sql(describer->layout, read, false)),
                   count ? "\n    " : " ", c_string_lines(pool, count));
    }
    write_close(writer, ",");
}

static bool is_unique(const Table *table, const Column *column)
{
    EACH(Index, index, table->indexes) {
        if (index->unique && list_has(index->columns, column))
            return true;
    }
    return false;
}

static void write_storage(const Describer *describer, const Placement *place)
{
    static const char *const kinds[] = {[STORED_AS_ATOMS] = "ALCHEMY_ATOMS",
                                        [STORED_AS_COLUMN] = "ALCHEMY_COLUMN",
                                        [STORED_AS_TABLE] = "ALCHEMY_TABLE"};
    Writer *writer = describer->writer;
    List *columns = list_new(describer->pool);
    int string_limit = 0;
    unsigned limited = 0;
    for (int i = 0; i < place->part->shape.arity; i++) {
        list_add(columns, c_string(describer->pool, place->columns[i]->name));
        string_limit = MAX(string_limit, place->columns[i]->max_bytes);
        limited |= place->columns[i]->max_bytes > 0 ? 1U << i : 0;
    }
    write_line(writer, ".storage = %s, .table = \"%s\",", kinds[place->kind], place->table->name);
    write_list(writer, ".columns = (const char *const[]){", columns, "},");
    if (place->kind == STORED_AS_COLUMN)
        write_line(writer, ".is_nullable = %s, .is_tied = %s,",
                   boolean(!place->columns[1]->required),
                   boolean(is_unique(place->table, place->columns[1])));
    if (string_limit > 0)
        write_line(writer, ".string_limit = %d, .limited_columns = 0x%x,", string_limit, limited);
}

static void write_part(const Describer *describer, const Part *part)
{
    Pool *pool = describer->pool;
    Writer *writer = describer->writer;
    const Relation *relation = part->relation;
    List *sigs = list_new(pool);
    add_sig_numbers(pool, sigs, &part->shape);

    write_open(writer, "[%d] =", part->index);
    write_line(writer, ".relation = %s, .arity = %d, .sigs = (const int[]){%s},",
               c_string(pool, relation->name), relation->arity, join_strings(pool, sigs, ", "));
    write_line(writer, ".is_mutable = %s, .is_functional = %s, .key = 0x%x,",
               boolean(relation->mutable), boolean(relation->functional),
               relation->key_count > 0 ? relation->keys[0] : (1U << relation->arity) - 1);
    write_reads(describer, part);
    write_storage(describer, layout_place(describer->layout, part));
    write_close(writer, ",");
}

static void write_params(const Describer *describer, const char *member, const List *params)
{
    static const char *const multiplicities[] = {[MULTIPLICITY_ONE] = "ALCHEMY_ONE",
                                                 [MULTIPLICITY_LONE] = "ALCHEMY_LONE",
                                                 [MULTIPLICITY_SOME] = "ALCHEMY_SOME",
                                                 [MULTIPLICITY_SET] = "ALCHEMY_SET"};
    Pool *pool = describer->pool;
    Writer *writer = describer->writer;
    if (list_count(params) == 0)
        return;
    write_line(writer, ".%s_count = %d,", member, list_count(params));
    write_open(writer, ".%ss = (const alchemy_param[])", member);
    EACH(Parameter, param, params) {
        List *sigs = list_new(pool);
        EACH(Shape, shape, param->shapes)
            add_sig_numbers(pool, sigs, shape);
        const char *shapes = "NULL";
        if (list_count(sigs) > 0)
            shapes = pool_printf(pool, "(const int[]){%s}", join_strings(pool, sigs, ", "));
        write_line(writer, "{%s, %d, %s, %d, %s, %s},", c_string(pool, param->name), param->arity,
                   multiplicities[param->multiplicity], list_count(param->shapes), shapes,
                   boolean(param->optional));
    }
    write_close(writer, ",");
}

/* The runtime also counts a Create's atom and a predicate's truth as results. */
static const List *results_of(Pool *pool, const Action *action)
{
    if (action->kind != ACTION_CREATE && action->kind != ACTION_PREDICATE)
        return action->results;
    Parameter *result = POOL_NEW(pool, Parameter);
    *result = (Parameter){.name = "value", .multiplicity = MULTIPLICITY_LONE};
    if (action->kind == ACTION_CREATE) {
        Shape *shape = POOL_NEW(pool, Shape);
        *shape = (Shape){1, {action->concrete}};
        *result = (Parameter){
            .name = "atom", .arity = 1, .multiplicity = MULTIPLICITY_ONE, .shapes = list_new(pool)};
        list_add(result->shapes, shape);
    }
    List *results = list_new(pool);
    list_add(results, result);
    return results;
}

/* A search that takes over from a direct plan keeps the defaults: serializable, and alone. */
static void write_search_isolation(const Describer *describer, const Action *action)
{
    const Plan *plan = describer->plan;
    const Direct *direct = ((ActionPlan *)list_at(plan->actions, action->index))->direct;
    if ((direct && direct->exists) || action->kind == ACTION_PREDICATE ||
        action->kind == ACTION_FUNCTION)
        return;
    for (Server server = 0; server < SERVER_COUNT; server++) {
        const CallIsolation *isolation = isolation_of(plan, action, server);
        const char *dialect = server_dialect(server)->constant;
        if (isolation->level != LEVEL_SERIALIZABLE)
            write_line(describer->writer, ".levels[%s] = %s,", dialect, levels[isolation->level]);
        if (isolation_is_weak(plan, server) && !isolation->alone)
            write_line(describer->writer, ".beside_weak[%s] = true,", dialect);
    }
}

static void write_search_locks(const Describer *describer)
{
    Pool *pool = describer->pool;
    const Plan *plan = describer->plan;
    List *locks = list_new(pool);
    EACH(ActionPlan, each, plan->actions) {
        for (Server server = 0; server < SERVER_COUNT && !each->direct->exists; server++) {
            const Dialect *dialect = server_dialect(server);
            EACH(NamedLock, lock, isolation_of(plan, each->action, server)->named)
                list_add(locks,
                         pool_printf(pool, "{%d, %s, %s}", each_index, dialect->constant,
                                     c_string(pool, group_lock_sql(describer->calls->layout,
                                                                   server_kind(server), lock))));
        }
    }
    if (list_count(locks) == 0)
        return;
    list_add(locks, "{0}");
    write_list(describer->writer, ".search_locks = (const alchemy_search_lock[]){", locks, "},");
}

static void write_routine(const Describer *describer, const Action *action)
{
    static const char *const kinds[] = {[ACTION_OPERATION] = "ALCHEMY_OPERATION",
                                        [ACTION_PREDICATE] = "ALCHEMY_PREDICATE",
                                        [ACTION_FUNCTION] = "ALCHEMY_FUNCTION",
                                        [ACTION_CREATE] = "ALCHEMY_CREATE",
                                        [ACTION_DELETE] = "ALCHEMY_DELETE"};
    Pool *pool = describer->pool;
    Writer *writer = describer->writer;
    write_open(writer, "[%d] =", action->index);
    write_line(writer, ".name = %s, .kind = %s, .plan = &%s,", c_string(pool, action->name),
               kinds[action->kind], search_plan_name(pool, action));
    if (list_at(describer->calls->calls, action->index))
        write_line(writer, ".direct = &%s,", direct_plan_name(pool, action));
    write_search_isolation(describer, action);
    write_params(describer, "param", action->params);
    write_params(describer, "result", results_of(pool, action));
    write_close(writer, ",");
}

static void write_traits(const Describer *describer, const Action *action)
{
    Pool *pool = describer->pool;
    List *members = list_new(pool);
    for (DialectKind kind = 0; kind < DIALECT_COUNT; kind++) {
        const Dialect *dialect = dialect_of(kind);
        if (!dialect->has_routines)
            continue;
        const CallIsolation *isolation =
            isolation_of(describer->plan, action, dialect_server(kind));
        list_add(members, pool_printf(pool, ".levels[%s] = %s", dialect->constant,
                                      levels[isolation->level]));
        if (isolation->alone)
            list_add(members, pool_printf(pool, ".alone[%s] = true", dialect->constant));
    }
    if (action_clock(action))
        list_add(members, pool_printf(pool, ".clock = %d",
                                      list_find(action->params, action_clock(action)) + 1));
    add_type_traits(members, describer->layout->model, action);
    write_list(describer->writer, pool_printf(pool, "[%d] = {", action->index), members, "},");
}

static void write_tables(const Describer *describer)
{
    Writer *writer = describer->writer;
    const Program *program = describer->plan->program;
    write_blank(writer);
    write_open(writer, "static const alchemy_sig spec_sigs[] =");
    EACH(Sig, sig, program->model->sigs)
        write_sig(describer, sig);
    write_close(writer, ";");

    if (list_count(program->model->parts) > 0) {
        write_blank(writer);
        write_open(writer, "static const alchemy_part spec_parts[] =");
        EACH(Part, part, program->model->parts)
            write_part(describer, part);
        write_close(writer, ";");
    }
    if (list_count(program->actions) > 0) {
        write_blank(writer);
        write_open(writer, "static const alchemy_routine spec_routines[] =");
        EACH(Action, action, program->actions)
            write_routine(describer, action);
        write_close(writer, ";");
        write_blank(writer);
        write_open(writer, "static const alchemy_traits spec_traits[] =");
        EACH(Action, action, program->actions)
            write_traits(describer, action);
        write_close(writer, ";");
    }
}

static void write_removals(const Describer *describer, const Sections *sections)
{
    write_open(describer->writer, ".removals =");
    for (int dialect = 0; dialect < DIALECT_COUNT; dialect++)
        write_text(describer, "",
                   sections->statements[dialect] ? schema_removals(describer->layout, dialect)
                                                 : "");
    write_close(describer->writer, ",");
}

static void write_left_out(const Sections *sections)
{
    for (int dialect = 0; dialect < DIALECT_COUNT; dialect++)
        if (!sections->statements[dialect])
            write_line(sections->tables, ".left_out[%s] = true,", dialect_of(dialect)->constant);
}

static void write_versions(const Describer *describer, const Sections *sections)
{
    write_open(describer->writer, ".versions =");
    for (int dialect = 0; dialect < DIALECT_COUNT; dialect++)
        write_text(describer, "",
                   sections->statements[dialect]
                       ? version_description(describer->plan, describer->layout, dialect)
                       : "");
    write_close(describer->writer, ",");
}

static void add_part_number(Pool *pool, List *numbers, const Part *part)
{
    const char *number = pool_printf(pool, "%d", part->index);
    if (!g_ptr_array_find_with_equal_func(numbers, number, g_str_equal, NULL))
        list_add(numbers, number);
}

static void write_keyed_tables(const Describer *describer)
{
    Pool *pool = describer->pool;
    List *entries = list_new(pool);
    EACH(Table, table, describer->layout->tables) {
        List *parts = list_new(pool);
        EACH(Placement, place, table->keyed ? describer->layout->placements : NULL) {
            bool read = place->kind == STORED_AS_TABLE;
            EACH(FactKey, key, place->kind == STORED_AS_COLUMN ? table->keys : NULL)
                read = read || key_reads(key, place->columns[1]);
            if (read && place->table == table)
                add_part_number(pool, parts, place->part);
        }
        EACH(Column, column, table->derived)
            EACH(DerivedSource, source,
                 derived_serves_key(column->derived) ? column->derived->sources : NULL)
                add_part_number(pool, parts, source->part);
        if (table->keyed)
            list_add(entries,
                     pool_printf(pool, "{\"%s\", \"%s\", %d, (const int[]){%s}}", table->name,
                                 table->keyed, list_count(parts), join_strings(pool, parts, ", ")));
    }
    if (list_count(entries) == 0)
        return;
    write_line(describer->writer, ".keyed_table_count = %d,", list_count(entries));
    write_list(describer->writer, ".keyed_tables = (const alchemy_keyed_table[]){", entries, "},");
}

static void write_array_members(Writer *writer, const char *member, int count, const char *array)
{
    write_line(writer, ".%s_count = %d,", member, count);
    write_line(writer, ".%ss = %s,", member, count > 0 ? array : "NULL");
}

void write_descriptors(const Sections *sections, const StoredCalls *calls, const char *name,
                       const char *schema)
{
    Writer *writer = sections->tables;
    const Plan *plan = calls->plan;
    const Layout *layout = calls->layout;
    const Model *model = layout->model;
    Pool *pool = model->pool;
    Describer describer = {pool, writer, plan, layout, calls};

    List *schemas = list_new(pool);
    for (int dialect = 0; dialect < DIALECT_COUNT; dialect++)
        list_add(schemas,
                 write_statements(pool, sections, dialect, "spec_schema", "The schema",
                                  sections->statements[dialect] ? schema_statements(layout, dialect)
                                                                : NULL));
    write_direct_plans(sections, calls);
    if (plan_has_steps(plan))
        write_steps(sections, plan, layout);
    write_blank(writer);
    int check_count = audit_write(sections, plan->program, layout);
    write_blank(writer);
    write_comment(writer, "---- The spec, as libalchemy sees it ----");
    write_tables(&describer);
    bool refreshes = write_refreshes(sections, layout);

    const char *meaning = model_data_meaning(model);
    write_blank(writer);
    write_open(writer, "const alchemy_library " DESCRIPTOR_SYMBOL " =");
    write_line(writer, ".interface_version = " EMIT_INTERFACE ",");
    write_line(writer, ".name = %s,", c_string(pool, name));
    write_array_members(writer, "sig", list_count(model->sigs), "spec_sigs");
    write_array_members(writer, "part", list_count(model->parts), "spec_parts");
    write_array_members(writer, "routine", list_count(plan->program->actions), "spec_routines");
    write_line(writer, ".constraints = &constraint_rules,");
    write_line(writer, ".init = &init_rules,");
    write_list(writer, ".schemas = {", schemas, "},");
    write_line(writer, ".record_table = \"%s\",", layout->bookkeeping);
    write_text(&describer, ".data_meaning = ", meaning);
    write_text(&describer, ".layout = ", layout_outline(layout));
    write_removals(&describer, sections);
    write_keyed_tables(&describer);
    write_versions(&describer, sections);
    write_line(writer, ".data_digest = \"%s\",", calls->data_digest);
    write_line(writer, ".routine_meaning = %s,", c_string(pool, calls->digest));
    write_line(writer, ".sqlite_routine_meaning = %s,", c_string(pool, calls->sqlite_digest));
    for (Server server = 0; server < SERVER_COUNT; server++)
        write_line(writer, ".has_weak_calls[%s] = %s,", server_dialect(server)->constant,
                   boolean(isolation_is_weak(plan, server)));
    write_array_members(writer, "check", check_count, "audit_checks");
    if (calls->count > 0)
        write_line(writer, ".procedures = &direct_procedures,");
    if (plan_has_steps(plan))
        write_line(writer, ".steps = &spec_steps,");
    if (schema)
        write_line(writer, ".schema = %s,", c_string(pool, schema));
    if (list_count(plan->program->actions) > 0)
        write_line(writer, ".traits = spec_traits,");
    write_search_locks(&describer);
    if (refreshes)
        write_line(writer, ".refreshes = &spec_refreshes,");
    write_type_members(writer, model);
    write_left_out(sections);
    write_close(writer, ";");
}

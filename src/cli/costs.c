#include "cli/costs.h"

#include "cli/report.h"

static void add_once(json_t *report, json_t *item)
{
    json_auto_t *own = item;
    for (size_t i = 0; i < json_array_size(report); i++)
        if (json_equal(json_array_get(report, i), own))
            return;
    json_array_append(report, own);
}

static const char *cause_of(const Layout *layout, const DirectStep *step)
{
    Pool *pool = layout->model->pool;
    if (!step || step->clause)
        return step ? step->clause->title : "the answer";
    if (step_is_read(step))
        return pool_printf(pool, "the value `%s`", step->variable->name);
    if (step_sets_derived(step))
        return layout_place(layout, step->part)->columns[1]->derived->title;
    return step->part ? pool_printf(pool, "the change to %s", step->part->relation->name)
                      : "the new atoms";
}

static json_t *growth_json(const Action *action, const char *cause, const char *text)
{
    return json_pack("{so so so}", "call", json_text(action->name), "cause", json_text(cause),
                     "text", json_text(text));
}

json_t *growth_report(const Plan *plan, const Layout *layout)
{
    json_t *report = json_array();
    EACH(ActionPlan, each, plan->actions) {
        json_auto_t *own = json_array();
        bool direct = each->direct && each->direct->exists;
        const List *paths = direct ? access_paths(each->direct, layout) : NULL;
        EACH(AccessPath, path, paths)
            if (path->growth)
                add_once(own,
                         growth_json(each->action, cause_of(layout, path->step), path->growth));
        EACH(WideRead, read, direct ? NULL : each->wide_reads)
            add_once(own, growth_json(each->action, read->clause ? read->clause->title : "its body",
                                      read->text));
        json_array_extend(report, own);
    }
    return report;
}

void print_growth(const json_t *report)
{
    if (json_array_size(report) > 0)
        puts("\nCosts that grow with the stored data:");
    for (size_t i = 0; i < json_array_size(report); i++) {
        const json_t *read = json_array_get(report, i);
        printf("  %s %s, for %s\n", json_member_text(read, "call"), json_member_text(read, "text"),
               json_member_text(read, "cause"));
    }
}

json_t *indexes_report(const Direct *direct, const Layout *layout)
{
    json_t *report = json_array();
    const List *paths = access_paths(direct, layout);
    EACH(AccessPath, path, paths) {
        json_t *columns = json_array();
        EACH(Column, column, path->index)
            json_array_append_new(columns, json_text(column->name));
        add_once(report, json_pack("{so so so}", "cause", json_text(cause_of(layout, path->step)),
                                   "table", json_text(path->table->name), "index", columns));
    }
    return report;
}

void print_index(const json_t *lookup)
{
    const json_t *columns = json_object_get(lookup, "index");
    printf("    %s", json_member_text(lookup, "table"));
    for (size_t i = 0; i < json_array_size(columns); i++)
        printf("%s%s", i == 0 ? " by (" : ", ", json_string_value(json_array_get(columns, i)));
    printf("%s, for %s\n", json_array_size(columns) > 0 ? ")" : " without an index",
           json_member_text(lookup, "cause"));
}

/* The printers behind `alchemy explain --after`. Formulas are written as Alloy. */
#include "stages.h"

#include "emit/emit.h"
#include "emit/search/describe.h"
#include "model/expr.h"
#include "txn/print.h"
#include "verify/isolation/infer.h"

void listing_add(Listing *listing, const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    g_autofree char *text = g_strdup_vprintf(format, arguments);
    va_end(arguments);
    char **lines =
        pool_own(listing->pool, g_strsplit(g_strchomp(text), "\n", -1), (GDestroyNotify)g_strfreev);
    for (; *lines; lines++) {
        ListingLine *line = POOL_NEW(listing->pool, ListingLine);
        *line = (ListingLine){listing->call, *lines};
        list_add(listing->lines, line);
    }
}

/* `Course -> Student`, with `_` for each column that is not in `mask`. */
static const char *shape_text(Pool *pool, const Shape *shape, uint32_t mask)
{
    List *names = list_new(pool);
    for (int i = 0; i < shape->arity; i++)
        list_add(names, mask >> i & 1 ? shape->columns[i]->name : "_");
    return join_strings(pool, names, " -> ");
}

static void print_routines(Listing *listing, const Model *model, const char *kind,
                           const List *routines)
{
    EACH(Routine, routine, routines) {
        listing->call = routine->name;
        listing_add(listing, "%s", kind);
        EACH(Var, param, routine->params)
            listing_add(listing, "takes %s in %s", param->name,
                        expr_text(model, routine, param->domain, true));
        listing_add(listing, "%s", expr_text(model, routine, routine->body, false));
    }
}

void print_model(Listing *listing, const Compilation *compilation)
{
    const Model *model = compilation->model;
    EACH(Part, part, model->parts)
        listing_add(listing, "%srelation %s: %s", part->relation->mutable ? "var " : "",
                    part->relation->name, shape_text(listing->pool, &part->shape, ~0U));
    EACH(Constraint, constraint, model->constraints)
        listing_add(listing, "%s: %s", constraint->title,
                    expr_text(model, NULL, constraint->formula, !constraint->two_states));
    EACH(Expr, formula, model->init)
        listing_add(listing, "init: %s", expr_text(model, NULL, formula, true));
    print_routines(listing, model, "operation", model->operations);
    print_routines(listing, model, "query", model->queries);
}

static void print_rules(Listing *listing, const List *rules)
{
    EACH(Rule, rule, rules)
        listing_add(listing, "%s\n  is broken where %s", rule->clause->title,
                    describe_formula(listing->pool, rule->variables, rule->violation));
}

static void print_selections(Listing *listing, const List *selections)
{
    EACH(Selection, selection, selections)
        listing_add(listing, "gives %s where %s",
                    selection->shape.arity ? shape_text(listing->pool, &selection->shape, ~0U)
                                           : "true",
                    describe_formula(listing->pool, selection->variables, selection->formula));
}

void print_normal_form(Listing *listing, const Compilation *compilation)
{
    Pool *pool = listing->pool;
    print_rules(listing, compilation->program->rules);
    EACH(Action, action, compilation->program->actions) {
        listing->call = action->name;
        EACH(Guard, guard, action->guards)
            listing_add(listing, "refused if %s", describe_formula(pool, NULL, guard->broken));
        if (list_count(action->choices) > 0)
            listing_add(listing, "chooses where %s",
                        describe_formula(pool, action->choices, action->candidates));
        EACH(NewAtoms, atoms, action->new_atoms)
            listing_add(listing, "makes new atoms of %s", atoms->sig->name);
        print_rules(listing, action->rules);
        print_selections(listing, action->selections);
    }
}

void print_search_plans(Listing *listing, const Compilation *compilation)
{
    EACH(ActionPlan, plan, compilation->plan->actions) {
        listing->call = plan->action->name;
        EACH(Read, read, plan->reads)
            listing_add(listing, "%s %s: %s", read->counted ? "reads and counts" : "reads",
                        read->part->relation->name,
                        shape_text(listing->pool, &read->part->shape, read->mask));
        EACH(Repair, repair, plan->repairs)
            listing_add(listing, "may %s %s, for %s",
                        repair->insert ? "insert into" : "delete from", repair->relation->name,
                        repair->clause->title);
        EACH(WideRead, read, plan->wide_reads)
            listing_add(listing, "%s", read->text);
    }
}

static void print_write(Listing *listing, const DirectStep *step)
{
    static const char *const verbs[] = {[DIRECT_DELETE] = "delete from",
                                        [DIRECT_INSERT] = "insert into",
                                        [DIRECT_SET] = "set",
                                        [DIRECT_CLEAR] = "clear",
                                        [DIRECT_CREATE] = "create",
                                        [DIRECT_COLLECT] = "collect"};
    Pool *pool = listing->pool;
    listing_add(listing, "%s %s", verbs[step->kind],
                step->kind == DIRECT_CREATE ? step->atoms->sig->name : step->part->relation->name);
    EACH(Rows, rows, step->rows) {
        List *terms = list_new(pool);
        for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
            list_add(terms, describe_term(pool, rows->variables, rows->terms[i]));
        if (!formula_is(rows->formula, true))
            listing_add(listing, "  (%s) where %s", join_strings(pool, terms, ", "),
                        describe_formula(pool, rows->variables, rows->formula));
        else if (list_count(terms) > 0)
            listing_add(listing, "  (%s)", join_strings(pool, terms, ", "));
    }
    EACH(ColumnValue, column, step->columns)
        listing_add(listing, "  %s = %s", column->part->relation->name,
                    describe_term(pool, NULL, column->value));
}

static void print_step(Listing *listing, const DirectStep *step)
{
    static const char *const failures[] = {[FAILURE_INVALID] = "invalid",
                                           [FAILURE_PRECONDITION] = "precondition",
                                           [FAILURE_IMPOSSIBLE] = "impossible",
                                           [FAILURE_UNDECIDED] = "left to the search"};
    Pool *pool = listing->pool;
    if (step->kind == DIRECT_REPEAT) {
        listing_add(listing, "repeat");
        EACH(DirectStep, inner, step->body)
            print_step(listing, inner);
        listing_add(listing, "until nothing is added");
        return;
    }
    if (step_is_write(step) || step->kind == DIRECT_COLLECT)
        print_write(listing, step);
    else if (step_is_read(step))
        listing_add(listing, "read %s = %s%s%s", step->variable->name,
                    describe_term(pool, NULL, step->term), step->kind == DIRECT_FIELD ? "." : "",
                    step->kind == DIRECT_FIELD ? step->part->relation->name : "");
    else if (step->kind == DIRECT_PICK)
        listing_add(listing, "pick where %s", describe_formula(pool, NULL, step->formula));
    else
        listing_add(listing, "%s %s\n  %s if %s", step->proved ? "proved:" : "test",
                    step->clause ? step->clause->title : "an argument", failures[step->failure],
                    describe_formula(pool, NULL, step->formula));
}

void print_direct_plans(Listing *listing, const Compilation *compilation)
{
    EACH(ActionPlan, plan, compilation->plan->actions) {
        const Direct *direct = plan->direct;
        listing->call = plan->action->name;
        listing_add(listing, "%s, since %s", direct->exists ? "direct" : "search", direct->reason);
        EACH(DirectStep, step, direct->steps)
            print_step(listing, step);
        print_selections(listing, direct->exists ? direct->selections : NULL);
    }
}

static const char *column_names(Pool *pool, const List *columns)
{
    List *names = list_new(pool);
    EACH(Column, column, columns)
        list_add(names, column->name);
    return join_strings(pool, names, ", ");
}

void print_layout(Listing *listing, const Compilation *compilation)
{
    Pool *pool = listing->pool;
    EACH(Table, table, compilation->layout->tables) {
        listing_add(listing, "table %s (%s)\n  primary key (%s)", table->name,
                    column_names(pool, table->columns),
                    column_names(pool, table->primary_key->columns));
        EACH(Index, index, table->indexes)
            listing_add(listing, "  %s (%s)", index->unique ? "unique" : "index",
                        column_names(pool, index->columns));
        EACH(FactKey, key, table->keys)
            listing_add(listing, "  unique (%s)%s for %s%s", column_names(pool, key->columns),
                        list_count(key->conditions) > 0 ? " in some rows" : "",
                        key->origin->clause->title,
                        list_count(key->rules) > 0 ? "" : ", which says more");
        EACH(ForeignKey, key, table->foreign_keys)
            listing_add(listing, "  (%s) references %s", column_names(pool, key->columns),
                        key->target->name);
        EACH(RowCheck, check, table->checks)
            listing_add(listing, "  check for %s", check->constraint->title);
    }
}

void print_decompositions(Listing *listing, const Compilation *compilation)
{
    const Steps *steps = compilation->steps;
    if (list_count(steps->decompositions) == 0)
        listing_add(listing, "no operation has steps");
    for (Property property = 0; property < PROPERTY_COUNT; property++)
        if (steps->findings[property].reason)
            listing_add(listing, "%s: %s", property_name(property),
                        steps->findings[property].reason);
    EACH(Decomposition, decomposition, steps->decompositions) {
        listing->call = decomposition->operation->name;
        EACH(TicketStep, step, decomposition->steps) {
            listing_add(listing, "step %d: %s", step_index + 1, step->action->name);
            EACH(Action, successor, step->successors)
                listing_add(listing, "  may be followed by %s", successor->name);
        }
    }
}

void print_isolation(Listing *listing, const Compilation *compilation)
{
    static const char *const modes[] = {[LOCK_KEY] = "key",
                                        [LOCK_SHARED] = "shared",
                                        [LOCK_EXCLUSIVE] = "exclusive",
                                        [LOCK_DELETE] = "delete"};
    EACH(Action, action, compilation->program->actions) {
        listing->call = action->name;
        for (Server server = 0; server < SERVER_COUNT; server++) {
            const CallIsolation *call = isolation_of(compilation->plan, action, server);
            listing_add(listing, "%s: %s%s", server_name(server), level_name(call->level),
                        call->alone ? ", alone among the writers" : "");
            EACH(NamedLock, lock, call->named)
                listing_add(listing, "  %s lock on %s, named `%s`",
                            lock->exclusive ? "exclusive" : "shared", lock->title, lock->name);
            EACH(RowGuard, guard, call->guards)
                listing_add(listing, "  %s lock on %s%s", modes[guard->mode], guard->name,
                            guard->implied ? ", which a write may take" : "");
        }
    }
}

static void print_program(Listing *listing, const char *title, const char *kind, const Txn *txn)
{
    listing_add(listing, "%s, %s:%s", title, kind, txn ? "" : " refused by the check");
    if (txn)
        listing_add(listing, "%s",
                    g_strchomp((char *)indented_lines(listing->pool, txn_text(txn))));
}

void print_programs(Listing *listing, const Compilation *compilation)
{
    EACH(Action, action, compilation->program->actions) {
        const Programs *all = list_at(compilation->programs->calls, action->index);
        listing->call = action->name;
        for (DialectKind dialect = 0; all && dialect < DIALECT_COUNT; dialect++) {
            const char *title = dialect_of(dialect)->title;
            Programs programs = all[dialect];
            print_program(listing, title, "proved", programs.proved);
            print_program(listing, title, "careful",
                          programs.careful == programs.proved ? NULL : programs.careful);
            print_program(listing, title, "fast", programs.fast);
        }
    }
}

void print_stored_calls(Listing *listing, const Compilation *compilation)
{
    EACH(Action, action, compilation->program->actions) {
        const StoredCall *call = list_at(compilation->calls->calls, action->index);
        listing->call = action->name;
        for (DialectKind dialect = 0; call && dialect < DIALECT_COUNT; dialect++)
            listing_add(listing, "-- %s\n%s", dialect_of(dialect)->title,
                        call->public_sql[dialect] ? call->public_sql[dialect] : "");
        if (!call)
            listing_add(listing, "search, since %s",
                        (const char *)list_at(compilation->calls->reasons, action->index));
    }
}

void print_description(Listing *listing, const Compilation *compilation)
{
    EACH(DescribedCall, call, compilation->description->calls) {
        listing->call = call->action->name;
        listing_add(listing, "%s\nin C: %s", call->signature, call->function->name);
        if (call->routine)
            listing_add(listing, "in SQL: %s", call->routine->name);
        if (call->needs_library)
            listing_add(listing, "needs the C library: %s", call->needs_library);
        EACH(PossibleRefusal, refusal, call->refusals)
            listing_add(listing, "may be %s: %s", refusal->status, refusal->rule);
    }
}

void print_first_state(Listing *listing, const Compilation *compilation)
{
    Pool *pool = listing->pool;
    const FirstState *state = compilation->first_state;
    EACH(Tuple, tuple, state->tuples) {
        List *values = list_new(pool);
        for (int i = 0; i < tuple->part->shape.arity; i++) {
            Datum value = tuple->values[i];
            list_add(values, value.sort->kind == SIG_INT
                                 ? pool_printf(pool, "%" G_GINT64_FORMAT, value.number)
                                 : value.text);
        }
        listing_add(listing, "%s: %s", tuple->part->relation->name,
                    join_strings(pool, values, " -> "));
    }
    listing_add(listing, "%s",
                !state->tuples      ? "there is a choice, which is left to the search"
                : state->facts_hold ? "the facts hold"
                                    : "the facts do not hold yet");
}

void print_files(Listing *listing, const Compilation *compilation)
{
    EACH(OutputFile, file, compilation->output->files) {
        int lines = 0;
        for (const char *at = file->text; *at; at++)
            lines += *at == '\n';
        listing_add(listing, "%s: %d lines", file->name, lines);
    }
}

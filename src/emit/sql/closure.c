/* A closure as two common table expressions: its edges, and the paths along them.
 *
 * Paths start only where the rest of the query can ask for them, and are followed backward if
 * more is known of their end. An outer variable that the edges use is a column of both tables.
 * Where nodes have several sorts, each is its sort's number, an integer and perhaps a string. */
#include "emit/sql/translator.h"

#include "normal/match.h"

#include <string.h>

enum {
    /* A seed repeats the closures before it, so such seeds are left out past this many tables. */
    SEEDED_TABLES = 300
};

typedef struct {
    Block *block;
    Translator *translator;
    Pool *pool;
    Formula *reach;
    bool backward;
    Term *start, *finish;
    List *parameters; /* Variable */
    bool mixed;       /* nodes have several sorts */
    Sig *strings;     /* set if String is one of them */
    const char *edges, *paths;
    const char *grounded; /* see define_grounded; NULL if there is no such table */
} Closure;

static bool is_known(const Block *block, const Term *term)
{
    return all_in(term->summary.free, block_known(block, term->summary.free));
}

static bool is_constant(const Translator *translator, const Term *term)
{
    EACH(Variable, variable, term->summary.free)
        if (!argument_sql(translator, variable))
            return false;
    return true;
}

static bool has_constant(const Translator *translator, const Formula *formula)
{
    if (formula->negated)
        return false;
    for (int i = 0; i < formula->term_count; i++)
        if (is_constant(translator, formula->terms[i]))
            return true;
    EACH(Formula, item, formula->items)
        if (has_constant(translator, item))
            return true;
    return formula->kind == FORMULA_EXISTS && has_constant(translator, formula->body);
}

/* How well the query narrows one end: not at all, by joins, by joins from a constant, or fully. */
static int narrowness(const Block *block, const Term *end)
{
    if (!is_known(block, end))
        return 0;
    if (is_constant(block->translator, end))
        return 3;
    return has_constant(block->translator, block_context(block, end->summary.free, false)) ? 2 : 1;
}

/* A name that hides no table. */
static const char *free_name(const Translator *translator, const char *name)
{
    EACH(Table, table, translator->target->layout->tables)
        if (strcmp(table->name, name) == 0)
            return free_name(translator, pool_printf(translator->pool, "%s_", name));
    return name;
}

static void note_sort(Closure *closure, Sig *sort)
{
    closure->mixed |= sort != closure->start->sort;
    if (sort->kind == SIG_STRING)
        closure->strings = sort;
}

static void survey(Closure *closure)
{
    note_sort(closure, closure->start->sort);
    note_sort(closure, closure->finish->sort);
    EACH(Edge, edge, closure->reach->edges) {
        note_sort(closure, edge->from->sort);
        note_sort(closure, edge->to->sort);
        EACH(Variable, variable, edge->body->summary.free)
            if (variable != edge->from && variable != edge->to &&
                !argument_sql(closure->translator, variable))
                list_add_new(closure->parameters, variable);
    }
}

/* ---- Columns ---- */

static void add_parameter_columns(const Closure *closure, List *columns, const char *prefix)
{
    for (int i = 1; i <= list_count(closure->parameters); i++)
        list_add(columns, pool_printf(closure->pool, "%sp%d", prefix, i));
}

static void add_node_columns(const Closure *closure, List *columns, const char *node)
{
    list_add(columns, node);
    if (closure->mixed)
        list_add(columns, pool_printf(closure->pool, "%s_sort", node));
    if (closure->mixed && closure->strings)
        list_add(columns, pool_printf(closure->pool, "%s_text", node));
}

static void add_node_values(const Closure *closure, List *columns, const Block *block,
                            const Variable *node)
{
    const Translator *translator = closure->translator;
    const char *value = column_sql(block, node);
    bool apart = closure->mixed && node->sort == closure->strings;
    list_add(columns,
             apart ? filler_sql(translator, translator->target->layout->model->integers) : value);
    if (closure->mixed)
        list_add(columns, sql_number(closure->pool, node->sort->index));
    if (closure->mixed && closure->strings)
        list_add(columns, apart ? value : filler_sql(translator, closure->strings));
}

/* The one of a node's columns that holds a value of this sort. */
static const char *value_column(const Closure *closure, const char *node, const Sig *sort)
{
    bool apart = closure->mixed && sort == closure->strings;
    return apart ? pool_printf(closure->pool, "%s_text", node) : node;
}

/* Returns its name. Alternatives and lifting repeat closures, so an equal table is used again. */
static const char *define(const Closure *closure, const char *kind, const List *columns,
                          const char *how, const char *select)
{
    Pool *pool = closure->pool;
    List *definitions = closure->translator->definitions;
    const char *text = pool_printf(pool, "(%s) AS %s%s", join_strings(pool, columns, ", "), how,
                                   parenthesized(pool, select));
    EACH(Definition, other, definitions)
        if (strcmp(other->text, text) == 0)
            return other->name;
    const char *name = pool_printf(pool, "%s%d", kind, list_count(definitions) + 1);
    Definition *definition = POOL_NEW(pool, Definition);
    *definition = (Definition){free_name(closure->translator, name), text};
    list_add(definitions, definition);
    return definition->name;
}

/* ---- The edges ---- */

static const char *edge_select(const Closure *closure, const Edge *edge, const Block *block)
{
    List *columns = list_new(closure->pool);
    EACH(Variable, parameter, closure->parameters)
        list_add(columns, column_sql(block, parameter));
    add_node_values(closure, columns, block, closure->backward ? edge->to : edge->from);
    add_node_values(closure, columns, block, closure->backward ? edge->from : edge->to);
    return block_select(block, join_strings(closure->pool, columns, ", "));
}

/* NULL if there can be no edge. */
static const char *define_edges(const Closure *closure)
{
    Translator *translator = closure->translator;
    Pool *pool = closure->pool;
    List *selects = list_new(pool);
    EACH(Edge, edge, closure->reach->edges) {
        List *wanted = list_copy(pool, closure->parameters);
        list_add(wanted, edge->from);
        list_add(wanted, edge->to);
        Formula *body = block_lift(closure->block, edge->body, closure->parameters);
        List *known = block_known(block_new(translator, NULL), body->summary.free);
        List *branches = order_branches(translator, body, known, wanted);
        EACH(List, steps, branches)
            list_add(selects, edge_select(closure, edge, block_of(translator, NULL, steps)));
    }
    if (list_count(selects) == 0)
        return NULL;
    List *columns = list_new(pool);
    add_parameter_columns(closure, columns, "");
    add_node_columns(closure, columns, "source");
    add_node_columns(closure, columns, "target");
    return define(closure, "edges", columns, translator->spelling->inlined,
                  join_strings(pool, selects, "\nUNION ALL\n"));
}

/* ---- Cycles ---- */

/* Whether the schema lets at most one edge leave each node, or with `backward` enter it. */
static bool is_forest(const Closure *closure, bool backward)
{
    if (list_count(closure->reach->edges) != 1 || list_count(closure->parameters) > 0 ||
        closure->mixed)
        return false;
    const Edge *edge = list_at(closure->reach->edges, 0);
    List *ends = list_new(closure->pool);
    list_add(ends, backward ? edge->to : edge->from);
    List *given = list_copy(closure->pool, ends);
    list_add(ends, backward ? edge->from : edge->to);
    Translator trial = *closure->translator;
    List *branches = order_branches(&trial, edge->body, NULL, ends);
    return list_count(branches) == 1 && steps_determined(&trial, list_at(branches, 0), given);
}

/* Where one edge at most leaves each node, those from which the edges lead to an end are on no
 * cycle. One pass from the ends finds them, while the paths of a chain are as many as its pairs. */
static const char *define_grounded(const Closure *closure)
{
    const char *select =
        pool_printf(closure->pool,
                    "SELECT e.source\nFROM %s e\n"
                    "WHERE NOT EXISTS (SELECT 1 FROM %s onward WHERE onward.source = e.target)\n"
                    "UNION\n"
                    "SELECT e.source\nFROM %s g\n%s %s e ON e.target = g.node",
                    closure->edges, closure->edges, SELF,
                    closure->translator->spelling->ordered_join, closure->edges);
    List *columns = list_new(closure->pool);
    list_add(columns, "node");
    return define(closure, "grounded", columns, "", select);
}

/* ---- The paths ---- */

/* The condition in `block` that `column` is a start that the query can ask for, or NULL if any is.
 */
static const char *seed_sql(const Closure *closure, Block *block, const char *column)
{
    Pool *pool = closure->pool;
    Term *start = closure->start;
    if (!is_known(closure->block, start))
        return NULL;
    bool risky = term_is_risky(closure->translator, start);
    if (is_constant(closure->translator, start) && !risky)
        return pool_printf(pool, "%s = %s", column,
                           term_sql(block_new(closure->translator, NULL), start));
    Formula *context = block_context(closure->block, start->summary.free, risky);
    if (is_extent(context) ||
        (context->summary.costly && closure->translator->tables > SEEDED_TABLES))
        return NULL;
    Variable *seed = variable_new(pool, "start", start->sort);
    Formula *equation = formula_compare(pool, COMPARE_EQUAL, term_variable(pool, seed), start);
    List *wanted = list_new(pool);
    list_add(wanted, seed);
    context = formula_and(pool, context, equation);
    if (closure->translator->spelling->seeds_joined) {
        const char *seeds = distinct_bindings_sql(closure->translator, context, wanted);
        return pool_printf(pool, "%s = %s.c1", column,
                           block_join(block, parenthesized(pool, seeds), "seeds")->alias);
    }
    const char *select = bindings_sql(closure->translator, NULL, context, wanted);
    return pool_printf(pool, "%s IN (SELECT seeds.c1 FROM %s seeds)", column,
                       parenthesized(pool, select));
}

/* The columns of the paths, as they come from the tables with these prefixes. */
static List *path_columns(const Closure *closure, const char *prefix, const char *source,
                          const char *target)
{
    List *columns = list_new(closure->pool);
    add_parameter_columns(closure, columns, prefix);
    list_add(columns, source);
    add_node_columns(closure, columns, target);
    return columns;
}

static const char *first_edges(const Closure *closure)
{
    Pool *pool = closure->pool;
    Block *block = block_new(closure->translator, NULL);
    const char *edge = pool_printf(pool, "%s.", block_join(block, closure->edges, "e")->alias);
    const char *source = pool_printf(pool, "%ssource", edge);
    const char *value = value_column(closure, source, closure->start->sort);
    if (closure->mixed)
        block_require(block, NULL,
                      pool_printf(pool, "%s_sort = %d", source, closure->start->sort->index));
    const char *seed = seed_sql(closure, block, value);
    if (seed)
        block_require(block, NULL, seed);
    if (closure->grounded)
        block_require(block, NULL,
                      pool_printf(pool, "NOT EXISTS (SELECT 1 FROM %s g WHERE g.node = %s)",
                                  closure->grounded, value));
    List *columns = path_columns(closure, edge, value, pool_printf(pool, "%starget", edge));
    return block_select(block, join_strings(pool, columns, ", "));
}

static const char *further_edges(const Closure *closure)
{
    Pool *pool = closure->pool;
    Block *block = block_new(closure->translator, NULL);
    const char *path = pool_printf(pool, "%s.", block_join(block, SELF, "p")->alias);
    Join *join = block_join(block, closure->edges, "e");
    block->in_order = true;
    const char *edge = pool_printf(pool, "%s.", join->alias);

    List *ends = list_new(pool);
    List *starts = list_new(pool);
    add_parameter_columns(closure, ends, path);
    add_node_columns(closure, ends, pool_printf(pool, "%starget", path));
    add_parameter_columns(closure, starts, edge);
    add_node_columns(closure, starts, pool_printf(pool, "%ssource", edge));
    for (int i = 0; i < list_count(ends); i++)
        block_require(
            block, join,
            pool_printf(pool, "%s = %s", (char *)list_at(starts, i), (char *)list_at(ends, i)));

    List *columns = path_columns(closure, path, pool_printf(pool, "%ssource", path),
                                 pool_printf(pool, "%starget", edge));
    return block_select(block, join_strings(pool, columns, ", "));
}

static const char *define_paths(const Closure *closure)
{
    const char *first = first_edges(closure);
    const char *select = pool_printf(closure->pool, "%s\nUNION\n%s", first, further_edges(closure));
    return define(closure, "paths", path_columns(closure, "", "source", "target"), "", select);
}

static void join_paths(const Closure *closure)
{
    Pool *pool = closure->pool;
    List *columns = list_new(pool);
    List *terms = list_new(pool);
    add_parameter_columns(closure, columns, "");
    EACH(Variable, parameter, closure->parameters)
        list_add(terms, term_variable(pool, parameter));
    list_add(columns, "source");
    list_add(terms, closure->start);
    list_add(columns, value_column(closure, "target", closure->finish->sort));
    list_add(terms, closure->finish);
    if (closure->mixed) {
        Sig *integers = closure->translator->target->layout->model->integers;
        list_add(columns, "target_sort");
        list_add(terms, term_number(pool, integers, closure->finish->sort->index));
    }
    join_terms(closure->block, closure->paths, "p", columns, terms);
}

/* Leaves `paths` NULL if there can be none. */
static void define_tables(Closure *closure)
{
    Translator *translator = closure->translator;
    bool forest = false;
    if (translator->target->bulk && term_same(closure->start, closure->finish)) {
        closure->backward = !is_forest(closure, false);
        forest = is_forest(closure, closure->backward);
    }

    /* The tables see no outer alias, so they number their own, and equal ones have equal text. */
    int aliases = translator->aliases;
    List *definitions = translator->definitions;
    translator->aliases = 0;
    if (translator->spelling->closures_apart)
        translator->definitions = list_new(closure->pool);
    closure->edges = define_edges(closure);
    if (closure->edges) {
        closure->grounded = forest ? define_grounded(closure) : NULL;
        closure->paths = define_paths(closure);
    }
    if (closure->paths && translator->definitions != definitions) {
        const char *select = pool_printf(closure->pool, "SELECT * FROM %s", closure->paths);
        closure->paths = parenthesized(closure->pool, with_definitions(translator, select));
    }
    translator->aliases = aliases;
    translator->definitions = definitions;
}

void join_closure(Block *block, Formula *reach)
{
    Translator *translator = block->translator;
    Pool *pool = block->pool;
    bool backward = narrowness(block, reach->terms[1]) > narrowness(block, reach->terms[0]);
    Closure closure = {.block = block,
                       .translator = translator,
                       .pool = pool,
                       .reach = reach,
                       .backward = backward,
                       .start = reach->terms[backward ? 1 : 0],
                       .finish = reach->terms[backward ? 0 : 1],
                       .parameters = list_new(pool)};
    survey(&closure);
    define_tables(&closure);
    if (closure.paths) {
        join_paths(&closure);
        return;
    }
    List *unknown = list_new(pool);
    EACH(Variable, variable, reach->summary.free)
        if (!block_value(block, variable))
            list_add(unknown, variable);
    join_formula(block, formula_constant(pool, false), unknown);
}

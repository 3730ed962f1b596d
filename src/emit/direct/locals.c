/* Local relations in SQL: arguments that are arrays or JSON, and atoms that are yet to be made.
 * Formulas are rewritten to read such a table as seldom as they can. */
#include "emit/direct/builder.h"
#include "emit/sql/translator.h"
#include "normal/match.h"
#include "normal/rewrite.h"

/* ALCHEMY_UNMADE and ALCHEMY_GROUP_SHIFT of <alchemy/direct.h>. */
#define UNMADE (INT64_C(1) << 62)
#define GROUP_SHIFT 40

/* ---- As tables ---- */

const Input *input_of(const Builder *b, const Part *part)
{
    EACH(Input, input, b->form->inputs)
        if (input->part == part)
            return input;
    return NULL;
}

/* The runtime sends no tuple twice, but a public caller may. */
static const char *arrays_table(const Builder *b, const Input *input)
{
    List *arrays = list_new(b->pool), *columns = list_new(b->pool);
    for (int i = 0; i < input->part->shape.arity; i++) {
        list_add(arrays, quoted_name(b, input->columns[i]));
        list_add(columns, pool_printf(b->pool, "c%d", i + 1));
    }
    return pool_printf(b->pool, "(SELECT %s* FROM unnest(%s) AS given(%s))",
                       b->body->caller == CALLER_PUBLIC ? "DISTINCT " : "",
                       join_strings(b->pool, arrays, ", "), join_strings(b->pool, columns, ", "));
}

static const char *json_table(const Builder *b, const Input *input)
{
    Pool *pool = b->pool;
    const Shape *shape = &input->part->shape;
    List *values = list_new(pool), *columns = list_new(pool);
    for (int i = 0; i < shape->arity; i++) {
        bool text = shape->columns[i]->kind == SIG_STRING;
        const char *path = shape->arity > 1 ? pool_printf(pool, "$[%d]", i) : "$";
        const char *value =
            pool_printf(pool, text ? "CAST(given.c%d AS BINARY)" : "given.c%d", i + 1);
        if (b->dialect == DIALECT_SQLITE)
            value =
                shape->arity > 1 ? pool_printf(pool, "json_extract(value, '%s')", path) : "value";
        list_add(values, pool_printf(pool, "%s AS c%d", value, i + 1));
        list_add(columns, pool_printf(pool, "c%d %s PATH '%s'", i + 1,
                                      text ? "LONGTEXT CHARACTER SET utf8mb4" : "BIGINT", path));
    }
    const char *json = slot_sql(b, input->slot), *list = join_strings(pool, values, ", ");
    if (b->dialect == DIALECT_SQLITE)
        return subquery(b, pool_printf(pool, "SELECT %s\nFROM json_each(%s)", list, json));
    /* Without DISTINCT, MariaDB merges it into the query, and then confuses two such tables. */
    return subquery(
        b, pool_printf(pool, "SELECT DISTINCT %s\nFROM JSON_TABLE(%s, '$[*]' COLUMNS (%s)) given",
                       list, json, join_strings(pool, columns, ", ")));
}

const char *first_unmade(const Builder *b, const DirectStep *create)
{
    const Outlet *group = list_at(b->form->outlets, form_outlet(b->form, create));
    return sql_number(b->pool, UNMADE + ((int64_t)group->index << GROUP_SHIFT));
}

/* Each binding with an id that nothing stored has. In a report, the ids follow the order in which
 * the atoms are made, so that the runtime can replace them. */
static const char *unmade_table(Builder *b, const DirectStep *create)
{
    Pool *pool = b->pool;
    const Rows *rows = list_at(create->rows, 0);
    Formula *formula = rows->formula;
    if (!b->in_report && list_count(create->atoms->bindings) > 0)
        formula = ((Selection *)list_at(create->atoms->bindings, 0))->formula;
    List *columns = list_new(pool);
    for (int i = 1; i <= list_count(rows->variables); i++)
        list_add(columns, pool_printf(pool, "binding.c%d", i));
    const char *order = list_count(columns) > 0 ? join_strings(pool, columns, ", ") : "binding.c1";
    list_add(columns, pool_printf(pool, "%s - 1 + ROW_NUMBER() OVER (ORDER BY %s) AS c%d",
                                  first_unmade(b, create), order, list_count(columns) + 1));
    return subquery(b, pool_printf(pool, "SELECT %s\nFROM %s binding", sql_list(b, columns),
                                   subquery(b, select_of(b, rows->variables, formula))));
}

const char *local_table(void *data, const Part *part, View view)
{
    Builder *b = data;
    (void)view;
    if (part->relation->kind != RELATION_LOCAL)
        return NULL;
    const Input *input = part == b->form->kept.part ? &b->form->kept : input_of(b, part);
    if (input)
        return b->dialect == DIALECT_POSTGRES ? arrays_table(b, input) : json_table(b, input);
    EACH(DirectStep, step, b->direct->steps)
        if (step->kind == DIRECT_CREATE && step->atoms->relation == part->relation)
            return unmade_table(b, step);
    return NULL;
}

/* MariaDB cuts a long array short, and only warns. */
void add_kept_set(Builder *b)
{
    static const char *const gathered[DIALECT_COUNT] = {
        [DIALECT_SQLITE] = "json_group_array($)",
        [DIALECT_POSTGRES] = "COALESCE(array_agg($), '{}')",
        [DIALECT_MYSQL] = "CASE COUNT(*) WHEN 0 THEN '[]'\n"
                          "    WHEN JSON_LENGTH(JSON_ARRAYAGG($)) THEN JSON_ARRAYAGG($) END"};
    Pool *pool = b->pool;
    const KeptSet *set = b->direct->kept;
    CallSlot *slot = b->form->kept.slot;
    SqlRows rows = rows_of_formula(b, &(List){(void *[]){set->variable}, 1}, set->formula);
    const char *atom = list_at(rows.values, 0);
    const char *select =
        pool_printf(pool, "SELECT %s%s", spell(pool, gathered[b->dialect], atom, atom), rows.from);
    list_add(add_instruction(b, DO_ASSIGN, subquery(b, select))->targets, slot);
    if (b->dialect != DIALECT_MYSQL)
        return;
    List *outer = open_if(b, DO_IF, pool_printf(pool, "%s IS NULL", slot_sql(b, slot)), 0);
    add_failure(b, FAILURE_UNDECIDED, 0, "a set is too large to keep");
    b->out = outer;
}

/* ---- Without tables ---- */

typedef struct {
    Rewriter rewriter;
    const Builder *builder;
    List *known; /* Formula: tuples of functional arguments that hold here */
} Inlining;

const char *size_sql(const Builder *b, const Input *input)
{
    static const char *const sizes[DIALECT_COUNT] = {[DIALECT_SQLITE] = "json_array_length(%s)",
                                                     [DIALECT_POSTGRES] = "cardinality(%s)",
                                                     [DIALECT_MYSQL] = "JSON_LENGTH(%s)"};
    bool postgres = b->dialect == DIALECT_POSTGRES;
    if (input->kind != INPUT_TUPLES)
        return pool_printf(b->pool, postgres ? "num_nonnulls(%s)" : "(%s IS NOT NULL)",
                           slot_sql(b, input->slot));
    return pool_printf(b->pool, sizes[b->dialect],
                       postgres ? quoted_name(b, input->columns[0]) : slot_sql(b, input->slot));
}

static Term *argument_term(Pool *pool, const char *name, Sig *sort, int number)
{
    Variable *variable = variable_new(pool, name, sort);
    variable->argument = number;
    return term_variable(pool, variable);
}

static Term *size_term(const Builder *b, const Input *input)
{
    return argument_term(b->pool, "size", b->layout->model->integers,
                         list_count(b->form->slots) + list_find(b->form->inputs, input));
}

static Formula *has_tuples(const Builder *b, const Input *input)
{
    return formula_compare(b->pool, COMPARE_LESS,
                           term_number(b->pool, b->layout->model->integers, 0),
                           size_term(b, input));
}

const Input *input_ranged_by(const Builder *b, const Formula *member, const List *variables)
{
    if (member->kind != FORMULA_MEMBER || member->negated)
        return NULL;
    List *open = list_copy(b->pool, variables);
    for (int i = 0; i < member->term_count; i++)
        if (!g_ptr_array_remove(open, term_as_variable(member->terms[i])))
            return NULL;
    return list_count(open) == 0 ? input_of(b, member->part) : NULL;
}

static bool same_key(const Formula *a, const Formula *b)
{
    for (int i = 0; a->part == b->part && i < a->term_count - 1; i++)
        if (!term_same(a->terms[i], b->terms[i]))
            return false;
    return a->part == b->part;
}

const Input *input_keyed_by(const Builder *b, const DirectStep *test)
{
    const Formula *formula = test->formula;
    if (test->kind != DIRECT_TEST || test->failure != FAILURE_INVALID ||
        formula->kind != FORMULA_EXISTS || formula->negated || formula->body->kind != FORMULA_AND ||
        list_count(formula->body->items) != 3)
        return NULL;
    List *members = list_new(b->pool);
    const Formula *differ = NULL;
    EACH(Formula, item, formula->body->items) {
        if (item->kind == FORMULA_MEMBER && !item->negated)
            list_add(members, item);
        else if (item->kind == FORMULA_COMPARE && item->comparison == COMPARE_UNEQUAL)
            differ = item;
    }
    if (!differ || list_count(members) != 2)
        return NULL;
    const Formula *first = list_at(members, 0), *second = list_at(members, 1);
    Variable *one = term_as_variable(first->terms[first->term_count - 1]);
    Variable *other = term_as_variable(second->terms[second->term_count - 1]);
    List *variables = list_copy(b->pool, formula->variables);
    bool compared =
        one && other &&
        (term_as_variable(differ->terms[0]) == one ? term_as_variable(differ->terms[1]) == other
                                                   : term_as_variable(differ->terms[0]) == other &&
                                                         term_as_variable(differ->terms[1]) == one);
    return compared && same_key(first, second) && g_ptr_array_remove(variables, other)
               ? input_ranged_by(b, first, variables)
               : NULL;
}

static Formula *inline_member(const Inlining *inlining, Formula *member)
{
    const Builder *b = inlining->builder;
    const Input *input = input_of(b, member->part);
    Term *last = member->terms[member->term_count - 1];
    Formula *holds = NULL;
    if (input && input->kind == INPUT_OPTIONAL)
        holds = formula_and(b->pool, has_tuples(b, input),
                            formula_compare(b->pool, COMPARE_EQUAL, last,
                                            argument_term(b->pool, input->slot->name,
                                                          input->slot->sort, input->slot->index)));
    EACH(Formula, known, holds ? NULL : inlining->known)
        if (same_key(known, member))
            holds =
                formula_compare(b->pool, COMPARE_EQUAL, last, known->terms[known->term_count - 1]);
    if (!holds)
        return member;
    return member->negated ? formula_not(b->pool, holds) : holds;
}

static bool is_functional_tuple(const Builder *b, const Formula *formula)
{
    return formula->kind == FORMULA_MEMBER && !formula->negated &&
           list_has(b->functional, formula->part);
}

/* Takes the quantifiers off those conjuncts that name a tuple of a functional argument. */
static void open_conjuncts(const Builder *b, Formula *formula, List *variables, List *conjuncts)
{
    List *items = formula_conjuncts(b->pool, formula);
    EACH(Formula, item, items) {
        bool opens = false;
        List *inner = item->kind == FORMULA_EXISTS && !item->negated
                          ? formula_conjuncts(b->pool, item->body)
                          : NULL;
        EACH(Formula, each, inner)
            opens |= is_functional_tuple(b, each);
        if (opens)
            open_conjuncts(b, formula_open(b->pool, item, variables), variables, conjuncts);
        else
            list_add(conjuncts, item);
    }
}

static Formula *inline_formula(Rewriter *rewriter, Formula *formula);

/* Leaves the conjunction's tuples known, and adds the variables that it opens. */
static Formula *inline_conjunction(Inlining *inlining, Formula *formula, List *variables)
{
    const Builder *b = inlining->builder;
    List *conjuncts = list_new(b->pool), *items = list_new(b->pool);
    open_conjuncts(b, formula, variables, conjuncts);
    EACH(Formula, conjunct, conjuncts) {
        if (!is_functional_tuple(b, conjunct))
            continue;
        Formula *inlined = inline_member(inlining, conjunct);
        list_add(items, inlined);
        if (inlined == conjunct)
            list_add(inlining->known, conjunct);
    }
    EACH(Formula, conjunct, conjuncts)
        if (!is_functional_tuple(b, conjunct))
            list_add(items, inline_formula(&inlining->rewriter, conjunct));
    return formula_join(b->pool, FORMULA_AND, items);
}

static Formula *inline_formula(Rewriter *rewriter, Formula *formula)
{
    Inlining *inlining = (Inlining *)rewriter;
    const Builder *b = inlining->builder;
    const Input *input = formula->kind == FORMULA_EXISTS
                             ? input_ranged_by(b, formula->body, formula->variables)
                             : NULL;
    if (input)
        return formula->negated ? formula_not(b->pool, has_tuples(b, input)) : has_tuples(b, input);
    if (formula->kind == FORMULA_AND) {
        int known = list_count(inlining->known);
        List *variables = list_new(b->pool);
        formula = inline_conjunction(inlining, formula, variables);
        g_ptr_array_set_size(inlining->known, known);
        return formula_exists(b->pool, variables, formula);
    }
    formula = rewrite_children(rewriter, formula);
    return formula->kind == FORMULA_MEMBER ? inline_member(inlining, formula) : formula;
}

static Term *inline_term(Rewriter *rewriter, Term *term)
{
    const Builder *b = ((Inlining *)rewriter)->builder;
    bool counts = term->kind == TERM_SUM && term->a->kind == TERM_NUMBER && term->a->number == 1;
    const Input *input = counts && b->body->caller != CALLER_PUBLIC
                             ? input_ranged_by(b, term->body, term->variables)
                             : NULL;
    return input ? size_term(b, input) : rewrite_operands(rewriter, term);
}

static Inlining inlining_for(const Builder *b)
{
    return (Inlining){{b->pool, inline_formula, inline_term}, b, list_new(b->pool)};
}

Formula *formula_with_arguments(const Builder *b, Formula *formula)
{
    Inlining inlining = inlining_for(b);
    return inline_formula(&inlining.rewriter, formula_apart(b->pool, formula));
}

Term *term_with_arguments(const Builder *b, Term *term)
{
    Inlining inlining = inlining_for(b);
    return inline_term(&inlining.rewriter, term_apart(b->pool, term));
}

Rows rows_with_arguments(const Builder *b, const Rows *rows)
{
    Inlining inlining = inlining_for(b);
    Rows inlined = {.variables = list_copy(b->pool, rows->variables)};
    inlined.formula =
        inline_conjunction(&inlining, formula_apart(b->pool, rows->formula), inlined.variables);
    for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
        inlined.terms[i] = inline_term(&inlining.rewriter, term_apart(b->pool, rows->terms[i]));
    return inlined;
}

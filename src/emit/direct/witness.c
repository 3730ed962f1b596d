#include "emit/direct/witness.h"

#include "base/text.h"
#include "normal/rewrite.h"

enum {
    MOST_TUPLES = 4
};

typedef struct {
    Builder *b;
    const DirectStep *test;
    List *variables; /* Variable: those that the query binds */
    List *values;    /* Sql: of each of them */
    List *tuples;    /* Sql */
} Witness;

static Sql *json_value(const Builder *b, Sql *value, bool is_text)
{
    const char *form = is_text ? b->dialect->sets->text : b->dialect->sets->number;
    return form && value->kind != SQL_NULL && (is_text || value->kind != SQL_COLUMN)
               ? SQL_FORM_OF(b->pool, form, value)
               : value;
}

/* NULL if the test does not have it at hand. A new atom has no id that would last. */
static Sql *shown_value(const Witness *w, Term *term)
{
    const Variable *whole = term_as_variable(term);
    if (list_has(w->variables, whole))
        return list_at(w->values, list_find(w->variables, whole));
    if (whole && whole->fresh)
        return sql_null(w->b->pool);
    EACH(Variable, variable, term->summary.free) {
        bool is_argument = variable->argument >= 0 && !txn_definition(w->b->txn, variable);
        if (!list_has(w->test->formula->summary.free, variable) &&
            (!is_argument || term->summary.fallible))
            return NULL;
    }
    return term->summary.costly ? NULL : value_of(w->b, term);
}

/* An id does not say its signature, so a relation with several kinds of tuples has them in its
 * name. */
static const char *shown_name(Pool *pool, const char *sign, const Part *part)
{
    List *sorts = list_new(pool);
    for (int i = 0; list_count(part->relation->parts) > 1 && i < part->shape.arity; i++)
        list_add(sorts, part->shape.columns[i]->name);
    return pool_printf(pool, "%s%s%s%s", sign, part->relation->name, list_count(sorts) ? ":" : "",
                       join_strings(pool, sorts, ":"));
}

static void add_tuple(const Witness *w, const char *sign, const Part *part, Term *const *terms)
{
    Pool *pool = w->b->pool;
    const Relation *relation = part->relation;
    bool says_it_exists = relation->kind == RELATION_EXTENT && relation->owner->kind == SIG_ATOMS;
    if (relation->kind == RELATION_LOCAL || relation->kind == RELATION_DERIVED || says_it_exists ||
        list_count(w->tuples) == MOST_TUPLES)
        return;
    List *items =
        LIST_OF(pool, json_value(w->b, sql_string(pool, shown_name(pool, sign, part)), true));
    for (int i = 0; i < part->shape.arity; i++) {
        Sql *value = shown_value(w, terms[i]);
        if (!value)
            return;
        list_add(items, json_value(w->b, value, terms[i]->sort->kind == SIG_STRING));
    }
    Sql *tuple = sql_form(pool, w->b->dialect->sets->tuple, items);
    EACH(Sql, known, w->tuples)
        if (sql_same(known, tuple))
            return;
    list_add(w->tuples, tuple);
}

/* ---- Which tuples ---- */

static void add_members(const Witness *w, const List *conjuncts)
{
    EACH(Formula, member, conjuncts)
        if (member->kind == FORMULA_MEMBER)
            add_tuple(w, member->negated ? "!" : "", member->part, member->terms);
}

static void note_part(const Formula *member, G_GNUC_UNUSED Polarity polarity, void *parts)
{
    list_add_new(parts, member->part);
}

/* Part: those that the test's clause speaks of. */
static List *parts_of_clause(const Witness *w)
{
    List *parts = list_new(w->b->pool);
    const List *lists[] = {w->b->form->direct->action->rules, w->b->form->program->rules};
    for (size_t i = 0; i < G_N_ELEMENTS(lists); i++)
        EACH(Rule, rule, lists[i])
            if (rule->clause == w->test->clause)
                formula_visit(rule->violation, POLARITY_BOTH, note_part, parts);
    return parts;
}

static void add_changes(const Witness *w)
{
    const List *parts = parts_of_clause(w);
    EACH(Change, change, w->b->form->direct->changes)
        if (list_has(parts, change->part) && rows_are_scalar(&change->rows) &&
            formula_is(change->rows.formula, true))
            add_tuple(w, change->insert ? "+" : "-", change->part, change->rows.terms);
}

/* The variable of a field that may be empty does not tell. */
static void add_fields(const Witness *w)
{
    EACH(Variable, variable, w->test->formula->summary.free) {
        const DirectStep *read = txn_definition(w->b->txn, variable);
        if (!read || read->kind != DIRECT_FIELD || !read->part->relation->required ||
            !row_is_sure(w->b->txn, read->term))
            continue;
        Witness row = *w;
        row.variables = read->term->summary.free;
        row.values = LIST_OF(w->b->pool, value_of(w->b, read->term));
        add_tuple(&row, "", read->part,
                  (Term *[]){read->term, term_variable(w->b->pool, variable)});
    }
}

/* ---- The query ---- */

static void open_conjuncts(Pool *pool, Formula *formula, List *variables, List *conjuncts)
{
    const List *items = formula_conjuncts(pool, formula);
    EACH(Formula, item, items) {
        if (item->kind == FORMULA_EXISTS && !item->negated)
            open_conjuncts(pool, formula_open(pool, item, variables), variables, conjuncts);
        else
            list_add(conjuncts, item);
    }
}

/* A SELECT of the formula's bindings, or NULL if it has none or SQL cannot give them. */
static Sql *select_bindings(Witness *w, Formula *formula, List *conjuncts)
{
    Builder *b = w->b;
    List *variables = list_new(b->pool), *opened = list_new(b->pool);
    open_conjuncts(b->pool, formula_apart(b->pool, formula), variables, opened);
    list_add_all(conjuncts, opened);
    if (list_count(variables) == 0 || b->target.fault)
        return NULL;
    Sql *select = select_of(b, variables, formula_join(b->pool, FORMULA_AND, opened));
    if (g_steal_pointer(&b->target.fault))
        return NULL;
    w->variables = variables;
    w->values = select->columns;
    return select;
}

const CallSlot *open_if_witnessed(Builder *b, const DirectStep *test, Formula *formula)
{
    Pool *pool = b->pool;
    Witness w = {.b = b, .test = test, .tuples = list_new(pool)};
    List *conjuncts = list_new(pool);
    Sql *select = select_bindings(&w, formula, conjuncts);
    add_members(&w, conjuncts);
    add_changes(&w);
    if (list_count(w.tuples) == 0)
        add_fields(&w);
    if (!select || list_count(w.tuples) == 0)
        open_if_formula(b, formula);
    if (list_count(w.tuples) == 0)
        return NULL;

    if (!b->tuples) {
        b->tuples = add_temporary(b, b->layout->model->strings);
        b->tuples->name = "alchemy_tuples";
    }
    Sql *json = sql_form(pool, b->dialect->sets->tuple, w.tuples);
    if (select) {
        select->columns = LIST_OF(pool, json);
        select->limit = sql_number(pool, 1);
    }
    add_assignment(b, b->tuples, select ? select : json);
    if (select)
        open_if(b, DO_IF, sql_not(pool, sql_is_null(pool, slot_sql(b, b->tuples))), 0);
    return b->tuples;
}

/* From changes to relations to writes of tables and columns. */
#include "normal/lower.h"
#include "normal/match.h"
#include "normal/rewrite.h"
#include "plan/direct/sketch.h"

static bool is_conjunct_of_new_atom(const Formula *conjunct, const Term *atom)
{
    return conjunct->kind == FORMULA_MEMBER && !conjunct->negated &&
           conjunct->part->relation->fresh &&
           term_same(conjunct->terms[conjunct->term_count - 1], atom);
}

/* The request that the first column of a change is a new atom of, or NULL. If the atom is one of
 * several, `binding` is set to the conjunct that says which. */
static const NewAtoms *maker_of(const Sketch *s, const Change *change, Formula **binding)
{
    const Term *atom = change->rows.terms[0];
    List *conjuncts = formula_conjuncts(s->pool, change->rows.formula);
    *binding = NULL;
    EACH(Formula, conjunct, conjuncts)
        if (is_conjunct_of_new_atom(conjunct, atom))
            *binding = conjunct;
    EACH(NewAtoms, atoms, s->new_atoms)
        if (atoms->scalar ? atoms->scalar == term_as_variable(atom)
                          : *binding && (*binding)->part->relation == atoms->relation)
            return atoms;
    return NULL;
}

/* The formula of a change to a new atom, over the variables that the atom is made for. */
static Rows for_binding(Sketch *s, const Change *change, const Formula *binding,
                        const List *variables)
{
    Rows rows = change->rows;
    List *conjuncts = formula_conjuncts(s->pool, rows.formula);
    g_ptr_array_remove(conjuncts, (void *)binding);
    for (int i = 0; binding && i < list_count(variables); i++)
        list_add(conjuncts, formula_compare(s->pool, COMPARE_EQUAL, binding->terms[i],
                                            term_variable(s->pool, list_at(variables, i))));
    rows.formula = formula_join(s->pool, FORMULA_AND, conjuncts);
    return rows;
}

bool is_of_new_atom(const Sketch *s, const Change *change)
{
    Formula *binding;
    return maker_of(s, change, &binding) != NULL;
}

Formula *given_to_new(Sketch *s, const DirectStep *create, const Part *part, Term *const *value)
{
    const Rows *made = list_at(create->rows, 0);
    Formula *has = formula_constant(s->pool, false);
    EACH(Forced, forced, s->forced) {
        Formula *binding;
        if (forced->change.part != part || !forced->change.insert ||
            maker_of(s, &forced->change, &binding) != create->atoms)
            continue;
        Rows rows = for_binding(s, &forced->change, binding, made->variables);
        rows.terms[0] = rows.terms[1];
        has = formula_or(s->pool, has, among_rows(s->pool, &rows, part->shape.arity - 1, value));
    }
    return has;
}

void add_column(Sketch *s, DirectStep *create, Part *part)
{
    Formula *made = ((const Rows *)list_at(create->rows, 0))->formula;
    Pool *pool = s->pool;
    Term *value = term_variable(
        pool, variable_new(pool, part->relation->label, part->shape.columns[1]->sort));
    Formula *has = with_values_read(s, given_to_new(s, create, part, &value));
    int facts = list_count(s->facts);
    list_add_all(s->facts, formula_conjuncts(pool, made));

    has = simplified(s, has);
    List own = {.pdata = (void *[]){value->variable}, .len = 1};
    ColumnValue *column = POOL_NEW(pool, ColumnValue);
    *column = (ColumnValue){part, NULL, simplified(s, formula_exists(pool, &own, has))};
    g_ptr_array_set_size(s->facts, facts);
    List *conjuncts = formula_conjuncts(pool, has);
    EACH(Formula, conjunct, conjuncts)
        for (int side = 0; side < 2 && conjunct->kind == FORMULA_COMPARE; side++)
            if (conjunct->comparison == COMPARE_EQUAL && term_same(conjunct->terms[side], value) &&
                !list_has(conjunct->terms[!side]->summary.free, value->variable))
                column->value = conjunct->terms[!side];
    /* The tests have shown that there is at most one value, and for a `one` field, that there is.
     */
    if (!column->value)
        column->value = term_aggregate(pool, TERM_MIN, list_copy(pool, &own), has, NULL);
    if (part->relation->required && list_count(part->relation->parts) == 1 &&
        sig_within(create->atoms->sig, part->relation->owner))
        column->given = formula_constant(pool, true);
    if (!formula_is(has, false))
        list_add(create->columns, column);
}

static void add_create(Sketch *s, List *writes, const NewAtoms *atoms)
{
    Pool *pool = s->pool;
    if (list_count(atoms->bindings) > 1)
        give_up(s, "it makes atoms for values of several types; write an `all` for each type");
    const Selection *selection = list_count(atoms->bindings) ? list_at(atoms->bindings, 0) : NULL;
    Rows *rows = POOL_NEW(pool, Rows);
    *rows = (Rows){
        selection ? selection->variables : list_new(pool), formula_constant(pool, false), {0}};
    for (int i = 0; i < list_count(rows->variables); i++)
        rows->terms[i] = term_variable(pool, list_at(rows->variables, i));
    EACH(Forced, forced, s->forced) {
        Formula *binding;
        if (forced->change.part->relation != atoms->sig->extent ||
            maker_of(s, &forced->change, &binding) != atoms)
            continue;
        Rows made = for_binding(s, &forced->change, binding, rows->variables);
        rows->formula = formula_or(pool, rows->formula, among_rows(pool, &made, 0, NULL));
    }
    if (selection)
        rows->formula = formula_and(pool, selection->formula, rows->formula);
    rows->formula = with_values_read(s, rows->formula);
    if (formula_is(rows->formula, false))
        return;
    DirectStep *create = step_new(pool, DIRECT_CREATE);
    create->part = list_at(atoms->sig->extent->parts, 0);
    create->atoms = atoms;
    create->rows = list_new(pool);
    create->columns = list_new(pool);
    list_add(create->rows, rows);
    EACH(Part, part, s->model->parts)
        if (layout_place(s->layout, part)->kind == STORED_AS_COLUMN && is_changed(s, part, true))
            add_column(s, create, part);
    add_mark_columns(s, create);
    add_backlink_columns(s, create);
    list_add(writes, create);
}

void add_write(Sketch *s, List *writes, DirectKind kind, Part *part, const Rows *rows)
{
    int arity = kind == DIRECT_CLEAR ? 1 : part->shape.arity;
    List *all = rows_with_values_read(s, rows, arity);
    if (list_count(all) == 0)
        return;
    EACH(DirectStep, write, writes) {
        if (write->kind == kind && write->part == part) {
            list_add_all(write->rows, all);
            return;
        }
    }
    DirectStep *write = step_new(s->pool, kind);
    write->part = part;
    write->rows = all;
    list_add(writes, write);
}

static bool loses_rows(const Sketch *s, const Table *table)
{
    return table->sig && is_changed(s, list_at(table->sig->extent->parts, 0), false);
}

/* Whether foreign keys lead from one table to the other, through tables that lose rows. */
static bool leads_to(const Sketch *s, const Table *from, const Table *to, List *seen)
{
    if (!loses_rows(s, from) || !list_add_new(seen, from))
        return false;
    EACH(ForeignKey, key, from->foreign_keys)
        if (leads_to(s, key->target, to, seen))
            return true;
    return from == to;
}

bool is_untied(const Sketch *s, const Part *part)
{
    const Placement *place = layout_place(s->layout, part);
    if (place->kind != STORED_AS_COLUMN || !part->shape.columns[1]->extent)
        return false;
    const Table *target = layout_table(s->layout, part->shape.columns[1]);
    return target != place->table && leads_to(s, target, place->table, list_new(s->pool));
}

/* A column is cleared unless it gets another value, or its row can simply go. */
static void add_clearing(Sketch *s, List *writes, const Change *change)
{
    Pool *pool = s->pool;
    const Relation *field = change->part->relation;
    bool untied = is_untied(s, change->part);
    if (field->required && list_count(field->parts) == 1 && field->owner->kind == SIG_ATOMS &&
        !untied)
        return;
    Rows rows = change->rows;
    Term *other[] = {rows.terms[0],
                     term_variable(pool, variable_new(pool, "value", rows.terms[1]->sort))};
    List value = {.pdata = (void *[]){other[1]->variable}, .len = 1};
    Formula *replaced = formula_exists(pool, &value, among_changes(s, change->part, true, other));
    Formula *gone = among_changes(s, list_at(rows.terms[0]->sort->extent->parts, 0), false, other);
    rows.formula =
        formula_and(pool, rows.formula,
                    formula_not(pool, untied ? replaced : formula_or(pool, replaced, gone)));
    add_write(s, writes, DIRECT_CLEAR, change->part, &rows);
}

static void write_change(Sketch *s, List *writes, const Change *change)
{
    StorageKind storage = layout_place(s->layout, change->part)->kind;
    bool new_atom = change->insert && is_of_new_atom(s, change);
    if (storage == STORED_AS_ATOMS && change->insert && !new_atom)
        give_up(s,
                "it may ask for an atom to join %s; ask for a new one, or use a subset signature",
                change->part->relation->name);
    if (storage != STORED_AS_TABLE && new_atom)
        return;
    if (change->insert) {
        add_write(s, writes, storage == STORED_AS_TABLE ? DIRECT_INSERT : DIRECT_SET, change->part,
                  &change->rows);
    } else if (storage == STORED_AS_COLUMN) {
        add_clearing(s, writes, change);
    } else if (storage == STORED_AS_TABLE || !change->part->relation->owner->parent) {
        /* Deleting one tuple need not ask first whether it is there. */
        Rows rows =
            list_count(change->rows.variables) > 0 ? change->rows : without_own_test(s, change);
        add_write(s, writes, DIRECT_DELETE, change->part, &rows);
    }
}

List *writes_of_changes(Sketch *s)
{
    List *writes = list_new(s->pool);
    EACH(NewAtoms, atoms, s->new_atoms)
        add_create(s, writes, atoms);
    EACH(Forced, forced, s->forced)
        write_change(s, writes, &forced->change);
    add_tally_writes(s, writes);
    add_mark_writes(s, writes);
    add_backlink_writes(s, writes);
    return writes;
}

const Change *direct_sole_change(const Direct *direct, const Layout *layout,
                                 const DirectStep *write)
{
    bool inserts = write->kind == DIRECT_INSERT;
    if ((!inserts && write->kind != DIRECT_DELETE) || list_count(write->rows) != 1 ||
        layout_place(layout, write->part)->kind != STORED_AS_TABLE)
        return NULL;
    const Rows *rows = list_at(write->rows, 0);
    for (int i = 0; i < write->part->shape.arity; i++)
        if (list_count(rows->variables) > 0 || rows->terms[i]->summary.costly)
            return NULL;
    const Change *found = NULL;
    EACH(Change, change, direct->changes) {
        if (change->part != write->part || change->insert != inserts)
            continue;
        if (found)
            return NULL;
        found = change;
    }
    return found;
}

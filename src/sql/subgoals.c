/* Memberships as joins, and formulas as conditions.
 *
 * No variable is ever NULL in a row that passes its block, and every condition on a column that
 * may be NULL stands beside one that rules NULL out, or else where NULL counts as false. */
#include "sql/translator.h"

/* ---- Joins ---- */

/* What one column must equal. It is worked out before the column's table is joined. */
typedef struct {
    Term *term;
    Sql *sql;     /* NULL if the term is a variable without a value */
    Sql *guarded; /* NULL unless it is risky */
} Operand;

static Operand operand_of(Block *block, Term *term)
{
    Operand operand = {.term = term};
    if (term->kind == TERM_VARIABLE && !block_value(block, term->variable))
        return operand;
    operand.sql = term_sql(block, term);
    if (term_is_risky(block->translator, term) || block_risks(block, term->summary.free))
        operand.guarded = block_guarded(block, operand.sql);
    return operand;
}

/* Makes the column equal the operand. Returns the binding, if that gave a variable its value. */
static Binding *match(Block *block, Sql *join, Sql *column, Operand operand)
{
    Pool *pool = block->pool;
    if (operand.guarded) {
        list_add(block->risky, sql_equal(pool, column, operand.sql));
        if (join)
            list_add(join->where, sql_equal(pool, column, operand.guarded));
        else
            block->risky_untested = true;
        return NULL;
    }
    Sql *value = operand.sql ? operand.sql : block_value(block, operand.term->variable);
    if (!value)
        return block_bind(block, operand.term->variable, column);
    if (!sql_same(column, value))
        block_require(block, join, sql_equal(pool, column, value));
    return NULL;
}

void join_terms(Block *block, Sql *table, const char *hint, const List *names, const List *terms)
{
    int count = list_count(terms);
    Operand *operands = POOL_ARRAY(block->pool, Operand, count + 1);
    for (int i = 0; i < count; i++)
        operands[i] = operand_of(block, list_at(terms, i));
    Sql *join = block_join(block, table, hint);
    for (int i = 0; i < count; i++) {
        Sql *column = sql_bare_column(block->pool, join->alias, list_at(names, i));
        match(block, join, column, operands[i]);
        if (!block->anchor)
            block->anchor = column;
    }
}

static void join_numbered(Block *block, Sql *table, const char *hint, const List *terms)
{
    List *columns = list_new(block->pool);
    for (int i = 1; i <= list_count(terms); i++)
        list_add(columns, pool_printf(block->pool, "c%d", i));
    join_terms(block, table, hint, columns, terms);
}

void join_select(Block *block, Sql *query, const List *variables)
{
    Pool *pool = block->pool;
    List *terms = list_new(pool);
    EACH(Variable, variable, variables)
        list_add(terms, term_variable(pool, variable));
    if (list_count(terms) == 0) /* then its one column holds 1 */
        list_add(terms, term_number(pool, block->translator->target->layout->model->integers, 1));
    join_numbered(block, query, "t", terms);
}

void join_formula(Block *block, Formula *formula, const List *wanted)
{
    Translator *translator = block->translator;
    /* A table cannot see the others of its own block. */
    bool correlated = translator->spelling->correlated_tables && list_count(block->bindings) == 0 &&
                      list_count(block->safe) == 0 && list_count(block->risky) == 0;
    List *variables = list_copy(block->pool, wanted);
    EACH(Variable, variable, formula->summary.free)
        if (!argument_sql(translator, variable) && !(correlated && block_value(block, variable)))
            list_add_new(variables, variable);
    Sql *select = correlated ? bindings_sql(translator, block->outer, formula, variables)
                             : bindings_sql(translator, NULL, block_lift(block, formula, variables),
                                            variables);
    join_select(block, select, variables);
}

static Sql *supplied_table(const Translator *translator, const Formula *member)
{
    const SqlTarget *target = translator->target;
    return target->relation ? target->relation(target->data, member->part, member->view) : NULL;
}

const Placement *stored_place(const Translator *translator, const Formula *member)
{
    if (member->part->relation->kind == RELATION_LOCAL || member->view > VIEW_AFTER ||
        supplied_table(translator, member))
        return NULL;
    return layout_place(translator->target->layout, member->part);
}

/* Tests a column that the block has already against a supplied set. False if it is no such case. */
static bool filter_by(Block *block, Sql *table, const Formula *member)
{
    Pool *pool = block->pool;
    const Variable *variable = member->term_count == 1 ? term_as_variable(member->terms[0]) : NULL;
    Sql *value = variable ? block_value(block, variable) : NULL;
    if (!block->translator->spelling->filters_by_in || !value || value->kind != SQL_COLUMN ||
        list_count(block->joins) == 0 || block_risks(block, member->summary.free))
        return false;
    Sql *select = sql_select(pool, LIST_OF(pool, sql_nth_column(pool, "given", 1)));
    sql_from(pool, select, table, "given");
    block_require(block, NULL, sql_in_query(pool, LIST_OF(pool, value), select));
    return true;
}

static void join_supplied(Block *block, const Formula *member)
{
    const char *name = member->part->relation->name;
    Sql *table = supplied_table(block->translator, member);
    if (!table) {
        block->translator->fault = pool_printf(block->pool, "'%s' is not a stored relation", name);
        table = sql_table(block->pool, name);
    }
    if (filter_by(block, table, member))
        return;
    List *terms = list_new(block->pool);
    for (int i = 0; i < member->term_count; i++)
        list_add(terms, member->terms[i]);
    join_numbered(block, table, name, terms);
}

Sql *tag_sql(Pool *pool, const Placement *place, const char *alias)
{
    List *tags = list_new(pool);
    EACH(Sig, sig, place->tags)
        list_add(tags, sql_string(pool, sig->name));
    return list_count(tags) > 0
               ? sql_in(pool, sql_column(pool, alias, place->table->tag->name), tags)
               : sql_bool(pool, false);
}

/* A membership of a top-level signature that a foreign key already promises. */
static bool is_implied(const Block *block, const Placement *place, const Term *term)
{
    if (place->kind != STORED_AS_ATOMS || place->tags || term->kind != TERM_VARIABLE)
        return false;
    const Binding *binding = block_binding(block, term->variable);
    return binding && binding->referenced;
}

/* Where a key's index holds a string's digest, only an equation of digests can use it. */
static void match_digest(Block *block, Sql *join, Sql *column, Operand operand)
{
    Pool *pool = block->pool;
    const SqlTarget *target = block->translator->target;
    const char *digest = dialect_of(target->dialect)->schema.index_digest;
    Sql *value = operand.sql ? operand.sql : block_value(block, operand.term->variable);
    if (!digest || target->bulk || operand.guarded || !value || sql_same(column, value))
        return;
    const char *format = dialect_sql(pool, digest, "$1");
    block_require(
        block, join,
        sql_equal(pool, SQL_FORM_OF(pool, format, column), SQL_FORM_OF(pool, format, value)));
}

static void match_column(Block *block, Sql *join, const char *alias, const Column *column,
                         Operand operand)
{
    Sql *sql = sql_column(block->pool, alias, column->name);
    if (column->kind == COLUMN_VALUE && !(join && operand.sql)) {
        Sql *present = sql_not(block->pool, sql_is_null(block->pool, sql));
        if (column->not_null || (column->derived && column->derived->subset))
            list_add(block->declared, present);
        else
            block_require(block, NULL, present);
    }
    if (column->digested)
        match_digest(block, join, sql, operand);
    Binding *binding = match(block, join, sql, operand);
    if (binding)
        binding->referenced = true;
    if (join && !block->anchor)
        block->anchor = sql;
}

static bool has_copies(const Block *block, const Formula *member)
{
    const SqlTarget *target = block->translator->target;
    return target->reads_copies && member->kind == FORMULA_MEMBER && !member->negated &&
           member->part->relation->kind == RELATION_SUBSET &&
           list_count(layout_place(target->layout, member->part)->table->derived) > 0;
}

/* Takes the field from the row of a subset signature, if one is at hand that has a copy. */
static bool match_copy(Block *block, const Formula *member, Operand *operands)
{
    const Layout *layout = block->translator->target->layout;
    bool may = block->translator->target->reads_copies && operands[0].sql && !operands[0].guarded;
    EACH(Derived, copy, may ? layout->derived : NULL) {
        const Placement *place = layout_place(layout, copy->part);
        const char *alias =
            copy->field == member->part ? block_row(block, place->table, operands[0].sql) : NULL;
        if (alias) {
            match_column(block, NULL, alias, place->columns[1], operands[1]);
            return true;
        }
    }
    return false;
}

/* All that a signature's table holds of one atom is read through one alias. */
static void join_member(Block *block, const Formula *member)
{
    const Placement *place = stored_place(block->translator, member);
    if (!place) {
        join_supplied(block, member);
        return;
    }
    if (is_implied(block, place, member->terms[0]))
        return;
    Operand operands[MAX_ARITY] = {0};
    for (int i = 0; i < member->term_count; i++)
        operands[i] = operand_of(block, member->terms[i]);
    if (match_copy(block, member, operands))
        return;

    const Table *table = place->table;
    bool of_atoms = place->kind != STORED_AS_TABLE || has_copies(block, member);
    Sql *owner = of_atoms && !operands[0].guarded ? operands[0].sql : NULL;
    const char *alias = owner ? block_row(block, table, owner) : NULL;
    Sql *join = NULL;
    if (!alias) {
        const char *hint = table->sig ? table->sig->name : member->part->relation->label;
        join = block_join(block, sql_table(block->pool, table->name), hint);
        alias = join->alias;
        if (of_atoms)
            block_note_row(block, table, sql_column(block->pool, alias, place->columns[0]->name),
                           alias);
        if (owner)
            block_note_row(block, table, owner, alias);
    }
    for (int i = join ? 0 : 1; i < member->term_count; i++)
        match_column(block, join, alias, place->columns[i], operands[i]);
    if (place->tags)
        block_require(block, NULL, tag_sql(block->pool, place, alias));
}

/* ---- Subgoals ---- */

static bool is_risky_here(const Block *block, const Formula *formula)
{
    return formula_is_risky(block->translator, formula) ||
           block_risks(block, formula->summary.free);
}

/* That a tuple is missing, as a LEFT JOIN that finds no row. NULL where NOT EXISTS is as good. */
static Sql *anti_join(Block *block, Formula *formula)
{
    Translator *translator = block->translator;
    if (!translator->target->bulk || !translator->spelling->outer_anti_joins || block->outer ||
        list_count(block->joins) == 0 || formula->kind != FORMULA_MEMBER ||
        is_risky_here(block, formula))
        return NULL;
    Block *inner = block_new(translator, block);
    join_member(inner, formula);
    if (list_count(inner->joins) == 0)
        return NULL;
    block_join_optionally(block, inner);
    return sql_is_null(block->pool, inner->anchor);
}

static void take_subgoal(Block *block, const Subgoal *subgoal)
{
    Formula *formula = subgoal->formula;
    switch (subgoal->kind) {
    case SUBGOAL_TEST: {
        Sql *condition = anti_join(block, formula);
        if (!condition)
            condition = condition_sql(block, formula);
        if (is_risky_here(block, formula)) {
            Sql *bound = infallible_bound(block, formula);
            if (bound)
                list_add(block->where, bound);
            list_add(block->risky, condition);
            block->risky_untested = true;
        } else {
            block_require(block, NULL, condition);
        }
        break;
    }
    case SUBGOAL_EQUATION: {
        bool risky = is_risky_here(block, formula);
        block_bind(block, subgoal->variable, term_sql(block, subgoal->value))->risky = risky;
        break;
    }
    case SUBGOAL_MEMBER:
        join_member(block, formula);
        break;
    case SUBGOAL_CLOSURE:
        join_closure(block, formula);
        break;
    case SUBGOAL_TABLE:
        join_formula(block, formula, NULL);
        break;
    }
    list_add(block->taken, subgoal);
}

/* Where the field is to find its atom, that is better done among those of a subset signature that
 * the atom must be in, if it has an index that starts with a copy. */
static void join_subset_first(Block *block, const Formula *field, const List *subgoals)
{
    const Variable *atom = term_as_variable(field->terms[0]);
    EACH(Subgoal, other, atom && !block_value(block, atom) ? subgoals : NULL) {
        const Formula *subset = other->formula;
        if (!subset || !has_copies(block, subset) || term_as_variable(subset->terms[0]) != atom)
            continue;
        const Table *table = layout_place(block->translator->target->layout, subset->part)->table;
        EACH(Index, index, table->indexes) {
            if (list_find(index->columns, table_copy_of(table, field->part)) == 0) {
                join_member(block, subset);
                return;
            }
        }
    }
}

void block_take(Block *block, const List *subgoals)
{
    EACH(Subgoal, subgoal, subgoals) {
        if (subgoal->kind == SUBGOAL_MEMBER)
            join_subset_first(block, subgoal->formula, subgoals);
        take_subgoal(block, subgoal);
    }
}

Block *block_of(Translator *translator, Block *outer, const List *subgoals)
{
    Block *block = block_new(translator, outer);
    block_take(block, subgoals);
    return block;
}

/* ---- Conditions ---- */

/* Whether the block has a row. One that reads only the rows of outer blocks needs no subquery. */
static Sql *has_row(const Block *block)
{
    if (list_count(block->joins) > 0 && sql_and(block->pool, block->safe)->kind != SQL_FALSE)
        return sql_exists(block->pool, block_select(block, NULL));
    List *conditions = block_conditions(block);
    return sql_and(block->pool, list_count(conditions) > 0 ? conditions : block->declared);
}

/* That some branch of the formula has a row, or with `negated` that none has. */
static Sql *search_sql(Block *block, Formula *formula, bool negated)
{
    Pool *pool = block->pool;
    List *known = block_known(block, formula->summary.free);
    List *branches = order_branches(block->translator, formula, known, NULL);
    List *conditions = list_new(pool);
    EACH(List, subgoals, branches) {
        Sql *found = has_row(block_of(block->translator, block, subgoals));
        list_add(conditions, negated ? sql_not(pool, found) : found);
    }
    return (negated ? sql_and : sql_or)(pool, conditions);
}

static Sql *comparison_sql(Block *block, const Formula *formula)
{
    static const char *const operators[] = {[COMPARE_EQUAL] = "=",
                                            [COMPARE_UNEQUAL] = "<>",
                                            [COMPARE_LESS] = "<",
                                            [COMPARE_LESS_EQUAL] = "<="};
    Comparison comparison = formula->comparison;
    Sql *left = term_sql(block, formula->terms[0]);
    Sql *right = term_sql(block, formula->terms[1]);
    if (sql_same(left, right) && !is_risky_here(block, formula))
        return sql_bool(block->pool,
                        comparison == COMPARE_EQUAL || comparison == COMPARE_LESS_EQUAL);
    if (left->kind == SQL_NUMBER && right->kind == SQL_NUMBER && comparison < COMPARE_LESS)
        return sql_bool(block->pool,
                        (left->number == right->number) == (comparison == COMPARE_EQUAL));
    return sql_compare(block->pool, left, operators[comparison], right);
}

/* That one of the conditions holds. Each is tested only if those before it are false. */
static Sql *in_turn(Pool *pool, const List *conditions)
{
    Sql *one = sql_number(pool, 1);
    List *branches = list_new(pool);
    EACH(Sql, condition, conditions)
        list_add_all(branches, LIST_OF(pool, condition, one));
    return sql_equal(pool, sql_case(pool, branches, sql_number(pool, 0)), one);
}

/* The alternatives that can fail come last. */
static Sql *alternatives_sql(Block *block, const Formula *formula)
{
    Pool *pool = block->pool;
    List *safe = list_new(pool), *risky = list_new(pool);
    EACH(Formula, item, formula->items)
        list_add(is_risky_here(block, item) ? risky : safe, condition_sql(block, item));
    if (list_count(risky) == 0)
        return sql_or(pool, safe);
    if (list_count(safe) > 0)
        g_ptr_array_insert(risky, 0, sql_or(pool, safe));
    return in_turn(pool, risky);
}

/* That a tuple is not among those that the caller supplies. They have no index, but a database
 * makes one for a subquery that is the same for every row. NULL for any other formula. */
static Sql *not_supplied_sql(Block *block, const Formula *formula)
{
    Pool *pool = block->pool;
    if (formula->kind != FORMULA_MEMBER || !formula->negated || formula->summary.costly ||
        is_risky_here(block, formula) || list_count(block->joins) == 0)
        return NULL;
    Sql *table = supplied_table(block->translator, formula);
    if (!table || table->kind == SQL_TABLE)
        return NULL;
    Block *inner = block_new(block->translator, NULL);
    const char *alias = block_join(inner, table, formula->part->relation->name)->alias;
    List *values = list_new(pool), *columns = list_new(pool);
    for (int i = 0; i < formula->term_count; i++) {
        list_add(values, term_sql(block, formula->terms[i]));
        list_add(columns, sql_nth_column(pool, alias, i + 1));
    }
    Sql *row = formula->term_count == 1 ? list_at(values, 0) : sql_node(pool, SQL_ROW, values);
    return sql_not(pool, sql_node(pool, SQL_IN, LIST_OF(pool, row, block_select(inner, columns))));
}

static Sql *test_sql(Block *block, Formula *formula)
{
    Sql *missing = not_supplied_sql(block, formula);
    if (missing)
        return missing;
    switch (formula->kind) {
    case FORMULA_TRUE:
    case FORMULA_FALSE:
        return sql_bool(block->pool, formula->kind == FORMULA_TRUE);
    case FORMULA_COMPARE:
        return comparison_sql(block, formula);
    case FORMULA_OR:
        return alternatives_sql(block, formula);
    case FORMULA_EXISTS:
        return search_sql(block, formula->body, formula->negated);
    default:
        return search_sql(block, formula->negated ? formula_not(block->pool, formula) : formula,
                          formula->negated);
    }
}

/* Whether the database's order of evaluation can decide if its arithmetic fails. */
static bool order_matters(const Formula *formula)
{
    int fallible = 0;
    EACH(Formula, item, formula->items)
        fallible += item->summary.fallible;
    return formula->kind == FORMULA_EXISTS ? formula->summary.fallible : fallible > 1;
}

/* Such a formula is tested twice if it divides, as division.c explains. A caller that is eager has
 * another way to answer after a failure. */
Sql *condition_sql(Block *block, Formula *formula)
{
    Translator *translator = block->translator;
    Pool *pool = block->pool;
    Formula *some = NULL, *sure = NULL;
    bool universal = formula->negated || formula->kind == FORMULA_AND;
    if (order_matters(formula) && !translator->zeros_excluded && !translator->target->eager) {
        some = universal ? formula_not(pool, formula) : formula;
        sure = without_zero_divisors(pool, some, false);
    }
    if (sure == some)
        return shallow(translator, test_sql(block, formula));
    translator->zeros_excluded = true;
    Sql *first = condition_sql(block, formula_apart(pool, sure));
    translator->zeros_excluded = false;
    Sql *found = in_turn(pool, LIST_OF(pool, first, shallow(translator, test_sql(block, some))));
    return universal ? sql_not(pool, found) : found;
}

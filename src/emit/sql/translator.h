/* What the files of this folder share.
 *
 * A formula is split into branches, each a conjunction put in order as steps (order.c). The steps
 * of a branch fill a block, which is the FROM and WHERE of one SELECT (block.c, steps.c). Where a
 * database cannot see outer variables, as in a recursive query, the subquery ranges them again
 * with the steps that gave them their values, and returns them as columns: they are *lifted*.
 *
 * Arithmetic can fail, and a database evaluates conditions in any order, on rows that it would
 * later drop. So whatever is *risky* stands inside a CASE that first tests the rest of its block.
 */
#ifndef EMIT_SQL_TRANSLATOR_H
#define EMIT_SQL_TRANSLATOR_H

#include "emit/sql/sql.h"
#include "emit/text.h"

#define SQL_TRUE "1 = 1" /* on SQLite, a column can hide the words TRUE and FALSE */
#define SQL_FALSE "1 = 0"

/* How the databases differ in queries. */
typedef struct {
    /* Formats of two operands, from TERM_ADD to TERM_REMAINDER. */
    const char *add, *subtract, *multiply, *divide, *remainder;
    const char *subtract_number; /* any but the least integer */
    const char *divisor;         /* makes a zero fail */
    const char *sum;             /* of a column, in whatever width */
    const char *narrow;          /* such a sum, or NULL, as a checked 64-bit integer */
    const char *widen;           /* an integer that may have a narrower type */
    const char *delay;           /* a constant that must not be computed unless it is used */
    const char *no_table;        /* what a SELECT with only a WHERE needs */
    const char *ordered_join;    /* a JOIN that reads its left side first, if there is one */
    const char *few_groups;      /* a grouped SELECT, and a condition that few of its groups meet */
    const char *inlined;         /* marks a common table expression that indexes must reach into */
    bool correlated_tables;      /* a SELECT in FROM may use the rows of enclosing queries */
    bool grouped_sums;           /* one GROUP BY beats a subquery for each row of a whole table */
    bool outer_anti_joins;       /* a LEFT JOIN beats NOT EXISTS for a whole table */
    int planned_joins; /* with more tables, its search for an order takes too long; 0 for any */
    /* Each closure has a WITH of its own. The memory that MariaDB takes for one WITH grows
     * exponentially with its recursive tables: a dozen take gigabytes. */
    bool closures_apart;
    /* A closure joins its starts. With IN, MariaDB 10.11 can crash as it runs a procedure again. */
    bool seeds_joined;
} Spelling;

/* A common table expression. */
typedef struct {
    const char *name;
    const char *text; /* what follows the name, with SELF for the name itself */
} Definition;

#define SELF "\x01" /* no literal holds a control character */

/* One statement. After a fault the text is of no use, but translation still runs to its end. */
typedef struct {
    const SqlTarget *target;
    const Spelling *spelling;
    Pool *pool;
    List *definitions; /* Definition, each after those that it uses */
    int aliases;       /* the number of the last one */
    int tables;        /* how many are joined in all */
    const char *fault;
} Translator;

/* ---- spelling.c ---- */

const Spelling *spelling_of(DialectKind dialect);
/* Replaces each `$` in one of the formats with an operand. */
const char *spell(Pool *pool, const char *format, const char *first, const char *second);
const char *identifier_sql(const Translator *translator, const char *identifier);
/* Puts `margin` after each line break. */
const char *indented(Pool *pool, const char *text, const char *margin);
/* A SELECT in parentheses, on one line if it is short. */
const char *parenthesized(Pool *pool, const char *select);
/* Conditions with AND or OR between them, in parentheses if there are several. */
const char *connected(Pool *pool, const List *conditions, const char *word);
bool is_number_literal(const char *sql);
/* A value of the sort in a column of a result, where its type matters. */
const char *typed_sql(const Translator *translator, const Sig *sort, const char *sql);
/* Any value of the sort, for a column that is not used. */
const char *filler_sql(const Translator *translator, const Sig *sort);

/* ---- survey.c ---- */

/* A copy in which no variable is bound in two places, and no closure is reflexive. */
Formula *formula_apart(Pool *pool, Formula *formula);
Term *term_apart(Pool *pool, Term *term);
/* Without a translator, as for a target that is not eager. */
bool formula_is_risky(const Translator *translator, const Formula *formula);
bool term_is_risky(const Translator *translator, const Term *term);
bool all_in(const List *items, const List *list);
bool is_extent(const Formula *formula);
/* Whether `equation` gives a value to a variable outside `bound`; if so, which and what. */
bool solve_equation(Pool *pool, const Formula *equation, const List *bound, Variable **variable,
                    Term **value);
/* `bound`, and the variables that the formula then restricts to finitely many values. */
List *ranged_by(Pool *pool, const Formula *formula, const List *bound);

/* ---- order.c ---- */

typedef enum {
    STEP_TEST,     /* all of its variables have values */
    STEP_EQUATION, /* gives `variable` its `value` */
    STEP_MEMBER,
    STEP_CLOSURE,
    STEP_TABLE, /* alternatives, joined as one table */
} StepKind;

typedef struct {
    StepKind kind;
    Formula *formula;
    Variable *variable;
    Term *value;
} Step;

/* Lists of Step, whose union is the formula. Each gives values to all of `wanted`. */
List *order_branches(Translator *translator, Formula *formula, const List *known,
                     const List *wanted);
/* Whether the steps give at most one row for any values of `given`. */
bool steps_determined(const Translator *translator, const List *steps, const List *given);

/* ---- unnest.c ---- */

/* The steps, with joins for those subqueries that the database might better start from. A binding
 * of `wanted` may then come twice. */
List *with_subqueries_joined(Translator *translator, List *steps, const List *known,
                             const List *wanted);

/* ---- block.c ---- */

typedef struct {
    Variable *variable;
    const char *sql;
    bool risky;
    bool referenced; /* a foreign key says that its atom exists */
} Binding;

typedef struct {
    const char *table; /* with its alias */
    const char *alias;
    List *conditions;
    bool optional; /* a LEFT JOIN */
} Join;

typedef struct Block {
    Translator *translator;
    Pool *pool;
    struct Block *outer; /* whose values it can see, or NULL */
    List *bindings;      /* Binding */
    List *rows;          /* the atoms whose rows are joined */
    List *joins;         /* Join */
    List *where;
    List *safe;          /* every condition that cannot fail, those of joins included */
    List *risky;         /* the others, in the order in which they must be tested */
    bool risky_untested; /* one of those is neither in a join nor in `where` */
    List *declared;      /* conditions that the schema makes true */
    List *facts;         /* Step: those taken so far */
    const char *anchor;  /* a column of its first table that is never NULL */
    bool in_order;       /* its first table has few rows, and must lead the join */
} Block;

Block *block_new(Translator *translator, Block *outer);
/* What the caller gave for an argument, or NULL. */
const char *argument_sql(const Translator *translator, const Variable *variable);
/* The value of a variable here, or NULL if it has none yet. */
const char *block_value(const Block *block, const Variable *variable);
/* The variable's binding in this very block, or NULL. */
Binding *block_binding(const Block *block, const Variable *variable);
Binding *block_bind(Block *block, Variable *variable, const char *sql);
/* Those of the variables that have values. */
List *block_known(const Block *block, const List *variables);
/* Whether one of the variables stands for risky SQL in this block. */
bool block_risks(const Block *block, const List *variables);

/* Adds a table under a new alias that starts as `hint` does. */
Join *block_join(Block *block, const char *table, const char *hint);
/* Moves the one table of `inner`, if it has any, into the block as a LEFT JOIN. */
void block_join_optionally(Block *block, const Block *inner);
/* The alias of the row with this id, here or in an outer block; or NULL. */
const char *block_row(const Block *block, const Table *table, const char *id);
void block_note_row(Block *block, const Table *table, const char *id, const char *alias);
/* Adds a safe condition to a join, or with NULL to the WHERE. */
void block_require(Block *block, Join *join, const char *condition);
/* Risky SQL, made NULL for rows that the conditions so far reject. */
const char *block_guarded(const Block *block, const char *sql);
/* Whether the SQL uses a table of this very block. */
bool block_mentioned(const Block *block, const char *sql);

/* Whether it plainly has no row. */
bool block_is_empty(const Block *block);
/* The conditions of its WHERE. */
List *block_conditions(const Block *block);
const char *block_select(const Block *block, const char *columns);

/* What the steps so far say of `variables`, as a formula with only those and arguments free.
 * With `whole` it leaves nothing out, so that it may guard what is risky. */
Formula *block_context(const Block *block, const List *variables, bool whole);
/* `formula`, with as much context as it needs to stand outside the block. */
Formula *block_lift(const Block *block, Formula *formula, const List *variables);

/* ---- steps.c ---- */

/* Where the tuples of a membership are, or NULL if the caller supplies them. */
const Placement *stored_place(const Translator *translator, const Formula *member);
/* A new block, filled with the steps. */
Block *block_of(Translator *translator, Block *outer, const List *steps);
void block_take(Block *block, const List *steps);
/* Joins a SELECT whose columns c1, c2 and so on hold the variables. */
void join_select(Block *block, const char *select, const List *variables);
/* Joins a table whose columns, by name, hold the terms. */
void join_terms(Block *block, const char *table, const char *hint, const List *columns,
                const List *terms);
/* Joins the distinct bindings of the formula's variables, `wanted` among them. */
void join_formula(Block *block, Formula *formula, const List *wanted);
const char *condition_sql(Block *block, Formula *formula);

/* ---- terms.c, closure.c, sql.c ---- */

const char *term_sql(Block *block, Term *term);
/* The condition on a row's tag that puts it in a subsignature. */
const char *tag_sql(const Translator *translator, const Placement *place, const char *alias);
void join_closure(Block *block, Formula *reach);
/* A variable as a column of a SELECT that others will join. */
const char *column_sql(const Block *block, const Variable *variable);
/* The distinct bindings, in the columns c1, c2 and so on. `outer` may be NULL. */
const char *bindings_sql(Translator *translator, Block *outer, Formula *formula,
                         const List *variables);
/* The same, with DISTINCT even where no row could come twice. */
const char *distinct_bindings_sql(Translator *translator, Formula *formula, const List *variables);
const char *columns_sql(Block *block, const List *variables, bool names);
Translator translator_for(const SqlTarget *target);
const char *with_definitions(const Translator *translator, const char *select);
/* The SELECT with its WITH, or the fault. */
Sql statement(const Translator *translator, const char *select);

#endif

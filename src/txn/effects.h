/* What a statement reads, locks and writes, and what it sees on each database. The isolation proof,
 * the rewrites and the check of their result all take it from here. */
#ifndef TXN_EFFECTS_H
#define TXN_EFFECTS_H

#include "txn/txn.h"

/* ---- Steps ---- */

static inline const Rows *first_rows(const DirectStep *write)
{
    return list_at(write->rows, 0);
}

static inline bool rows_are_scalar(const Rows *rows)
{
    return list_count(rows->variables) == 0;
}

/* The signature that the test of an argument looks for it in. */
static inline const Sig *tested_sig(const DirectStep *test)
{
    return ((Shape *)list_at(test->argument->shapes, 0))->columns[0];
}

/* Adds the variables that the step uses. */
void add_step_inputs(List *variables, const DirectStep *step);
void add_rows_inputs(List *variables, const Rows *rows);
/* Part: the stored ones that it reads. */
List *step_parts(Pool *pool, const DirectStep *step);
bool step_reads_part(const DirectStep *step, const Part *part);
/* Whether it reads a stored relation or an argument of several tuples. */
bool step_reads_relation(const DirectStep *step);

/* Whether each of the tuples has an atom that the call makes, so that none is stored before. */
bool holds_new_atom(const Rows *rows);
/* A write of exactly one tuple, whatever the state. */
bool is_certain_tuple(const DirectStep *write);
/* An UPDATE of rows whose ids are scalars. */
bool is_row_update(const DirectStep *step);
/* Whether an UPDATE can find the rows, which stand for those of the step, by one join, and reads
 * their own columns only there or in the new value. Otherwise it locks them first, and then finds
 * them again. */
bool may_update_in_place(Pool *pool, const DirectStep *update, const Rows *rows);
/* The mark or backlink that the step sets, or NULL. A test of its sources may read it: see
 * Formula.faster. */
const Derived *key_column_set_by(const Layout *layout, const DirectStep *step);
/* Term: the different atoms whose rows such an UPDATE names. */
List *updated_atoms(Pool *pool, const DirectStep *update);
bool has_atom(const List *atoms, const Term *atom);
/* If the rows to delete are all those with given values in some columns: the condition on scalars
 * under which they go. Otherwise NULL. */
Formula *pattern_condition(const Layout *layout, const Part *part, const Rows *rows);

/* Whether it is a write that reads more stored tuples than those that it deletes. */
bool write_has_source(const DirectStep *step);
/* Whether all that the step reads is from one committed state. If not, a tuple that another call
 * moves meanwhile may be missed. */
bool step_sees_snapshot(const Dialect *dialect, const DirectStep *step);
/* Whether the rows of `write` are locked wherever the program works out what the same or a later
 * step changes. It may do that before the first write, for the report. */
bool is_locked_for(const Txn *txn, const DirectStep *write, const DirectStep *step);

/* Whether it only compares numbers and variables that hold them, as C can. */
bool compares_numbers(const Formula *formula);

/* Whether the atom's row is sure to be there, once the arguments have passed their tests. */
bool row_is_sure(const Txn *txn, const Term *atom);

/* ---- Statements ---- */

/* DirectStep: all that it reads, tests and writes by name, but only for a Loop what its `then`
 * does. */
List *statement_steps(Pool *pool, const TxnStatement *statement);
/* Adds the variables that it uses, with those of its `then`, unless it reads them itself. */
void add_statement_inputs(const Txn *txn, List *variables, const TxnStatement *statement);
bool is_used_elsewhere(const Txn *txn, const TxnStatement *statement, const Variable *variable);
/* Whether it leaves the atom's row locked in at least this mode. */
bool statement_locks(const TxnStatement *statement, const Term *atom, LockMode mode);
/* Whether it is a write that is one SQL statement and always runs, so that its rows can be counted.
 */
bool write_counts_rows(const Txn *txn, const TxnStatement *statement);
/* Whether it gives up or refuses unless it finds its rows. */
bool demands_rows(const TxnStatement *statement);
/* Whether no other call can be seen to write while this one runs. */
bool txn_is_undisturbed(const Txn *txn);

#endif

/* Finds the keys that a rule states, by what it means and not by how it is spelt.
 *
 *     all disj i, j: Issue | i.project = j.project implies i.number != j.number
 *     all p: Project, n: Int | lone project.p & number.n
 *
 * Each is surely broken by any two rows that agree on `project` and `number`, whatever else is
 * stored. So those columns are a key. The search tries each way in which two rows can be alike in
 * what the rule reads of their table, and keeps the least ones that break it. If that leaves the
 * rule to the calls, it tries again in each situation of the rule's probes. */
#ifndef PLAN_STORAGE_KEY_SEARCH_H
#define PLAN_STORAGE_KEY_SEARCH_H

#include "plan/storage/layout.h"

/* FactKey: those of the table, without the condition on their marks. `violation` is the rule's, or
 * means the same. `marks` (Derived) has the marks that are known, and gains the new ones. */
List *search_keys(const Layout *layout, const Rule *rule, Formula *violation, const Table *table,
                  List *marks);

/* Whether the formula is sure to be false for an atom without the mark, whatever its other
 * variables are. It must read only one state. */
bool formula_implies_mark(const Layout *layout, Formula *formula, Variable *atom,
                          const Derived *mark);

#endif

/* Finds for the formulas of a direct plan the forms that read less: see Formula.faster. Each rule
 * has a file of its own. */
#ifndef PLAN_DIRECT_FASTER_H
#define PLAN_DIRECT_FASTER_H

#include "plan/direct/direct.h"

void add_faster_forms(Direct *direct, const Layout *layout);

/* Read: the lookups of the plan that an index should give in the order of a column. */
void add_ordered_reads(List *reads, const Direct *direct, const Layout *layout, const List *updated,
                       const List *unsteady);

#endif

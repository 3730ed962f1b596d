/* The last resort against a check that overruns its limit on steps. */
#ifndef VERIFY_SMT_WATCHDOG_H
#define VERIFY_SMT_WATCHDOG_H

#include <stdbool.h>
#include <z3.h>

/* Z3_solver_check, but unknown after an error. If the process uses more than `cpu_ms` meanwhile,
 * the answer is unknown too, and `*stalled` is set. The load of the machine has no say in that. */
Z3_lbool check_with_watchdog(Z3_context z3, Z3_solver solver, int cpu_ms, bool *stalled);

#endif

/* What the front end's tests share. Each test gets a fresh Pool as its state. */
#ifndef TESTS_FRONT_SUPPORT_H
#define TESTS_FRONT_SUPPORT_H

#include "types/spec.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>

#include <cmocka.h>

int pool_setup(void **state);
int pool_teardown(void **state);
#define POOL_TEST(test) cmocka_unit_test_setup_teardown(test, pool_setup, pool_teardown)

/* One `line:column: severity: text` line for each. */
const char *summary(const Diagnostics *diagnostics);

/* Fails the test unless the spec is accepted without a diagnostic. */
Spec *accepted(Pool *pool, const char *spec);

/* The summary of checking a spec. */
const char *complaints(Pool *pool, const char *spec);

void assert_holds(const char *text, const char *part);

/* A term as nested lists: `(. c Course.roster)`. */
const char *term_text(Pool *pool, const Term *term);

#endif

# Load, faults and savepoints, on servers of their own. tests/stress/run runs them at full size.
check_PROGRAMS += tests/stress/test_stress
TESTS += tests/stress/test_stress
tests_stress_test_stress_SOURCES = \
	tests/stress/faults.c \
	tests/stress/load.c \
	tests/stress/main.c \
	tests/stress/payer.c tests/stress/payer.h \
	tests/stress/savepoints.c \
	tests/stress/trial.c tests/stress/trial.h
STRESS_FLAGS = -DSTRESS_SCRIPTS='"$(abs_srcdir)/scripts"' \
	-isystem$(abs_builddir)/tests/stress/generated
tests_stress_test_stress_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS) $(SQLITE_CFLAGS) $(STRESS_FLAGS)
tests_stress_test_stress_LDADD = $(RUNTIME_ARCHIVES) $(GLIB_LIBS) $(CMOCKA_LIBS) \
	$(SQLITE_LIBS) $(POSTGRES_LIBS) $(MYSQL_LIBS)
LINT_FLAGS += $(STRESS_FLAGS)
EXTRA_DIST += tests/stress/alike tests/stress/run tests/stress/specs

STRESS_GENERATED = \
	tests/stress/generated/bank.c \
	tests/stress/generated/gradebook.c \
	tests/stress/generated/ledger.c \
	tests/stress/generated/purses.c
nodist_tests_stress_test_stress_SOURCES = $(STRESS_GENERATED)
$(tests_stress_test_stress_OBJECTS): $(STRESS_GENERATED)
CLEANFILES += tests/stress/generated/*

tests/stress/generated/bank.c: $(srcdir)/specs/bank.als alchemy$(EXEEXT)
	$(AM_V_GEN)options=; cat $(srcdir)/specs/bank.als | $(GENERATE_FROM_INPUT)
tests/stress/generated/gradebook.c: $(srcdir)/specs/gradebook.als alchemy$(EXEEXT)
	$(AM_V_GEN)options=; cat $(srcdir)/specs/gradebook.als | $(GENERATE_FROM_INPUT)
tests/stress/generated/ledger.c: $(srcdir)/tests/stress/specs/ledger.als alchemy$(EXEEXT)
	$(AM_V_GEN)options=; cat $(srcdir)/tests/stress/specs/ledger.als | $(GENERATE_FROM_INPUT)
tests/stress/generated/purses.c: $(srcdir)/tests/stress/specs/purses.als alchemy$(EXEEXT)
	$(AM_V_GEN)options=; cat $(srcdir)/tests/stress/specs/purses.als | $(GENERATE_FROM_INPUT)

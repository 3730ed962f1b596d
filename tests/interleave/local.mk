# The testers compile and load a spec as the command does.
TESTER_SOURCES_SHARED = \
	tests/interleave/scenes.c tests/interleave/scenes.h \
	tests/interleave/specimen.c tests/interleave/specimen.h \
	src/cli/cache.c src/cli/compilation.c src/cli/folder.c src/cli/report.c src/cli/warnings.c \
	src/cli/c_compiler.c src/cli/syntax.c

check_PROGRAMS += tests/interleave/interleave
tests_interleave_interleave_SOURCES = tests/interleave/interleave.c $(TESTER_SOURCES_SHARED) \
	tests/interleave/commute.c tests/interleave/commute.h
nodist_tests_interleave_interleave_SOURCES = src/cli/headers.c
tests_interleave_interleave_CPPFLAGS = $(alchemy_CPPFLAGS)
tests_interleave_interleave_LDFLAGS = $(alchemy_LDFLAGS)
tests_interleave_interleave_LDADD = $(alchemy_LDADD)
tests_interleave_interleave_DEPENDENCIES = $(alchemy_DEPENDENCIES)

check_PROGRAMS += tests/interleave/race
tests_interleave_race_SOURCES = tests/interleave/race.c $(TESTER_SOURCES_SHARED) \
	tests/interleave/clients.c tests/interleave/clients.h \
	tests/interleave/procedure.c tests/interleave/procedure.h \
	tests/interleave/stalls.c tests/interleave/stalls.h
nodist_tests_interleave_race_SOURCES = src/cli/headers.c
tests_interleave_race_CPPFLAGS = $(alchemy_CPPFLAGS) $(POSTGRES_CFLAGS) $(MYSQL_CFLAGS)
tests_interleave_race_LDFLAGS = $(alchemy_LDFLAGS)
tests_interleave_race_LDADD = $(alchemy_LDADD)
tests_interleave_race_DEPENDENCIES = $(alchemy_DEPENDENCIES)

check_PROGRAMS += tests/interleave/test_engines
TESTS += tests/interleave/test_engines
ENGINES_TEST_FLAGS = -DENGINES_FRESH_DB='"$(abs_srcdir)/scripts/fresh-db"'
tests_interleave_test_engines_SOURCES = tests/interleave/test_engines.c \
	tests/interleave/engine_cases.c tests/interleave/engine_cases.h
tests_interleave_test_engines_CPPFLAGS = $(AM_CPPFLAGS) $(CMOCKA_CFLAGS) $(ENGINES_TEST_FLAGS)
tests_interleave_test_engines_LDADD = libreplay.a libalchemy-postgres.a libalchemy-mysql.a \
	libalchemy.a $(COMPILER_LIBS) $(POSTGRES_LIBS) $(MYSQL_LIBS) $(CMOCKA_LIBS)
LINT_FLAGS += $(ENGINES_TEST_FLAGS)

TESTS += tests/interleave/quick tests/interleave/races tests/interleave/fairness
EXTRA_DIST += tests/interleave/quick tests/interleave/random_spec.py tests/interleave/run \
	tests/interleave/application_spec.py tests/interleave/races tests/interleave/specs \
	tests/interleave/fairness tests/interleave/test_fairness.py

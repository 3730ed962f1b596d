libcompiler_a_SOURCES += \
	src/plan/direct/alternatives.c \
	src/plan/direct/arguments.c \
	src/plan/direct/backlinks.c \
	src/plan/direct/bounds.c src/plan/direct/bounds.h \
	src/plan/direct/cascades.c \
	src/plan/direct/cases.c \
	src/plan/direct/choices.c \
	src/plan/direct/choices.h \
	src/plan/direct/declared.c \
	src/plan/direct/declared.h \
	src/plan/direct/defaults.c \
	src/plan/direct/definitions.c \
	src/plan/direct/direct.c \
	src/plan/direct/direct.h \
	src/plan/direct/extremes.c \
	src/plan/direct/faster.c src/plan/direct/faster.h \
	src/plan/direct/fixes.c \
	src/plan/direct/forced.c \
	src/plan/direct/kept.c \
	src/plan/direct/keyed.c \
	src/plan/direct/locals.c \
	src/plan/direct/lookups.c \
	src/plan/direct/marks.c \
	src/plan/direct/neighbours.c \
	src/plan/direct/order.c \
	src/plan/direct/ordered.c \
	src/plan/direct/paths.c src/plan/direct/paths.h \
	src/plan/direct/phase.c \
	src/plan/direct/reads.c \
	src/plan/direct/recursion.c \
	src/plan/direct/request.c \
	src/plan/direct/rows.c \
	src/plan/direct/scopes.c src/plan/direct/scopes.h \
	src/plan/direct/sketch.c \
	src/plan/direct/sketch.h \
	src/plan/direct/sums.c \
	src/plan/direct/tallies.c \
	src/plan/direct/tests.c \
	src/plan/direct/unions.c \
	src/plan/direct/totals.c \
	src/plan/direct/writes.c

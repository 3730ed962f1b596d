libcompiler_a_SOURCES += \
	src/plan/direct/arguments.c \
	src/plan/direct/direct.c \
	src/plan/direct/direct.h \
	src/plan/direct/forced.c \
	src/plan/direct/kept.c \
	src/plan/direct/lookups.c \
	src/plan/direct/order.c \
	src/plan/direct/reads.c \
	src/plan/direct/rows.c \
	src/plan/direct/sketch.c \
	src/plan/direct/sketch.h \
	src/plan/direct/tests.c \
	src/plan/direct/writes.c

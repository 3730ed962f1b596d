libcompiler_a_SOURCES += \
	src/plan/storage/ascii.c src/plan/storage/ascii.h \
	src/plan/storage/backlinks.c \
	src/plan/storage/backlinks.h \
	src/plan/storage/checks.c \
	src/plan/storage/derived.c \
	src/plan/storage/fact_keys.c \
	src/plan/storage/indexes.c \
	src/plan/storage/key_search.c \
	src/plan/storage/key_search.h \
	src/plan/storage/keys.c \
	src/plan/storage/layout.c src/plan/storage/layout.h \
	src/plan/storage/names.c \
	src/plan/storage/naming.c src/plan/storage/naming.h \
	src/plan/storage/page_indexes.c \
	src/plan/storage/probes.c \
	src/plan/storage/probes.h \
	src/plan/storage/pair.c src/plan/storage/pair.h \
	src/plan/storage/stages.h

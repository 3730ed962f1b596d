libcompiler_a_SOURCES += \
	src/emit/direct/ahead.c \
	src/emit/direct/body.c src/emit/direct/body.h \
	src/emit/direct/builder.c src/emit/direct/builder.h \
	src/emit/direct/chain.c \
	src/emit/direct/creates.c \
	src/emit/direct/deletes.c \
	src/emit/direct/descriptors.c \
	src/emit/direct/form.c src/emit/direct/form.h \
	src/emit/direct/inputs.c \
	src/emit/direct/inserts.c \
	src/emit/direct/listing.c src/emit/direct/listing.h \
	src/emit/direct/locals.c \
	src/emit/direct/mysql.c \
	src/emit/direct/needs.c \
	src/emit/direct/outputs.c \
	src/emit/direct/postgres.c \
	src/emit/direct/procedures.c src/emit/direct/procedures.h \
	src/emit/direct/reads.c \
	src/emit/direct/screen.c \
	src/emit/direct/script.c \
	src/emit/direct/shortcut.c \
	src/emit/direct/sqlite.c \
	src/emit/direct/step_list.c \
	src/emit/direct/updates.c

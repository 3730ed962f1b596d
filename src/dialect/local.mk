libcompiler_a_SOURCES += \
	src/dialect/cluster.h \
	src/dialect/dialect.c src/dialect/dialect.h \
	src/dialect/galera.c \
	src/dialect/literal.c src/dialect/literal.h \
	src/dialect/mysql.c \
	src/dialect/mysql_passes.c \
	src/dialect/passes.h \
	src/dialect/postgres.c \
	src/dialect/postgres_functions.c src/dialect/postgres_functions.h \
	src/dialect/mysql_routines.c src/dialect/postgres_routines.c src/dialect/routines.h \
	src/dialect/mysql_requests.c src/dialect/postgres_requests.c src/dialect/requests.h \
	src/dialect/mysql_script.c src/dialect/postgres_script.c src/dialect/script.h \
	src/dialect/postgres_seize.c \
	src/dialect/postgres_seize.h \
	src/dialect/types.c \
	src/dialect/types.h \
	src/dialect/sqlite_routines.c \
	src/dialect/sqlite.c

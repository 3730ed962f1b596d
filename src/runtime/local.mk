# libalchemy, and a library for each driver so that an application links only the one it uses.
lib_LIBRARIES += libalchemy.a libalchemy-sqlite.a
if WITH_POSTGRES
lib_LIBRARIES += libalchemy-postgres.a
endif
if WITH_MYSQL
lib_LIBRARIES += libalchemy-mysql.a
endif
RUNTIME_CFLAGS = -std=c11 -Wall -Wextra -Wpedantic -fPIC

pkginclude_HEADERS = \
	src/runtime/include/alchemy/alchemy.h \
	src/runtime/include/alchemy/library.h \
	src/runtime/include/alchemy/mysql.h \
	src/runtime/include/alchemy/postgres.h \
	src/runtime/include/alchemy/sqlite.h

libalchemy_a_CFLAGS = $(RUNTIME_CFLAGS)
libalchemy_a_SOURCES = \
	src/runtime/block.c \
	src/runtime/bulk.c src/runtime/bulk.h \
	src/runtime/call.c src/runtime/call.h \
	src/runtime/cluster.c \
	src/runtime/cluster.h \
	src/runtime/db.c src/runtime/db.h \
	src/runtime/driver.c src/runtime/driver.h src/runtime/drivers/profiles.h \
	src/runtime/lease.c \
	src/runtime/lease.h \
	src/runtime/memory.c src/runtime/memory.h \
	src/runtime/names.c src/runtime/names.h \
	src/runtime/made_atoms.h \
	src/runtime/open.c src/runtime/open.h \
	src/runtime/parking.c src/runtime/parking.h \
	src/runtime/passes.c \
	src/runtime/passes.h \
	src/runtime/profile.h \
	src/runtime/query.c \
	src/runtime/record.c src/runtime/record.h \
	src/runtime/refresh.c \
	src/runtime/refresh.h \
	src/runtime/report.c src/runtime/report.h \
	src/runtime/requests.c src/runtime/requests.h \
	src/runtime/rows.c src/runtime/rows.h \
	src/runtime/schema.c src/runtime/schema.h \
	src/runtime/search/engine.h \
	src/runtime/statement.c src/runtime/statement.h \
	src/runtime/store.c src/runtime/store.h \
	src/runtime/transaction.c src/runtime/transaction.h \
	src/runtime/turns.c src/runtime/turns.h \
	src/runtime/types.c \
	src/runtime/types.h \
	src/runtime/utf8.c src/runtime/utf8.h \
	src/runtime/writer.c src/runtime/writer.h

libalchemy_sqlite_a_CFLAGS = $(RUNTIME_CFLAGS) $(SQLITE_CFLAGS)
libalchemy_sqlite_a_SOURCES = \
	src/runtime/drivers/sqlite.c src/runtime/drivers/sqlite_profile.c \
	src/runtime/drivers/sqlite_functions.c src/runtime/drivers/sqlite_functions.h

libalchemy_postgres_a_CFLAGS = $(RUNTIME_CFLAGS) $(POSTGRES_CFLAGS)
libalchemy_postgres_a_SOURCES = \
	src/runtime/drivers/postgres.c src/runtime/drivers/postgres_profile.c \
	src/runtime/drivers/postgres_batch.c src/runtime/drivers/postgres_batch.h \
	src/runtime/drivers/postgres_settings.c src/runtime/drivers/postgres_settings.h

libalchemy_mysql_a_CFLAGS = $(RUNTIME_CFLAGS) $(MYSQL_CFLAGS)
libalchemy_mysql_a_SOURCES = \
	src/runtime/drivers/mysql.c src/runtime/drivers/mysql_profile.c \
	src/runtime/drivers/mysql_url.c src/runtime/drivers/mysql_url.h

include src/runtime/direct/local.mk
include src/runtime/search/local.mk
include src/runtime/steps/local.mk

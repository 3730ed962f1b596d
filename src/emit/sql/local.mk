libcompiler_a_SOURCES += \
	src/emit/sql/audit.c src/emit/sql/audit.h \
	src/emit/sql/block.c \
	src/emit/sql/closure.c \
	src/emit/sql/offence.c src/emit/sql/offence.h \
	src/emit/sql/order.c \
	src/emit/sql/spelling.c \
	src/emit/sql/sql.c src/emit/sql/sql.h \
	src/emit/sql/steps.c \
	src/emit/sql/survey.c \
	src/emit/sql/suspects.c \
	src/emit/sql/unnest.c \
	src/emit/sql/update.c \
	src/emit/sql/terms.c \
	src/emit/sql/translator.h

# Import and export, which only the command uses.
alchemy_SOURCES += \
	src/transfer/atoms.c \
	src/transfer/batch.c src/transfer/batch.h \
	src/transfer/blame.c \
	src/transfer/columns.c src/transfer/columns.h \
	src/transfer/csv_header.c src/transfer/csv_header.h \
	src/transfer/csv_parse.c src/transfer/csv_parse.h \
	src/transfer/csv_read.c \
	src/transfer/csv_write.c \
	src/transfer/declared.c \
	src/transfer/decode.c src/transfer/decode.h \
	src/transfer/defaults.c \
	src/transfer/load.c src/transfer/load.h src/transfer/load_options.h \
	src/transfer/loader.h \
	src/transfer/merge.c \
	src/transfer/progress.c src/transfer/progress.h \
	src/transfer/read.c src/transfer/read.h \
	src/transfer/resolve.c \
	src/transfer/rows.c src/transfer/rows.h \
	src/transfer/snapshot.c src/transfer/snapshot.h \
	src/transfer/spreadsheet.c src/transfer/spreadsheet.h \
	src/transfer/store.c \
	src/transfer/stored.c src/transfer/stored.h \
	src/transfer/write.h \
	src/transfer/xml_parse.c src/transfer/xml_parse.h \
	src/transfer/xml_read.c \
	src/transfer/xml_write.c
alchemy_CPPFLAGS += $(XML_CFLAGS)
alchemy_LDADD += $(CSV_LIBS) $(XML_LIBS)
LINT_FLAGS += $(XML_CFLAGS:-I%=-isystem%)

libcompiler_a_SOURCES += \
	src/types/apply.c \
	src/types/calls.c \
	src/types/checker.c \
	src/types/checker.h \
	src/types/drafts.c \
	src/types/modules.c \
	src/types/names.c \
	src/types/paragraphs.c \
	src/types/resolve.c \
	src/types/signatures.c \
	src/types/spec.h \
	src/types/terms.c \
	src/types/type.c \
	src/types/type.h

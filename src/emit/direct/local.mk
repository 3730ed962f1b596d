libcompiler_a_SOURCES += \
	src/emit/direct/ahead.c src/emit/direct/ahead.h \
	src/emit/direct/arguments.c src/emit/direct/arguments.h \
	src/emit/direct/body.c src/emit/direct/body.h \
	src/emit/direct/builder.c src/emit/direct/builder.h \
	src/emit/direct/conversions.c \
	src/emit/direct/conversions.h \
	src/emit/direct/creates.c src/emit/direct/creates.h \
	src/emit/direct/deletes.c src/emit/direct/deletes.h \
	src/emit/direct/descriptors.c \
	src/emit/direct/form.c src/emit/direct/form.h \
	src/emit/direct/gate.c src/emit/direct/gate.h \
	src/emit/direct/inputs.c src/emit/direct/inputs.h \
	src/emit/direct/inserts.c src/emit/direct/inserts.h \
	src/emit/direct/instruction.c src/emit/direct/instruction.h \
	src/emit/direct/named_locks.c src/emit/direct/named_locks.h \
	src/emit/direct/outputs.c src/emit/direct/outputs.h \
	src/emit/direct/parking.c src/emit/direct/parking.h \
	src/emit/direct/page.c src/emit/direct/page.h \
	src/emit/direct/procedures.c src/emit/direct/procedures.h \
	src/emit/direct/programs.c src/emit/direct/programs.h \
	src/emit/direct/reads.c src/emit/direct/reads.h \
	src/emit/direct/routine.c src/emit/direct/routine.h \
	src/emit/direct/rows.c src/emit/direct/rows.h \
	src/emit/direct/seizing.c \
	src/emit/direct/seizing.h \
	src/emit/direct/step_list.c src/emit/direct/step_list.h \
	src/emit/direct/updates.c src/emit/direct/updates.h \
	src/emit/direct/witness.c src/emit/direct/witness.h

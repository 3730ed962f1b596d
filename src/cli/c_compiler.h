/* From generated C to a loaded library, which stays loaded as long as the pool lives. */
#ifndef CLI_C_COMPILER_H
#define CLI_C_COMPILER_H

#include "emit/emit.h"

#include <alchemy/library.h>

typedef struct {
    Pool *pool;
    List *command;       /* char: the compiler and its flags */
    const char *problem; /* why the latest of the functions below gave NULL */
} CCompiler;

/* $CC, or else cc. NULL, and the cause, if there is no such program. */
CCompiler *c_compiler_find(Pool *pool, const char **problem);

/* Builds and loads the library in a new folder under `parent`, and keeps it at `path` if that is
 * not NULL. */
const alchemy_library *c_compiler_build(CCompiler *compiler, const Output *output,
                                        const char *parent, const char *path);

/* Loads one that was kept. */
const alchemy_library *c_compiler_load(CCompiler *compiler, const char *path);

#endif

/* Memory through the application's allocator: growing arrays, arenas and text. */
#ifndef RUNTIME_MEMORY_H
#define RUNTIME_MEMORY_H

#include "runtime/search/engine.h"

#define LENGTH(array) (sizeof(array) / sizeof *(array))

/* A NULL `resize` stands for realloc and free. */
Allocator alchemy_make_allocator(alchemy_allocator resize, void *context);

/* Zeroed. NULL if out of memory. */
void *alchemy_allocate(Allocator allocator, size_t count, size_t size);
void alchemy_release(Allocator allocator, void *memory);

/* Returns `array`, or a larger copy, with room for `needed` items. NULL if out of memory, and
 * then `array` is as it was. */
void *alchemy_grow(Allocator allocator, void *array, size_t *capacity, size_t needed, size_t size);

/* Memory that is freed all at once. */
typedef struct {
    Allocator allocator;
    struct Chunk *chunks; /* the newest first */
} Arena;

/* Zeroed, and not NULL even for a count of 0, unless out of memory. */
void *alchemy_arena_allocate(Arena *arena, size_t count, size_t size);
/* Makes sure that the next `size` bytes need no more memory. False if there is none. */
bool alchemy_arena_reserve(Arena *arena, size_t size);
char *alchemy_arena_copy(Arena *arena, const char *text);
/* Empties the arena, and keeps a little memory for its next use. */
void alchemy_arena_clear(Arena *arena);
void alchemy_arena_free(Arena *arena);

/* A growing string. After a failed allocation, appending does nothing until it is cleared. */
typedef struct {
    Allocator allocator;
    char *bytes;
    size_t length, capacity;
    bool failed;
} Text;

void alchemy_text_clear(Text *text);
void alchemy_text_add(Text *text, const char *bytes, size_t length);
/* In `format`, %s is a string, %I a string to be quoted as an identifier, and %d an int. */
void alchemy_text_format(Text *text, const char *format, ...);
void alchemy_text_join(Text *text, alchemy_text pieces);
/* NULL after a failed allocation. */
const char *alchemy_text_string(const Text *text);
void alchemy_text_free(Text *text);

#endif

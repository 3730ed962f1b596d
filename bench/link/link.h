/* The connection of hand-written code: prepared statements and binary numbers, straight on each
 * database's own client library.
 *
 * Statements are written for PostgreSQL and respelt once, when they are prepared (see link.c).
 * `$1` to `$9` are numbers, and `$a` and `$b` are the link's two texts. After a fault, statements
 * do nothing and find no row until link_end. */
#ifndef BENCH_LINK_H
#define BENCH_LINK_H

#include <alchemy/alchemy.h>
#include <glib.h>

typedef enum {
    SQLITE,
    POSTGRES,
    MARIADB,
    ENGINE_COUNT
} Engine;

typedef enum {
    FAULT_NONE,
    FAULT_REFUSAL, /* raised by a procedure */
    FAULT_CONSTRAINT,
    FAULT_COLLISION,
    FAULT_FATAL /* printed, and never cleared */
} Fault;

enum {
    TEXT_SIZE = 512,
    KEPT_ROWS = 64,
    MOST_COLUMNS = 8
};

typedef struct {
    Engine engine;
    bool serializable;
    const struct Client *client;
    void *handle;
    GHashTable *prepared; /* by the address of the text */
    bool in_transaction;
    bool autocommit_is_off; /* MySQL's, which saves a transaction its BEGIN */
    Fault fault;
    uint64_t round_trips;
    char texts[2][TEXT_SIZE];

    /* Of the latest statement. NULL is 0. */
    int64_t count; /* of the rows that it gave or matched */
    int64_t rows[KEPT_ROWS][MOST_COLUMNS];
    uint64_t digest; /* the sum of row_digest over all rows */
} Link;

/* `url` is from scripts/fresh-db. Sessions are at read committed unless `serializable`. Look at
 * the fault afterwards. */
Link *link_open(Engine engine, const char *url, bool serializable);
void link_close(Link *link);

/* The same database for a generated library, with the same durability. */
alchemy_source link_source(const Link *link, const char *url);

/* `text` must stay at its address while the link is open. Returns the link's `count`. */
int64_t link_run(Link *link, const char *text, const int64_t *numbers);
#define SQL(link, text, ...) link_run(link, text, (const int64_t[]){__VA_ARGS__})

/* For a statement that only takes locks, which neither SQLite nor serializable needs. */
void link_lock(Link *link, const char *text, const int64_t *numbers);

void link_begin(Link *link);
/* Commits if `keep` and there was no fault, and otherwise rolls back. True if it committed. */
bool link_end(Link *link, bool keep);

/* Writes every `stride`th number as an array of PostgreSQL's or of JSON. */
void link_set_list(Link *link, int text, const int64_t *numbers, int64_t count, int stride);

/* Statements that are not timed. Any fault is fatal. */
void link_script(Link *link, const char *script);
/* Makes the table `numbers`, whose column n goes from 0 to `count` - 1. */
void link_make_numbers(Link *link, int64_t count);
/* After a bulk load: statistics, and the sequences of ids. */
void link_settle(Link *link);

/* 0 for a row of zeros. */
uint64_t row_digest(const int64_t *values, int count);

#endif

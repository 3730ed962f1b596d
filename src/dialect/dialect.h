/* All that differs between the databases, as one table of properties, SQL fragments and functions.
 * Each database fills it in a file of its own. Other code asks the table, not which one it is.
 *
 * In a fragment, @1, @2 and so on stand for the arguments of `dialect_sql`. Names are in double
 * quotes, which the runtime adapts, and need no escaping: a layout's are letters, digits and
 * underscores. A member is NULL where the database has no such thing or no need of it. */
#ifndef DIALECT_DIALECT_H
#define DIALECT_DIALECT_H

#include "base/pool.h"
#include "dialect/cluster.h"
#include "dialect/passes.h"
#include "dialect/routines.h"
#include "dialect/script.h"
#include "dialect/types.h"

/* In the order of the runtime's alchemy_dialect. */
typedef enum {
    DIALECT_SQLITE,
    DIALECT_POSTGRES,
    DIALECT_MYSQL,
    DIALECT_COUNT
} DialectKind;

/* Its definition of a table has every name and every limit, so a table's digest is taken of it. */
#define DIALECT_REFERENCE DIALECT_POSTGRES

/* How queries and writes are spelt. In a format, `$1` and `$2` stand for the operands. One that
 * would only repeat `$1` is NULL. */
typedef struct {
    const char *(*string)(Pool *pool, const char *text); /* a literal, without a line break */

    /* Formats of 64-bit arithmetic that fails on overflow and on a division by zero. */
    const char *add, *subtract, *multiply, *divide, *remainder;
    const char *subtract_number; /* `subtract`, where $2 is a literal above the least integer */
    const char *divisor;         /* makes a zero fail */
    const char *sum;             /* of a column, in whatever width */
    const char *narrow;          /* such a sum, or NULL, as a checked 64-bit integer */
    const char *widen;           /* an integer that may have a narrower type */
    const char *delay;           /* a constant that must not be computed unless it is used */

    const char *no_table;     /* what a SELECT with a WHERE must read if it has no table, or NULL */
    const char *cross_join;   /* a join without a condition, in any order */
    const char *ordered_join; /* a join that reads its left side first, if there is one */
    const char *inlined;      /* marks a table of a WITH that indexes must reach into, or NULL */
    const char *unless_present; /* format: ends an INSERT that skips duplicates; $1 is a column */
    bool conflict_needs_where;  /* or the parser takes the ON of that for the ON of a join */
    bool joined_writes;         /* the target of an UPDATE or DELETE is one table of a join */
    bool delete_using;          /* otherwise: a DELETE can name other tables after USING */
    /* An expression with a greater sql_depth moves to a table of the WITH, which must be able to
     * see the rows of the query that reads it. 0 for no limit. */
    int deepest;
    bool aggregates_apart; /* one aggregate can take another's value only through a derived table */
    /* Where a derived table is merged into its reader, a subquery in it loses the columns of
     * another derived table when the statement runs a second time. This LIMIT prevents the merge;
     * or NULL. */
    const char *unmerged_limit;

    /* What suits its planner */
    const char *rarely;     /* format: a HAVING that few groups meet */
    bool groups_apart;      /* it groups along an index only in a table not joined directly */
    bool correlated_tables; /* a SELECT in FROM may use the rows of enclosing queries */
    bool grouped_sums;      /* one GROUP BY beats a subquery for each row of a whole table */
    bool outer_anti_joins;  /* a LEFT JOIN beats NOT EXISTS for a whole table */
    int planned_joins;      /* with more tables, its search for an order is too slow; 0 for any */
    bool closures_apart;    /* each closure has a WITH of its own */
    bool filters_by_in;     /* a set that is joined has no index, and is read again for each row */
    bool seeds_joined;      /* a closure joins the nodes that it starts from, and uses no IN */
} Spelling;

/* The SQL that defines a schema. Text compares by its bytes. */
typedef struct {
    /* Column types */
    const char *id; /* of a signature's table */
    const char *integer;
    const char *text;
    /* The type of a string with a limit, before the limit in parentheses; NULL if that is `text`,
     * with a check on `byte_length`, which is the text before and after the column. */
    const char *bounded_text;
    const char *byte_length[2];

    const char *flag_type; /* of a column that holds 1 or NULL */
    const char *hidden;    /* keeps a column out of `SELECT *` */
    /* A unique index on strings of any length holds this digest of each @1, and a lookup must name
     * it too. The runtime's profile has the same text. */
    const char *index_digest;
    /* Or, where an index takes neither expressions nor a condition, a computed column holds one. */
    const char *computed_digest, *digest_type, *concatenation;

    const char *table_options;
    const char *clustered_options; /* instead, for a table that is little but its primary key */
    const char *long_text_method;  /* the kind of index for strings of any length, or NULL */
    const char *long_text_prefix;  /* or how much of such a string an index holds */
    const char *preamble;          /* of a file of statements, or NULL */
    /* Where a database has several schemas: how such a file starts, enters the schema @1 or else
     * the one that has the record @1 and any of the tables @2, and ends. */
    const char *save_path, *enter_named, *enter_found, *restore_path;

    bool id_is_key;          /* `id` declares the primary key too */
    bool names_sequence;     /* `id` is followed by the name of its sequence */
    bool names_keys;         /* a key that is not given a name takes one that may clash */
    bool inline_indexes;     /* only CREATE TABLE can make an index if it does not exist */
    bool forward_references; /* a foreign key may name a table that is yet to be made */
    bool references_by_name; /* and it outlives that table, to refer to the next of the name */
    bool hexadecimal_tags;   /* a stored check garbles a literal that is not ASCII */
} SchemaDialect;

/* Queries of what only the database's own catalog knows. Unless said, @1 is a table. */
typedef struct {
    const char *last_id;    /* the highest that it has given out; @2 is its sequence */
    const char *inventory;  /* a kind and a name for each thing that would go with it */
    const char *definition; /* its CREATE TABLE, if only that shows its constraints */
    /* What relies on it: a description, and for a foreign key its table and any name. */
    const char *dependents;
    /* On it or a sequence: the action, the grantee, the column or '', and whether grantable. */
    const char *privileges;
    const char *owner_transfer; /* the statement, if one is needed, that gives @2 to @1's owner */
    const char *tables_from, *triggers_from; /* the names that start with @1 */
    const char *recreations; /* a kind, a name and the CREATE of the indexes and triggers that a
                                copy can get too */
    const char *schemas;     /* the names of those that have the record @1 */
    const char *rebuilds;    /* has a row if adding or dropping a column would copy it */
} CatalogDialect;

/* What a statement of a migration costs those who use the table meanwhile. */
typedef enum {
    IMPACT_PRIVATE,  /* it concerns only the migration's own session and tables */
    IMPACT_GATE,     /* it keeps every call that writes waiting, until the commit */
    IMPACT_CATALOG,  /* it changes only a definition */
    IMPACT_BUILD,    /* it makes an index beside other writers */
    IMPACT_SCAN,     /* it reads a whole table, and keeps writers from it */
    IMPACT_VALIDATE, /* it checks a constraint beside other writers */
    IMPACT_READ,
    IMPACT_FILL,    /* it sets a column, a batch of rows at a time */
    IMPACT_COPY,    /* it copies rows to or from a scratch table */
    IMPACT_REWRITE, /* the server copies the table */
    IMPACT_COUNT
} Impact;

/* How a table is changed in place. Unless said, @1 is the table, @2 a name in it and @3 a new one.
 */
typedef struct {
    bool constraints; /* columns with constraints, and those alone, can be added and dropped */
    const char *concurrently; /* after CREATE INDEX, so that writers go on */
    const char *adopt_index;  /* makes a constraint of a unique index */
    const char *rename_table; /* to @2 */
    const char *rename_sequence, *rename_index, *rename_constraint;
    const char *drop_constraint;
    const char *unvalidated; /* after a new constraint, so that stored rows are not read */
    const char *validate;
    const char *set_not_null, *drop_not_null; /* @3 is the column's type */
    /* Where a new CHECK or NOT NULL would copy the table: the trigger @2 that refuses each @3
     * unless
     * @5 holds, after the declarations @4. Each of those gives the column @1 of type @2 its value.
     */
    const char *check_trigger, *trigger_variable;
} AlterDialect;

/* How tables are replaced. A list of statements ends in NULL. */
typedef struct {
    bool transactional;           /* a change of the schema rolls back; else it commits by itself */
    bool privileges_by_name;      /* they stay with the name when a table is dropped */
    const char *setup;            /* of the connection */
    const char *check_references; /* turns foreign keys on again, until the next `setup` */
    const char *begin;
    const char *isolate;       /* before that */
    const char *begin_dry_run; /* instead of both: it keeps no writer waiting */
    /* Where the lock on the schema ends with a transaction, a second connection holds it. This
     * comes last there, and leaves it without a snapshot. */
    const char *hold_lock;
    const char *lock_record;         /* keeps every call that writes waiting; @1 is the record */
    const char *locks[IMPACT_COUNT]; /* that each kind of step takes, in the server's own words */
    const char *lock_table;          /* keeps writers from @1 until the transaction ends */
    /* Where no lock lasts long enough: the trigger @1, which holds each @2 on the table @3 until
     * the record @4 is unlocked, and fails it if a migration has begun. */
    const char *fence;
    const char *row_key;        /* a column for a scratch table that has no other primary key */
    const char *fill_column;    /* sets the NULLs of @1.@2 from the query @3 of ids c1, values c2 */
    const char *set_last_id[3]; /* of the table @1 with the sequence @2, to @3; @4 is the next */
    const char *analyze;        /* tells the planner of the new rows in @1 */
    /* A statement as the database's own client takes it, if a semicolon may not do. */
    const char *(*for_client)(Pool *pool, const char *statement);
} MigrationDialect;

/* What statements lock and see, beside other transactions. docs/guide/isolation.md has the source
 * of each property, and the schedule that tests it. */
typedef struct {
    bool one_writer; /* a transaction that writes has the database to itself, and needs no lock */
    const char *clauses[4];   /* of a SELECT that locks its rows, by LockMode */
    bool names_locked_tables; /* such a clause can leave some tables of a join unlocked */
    /* What a write reads of other rows is one snapshot. Otherwise it reads the latest row by row,
     * and may miss a tuple that moves. */
    bool writes_see_snapshot;
    /* Forms that take a NamedLock, shared and exclusive. $1 is the bookkeeping table's name as a
     * string, $2 the table of locks, $3 a number for the name and $4 a slot below 1024. */
    const char *named[2];
    const char *another_shared; /* form, or NULL: the statement $1 then shares slot $3 of $2 too */
    bool named_in_table;    /* they are statements on that table; otherwise calls of functions */
    const char *hash;       /* form: a number for a string */
    bool reads_share_rows;  /* at serializable, a plain SELECT takes shared locks */
    bool keys_go_unwatched; /* at serializable, what only a key has found is not counted as read */
    bool has_key_locks;     /* LOCK_KEY lets an UPDATE by; otherwise it is LOCK_SHARED */
    bool row_locks_queue;   /* a shared lock on a row waits behind an exclusive one that waits */
    /* Otherwise, a form that is true and takes LOCK_DELETE of the atom $2 in the table $1 without
     * starving. $3 is the helper routine for that, and $4 the table's name as a string. */
    const char *seized;
    /* Above read committed every statement keeps to one snapshot, and a lock or a write fails if
     * another transaction has written its row since. Otherwise only plain reads keep to it. */
    bool first_writer_wins;
    /* Tests and reads lock the rows that they find, and serializable rests on such locks. Otherwise
     * it looks for cycles, and only among serializable transactions. */
    bool reads_lock;
    bool queries_see_snapshot; /* a routine that only reads has one, even at read committed */
    bool updates_in_id_order;  /* an UPDATE of several ids locks the least first */
    bool may_count_matches; /* an INSERT that finds its tuple there may be counted all the same */
    bool chains_writes;     /* one statement can make several writes, each from the one before */
} LockDialect;

typedef enum {
    CLASH_NONE,
    CLASH_HIDDEN,   /* a built-in function takes the routine's calls, unless they name its schema */
    CLASH_CAPTURES, /* the routine would take calls of a built-in function */
} NameClash;

typedef struct {
    const char *name;     /* as in NAME.sqlite.sql */
    const char *title;    /* SQLite */
    const char *constant; /* its alchemy_dialect, in generated C */
    char quote;           /* around an identifier */
    bool has_routines;    /* stored ones */
    /* Of a routine with these parameters: `i` for a number, `t` for text, `n` for a decimal, `x`
     * for any other, capitals for arrays. */
    NameClash (*name_clash)(const char *name, const char *types);
    Spelling spelling;
    LockDialect locks;
    const SetDialect *sets;
    const TypeDialect *types;
    const ScriptDialect *script; /* NULL without routines */
    const RoutineDialect *routines;
    const PassDialect *passes;     /* NULL if a call has no need of one */
    const ClusterDialect *cluster; /* NULL if only one node can take writes */
    SchemaDialect schema;
    CatalogDialect catalog;
    MigrationDialect migration;
    AlterDialect alter;
} Dialect;

extern const Dialect sqlite_dialect, postgres_dialect, mysql_dialect;

const Dialect *dialect_of(DialectKind kind);

/* The fragment, with the strings that follow it in place of @1, @2 and so on. */
#define dialect_sql(pool, ...) dialect_fill((pool), (const char *const[]){__VA_ARGS__})
const char *dialect_fill(Pool *pool, const char *const *fragment_and_arguments);

#endif

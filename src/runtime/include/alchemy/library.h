/* How a generated library describes its spec to libalchemy. Applications need none of this.
 *
 * SQL here is in one neutral form, which each driver adapts: identifiers in double quotes, `?`
 * for each parameter, and no string literals but signature names in single quotes. SQL that is
 * given for each dialect is adapted in the same way. Members that name a table or a column hold
 * the bare identifier, with its prefix and without quotes. Braces stand for what a unique
 * index holds of the string between them: the string or its digest. But `{r2 x}` is the integer or
 * string that the stored value x of the library's type 2 stands for, and `{w2 x}` is the reverse.
 *
 * On SQLite, alchemy_add, alchemy_sub, alchemy_mul, alchemy_div and alchemy_rem are functions of
 * two integers that fail on overflow and on division by zero, and alchemy_sum is an aggregate that
 * fails only if the whole total overflows. */
#ifndef ALCHEMY_LIBRARY_H
#define ALCHEMY_LIBRARY_H

#include <alchemy/alchemy.h>

#ifdef __cplusplus
extern "C" {
#endif

enum {
    ALCHEMY_MAX_ARITY = 16
};

typedef enum alchemy_dialect {
    ALCHEMY_SQLITE,
    ALCHEMY_POSTGRES,
    ALCHEMY_MYSQL,
    ALCHEMY_DIALECTS
} alchemy_dialect;

/* Text of any length, as pieces to be joined and then a NULL: C11 limits a literal to 4095
 * bytes. */
typedef const char *const *alchemy_text;

/* A signature. A subset signature has `sort` and `extent` -1, and is known by its parts. */
typedef struct alchemy_sig {
    const char *name;
    int sort;       /* its top-level signature */
    int parent;     /* the one it extends, or -1 */
    int extent;     /* the part that holds its atoms; -1 for Int and String */
    bool singleton; /* its one atom exists from the start, and has its name */

    /* Only for a top-level signature. The database gives out ids, and never one twice. The name
     * is unique, may be NULL, and holds ALCHEMY_MAX_NAME bytes. */
    const char *table;
    const char *id_column;
    const char *name_column;
    const char *tag_column; /* the name of the atom's own signature; NULL without subsignatures */
} alchemy_sig;

/* The tuples of a part with given values in the columns of `mask`, which are the parameters of
 * both statements in column order. `sql` gives every column of the part, in any row order. */
typedef struct alchemy_read {
    uint32_t mask;
    const char *sql;
    const char *count_sql; /* NULL unless a plan counts them */
} alchemy_read;

typedef enum alchemy_storage {
    ALCHEMY_ATOMS,  /* the rows of a top-level signature's table, or those with certain tags */
    ALCHEMY_COLUMN, /* a column of its owner's table; NULL there is no tuple */
    ALCHEMY_TABLE   /* a table of its own */
} alchemy_storage;

/* The tuples of a relation whose columns have one combination of top-level signatures. */
typedef struct alchemy_part {
    const char *relation;
    int arity;
    const int *sigs; /* of each column; never a subset signature */
    bool is_mutable;
    bool is_functional; /* the last column is `one` or `lone` */
    uint32_t key;       /* a mask among `reads` that at most one tuple matches; else all columns */
    size_t read_count;
    const alchemy_read *reads;
    alchemy_storage storage;
    const char *table;
    const char *const *columns; /* the SQL column for each of the part's */

    /* Only for ALCHEMY_COLUMN. A column is nullable if any owner may hold NULL there between two
     * statements; otherwise it is filled by its owner's INSERT. It must be nullable if it is on a
     * cycle of references, is the source of a composite foreign key, or is unique and mutable. */
    bool is_nullable;
    bool is_tied; /* it is unique, or at either end of a composite foreign key */

    size_t string_limit;      /* the most bytes in a String column, on every database; 0 for any */
    uint32_t limited_columns; /* those that it applies to; 0 for all */
} alchemy_part;

typedef enum alchemy_multiplicity {
    ALCHEMY_ONE,
    ALCHEMY_LONE,
    ALCHEMY_SOME,
    ALCHEMY_SET
} alchemy_multiplicity;

/* A parameter or a result. */
typedef struct alchemy_param {
    const char *name;
    int arity;
    alchemy_multiplicity multiplicity;
    size_t shape_count;
    const int *shapes; /* `arity` signatures for each */
    bool is_optional;  /* a field that Create may leave out */
} alchemy_param;

typedef enum alchemy_routine_kind {
    ALCHEMY_OPERATION,
    ALCHEMY_PREDICATE,
    ALCHEMY_FUNCTION,
    ALCHEMY_CREATE,
    ALCHEMY_DELETE
} alchemy_routine_kind;

/* As the `count` of an argument: an optional field that is left out, which differs from empty. */
#define ALCHEMY_ABSENT SIZE_MAX

typedef enum alchemy_level {
    ALCHEMY_SERIALIZABLE,
    ALCHEMY_REPEATABLE_READ,
    ALCHEMY_READ_COMMITTED
} alchemy_level;

typedef struct alchemy_routine {
    const char *name;
    alchemy_routine_kind kind;
    size_t param_count;
    const alchemy_param *params;
    size_t result_count;
    const alchemy_param *results; /* a Create has one, the atom; a function, its value */
    const struct alchemy_plan *plan;
    alchemy_level levels[ALCHEMY_DIALECTS]; /* of a search that writes, outside any transaction */
    bool beside_weak[ALCHEMY_DIALECTS];     /* that search need not keep weaker calls waiting */
    const struct alchemy_direct *direct;    /* or NULL */
} alchemy_routine;

/* What `@type` makes of an Int or a String. */
typedef struct alchemy_type {
    const char *name;
    bool is_uuid;
    int64_t least, greatest; /* of an Int */
    int64_t microseconds;    /* in one unit of a time; else 0 */
    /* SQL with one `$1`: from a stored value to the integer or string, and back. */
    const char *read[ALCHEMY_DIALECTS], *write[ALCHEMY_DIALECTS];
} alchemy_type;

/* A column that has such a type. */
typedef struct alchemy_typed {
    int owner; /* a part, or a parameter */
    int column;
    int type;
} alchemy_typed;

/* More about a routine. It stands apart, so that alchemy_routine keeps its size. */
typedef struct alchemy_traits {
    /* Of its direct plan, for a transaction that libalchemy starts around it. */
    alchemy_level levels[ALCHEMY_DIALECTS];
    bool alone[ALCHEMY_DIALECTS];
    /* The parameter that @now names, from 1; or 0. Its argument is ignored. */
    size_t clock;
    size_t typed_count;
    const alchemy_typed *typed; /* of its parameters */
} alchemy_traits;

/* A SELECT that gives tuples of one shape. For each atom it has two columns, the id and then the
 * name; for each Int or String, one. At arity 0 only the presence of a row counts. */
typedef struct alchemy_select {
    alchemy_text sql[ALCHEMY_DIALECTS];
    int arity;
    const int *sigs;
    size_t param_count;
    const alchemy_value *params; /* one for each `?`, in every dialect */
} alchemy_select;

/* A constraint is broken if any of its SELECTs gives a row. */
typedef struct alchemy_check {
    const char *name;
    const char *title;
    size_t select_count;
    const alchemy_select *selects;
} alchemy_check;

/* Tables, then what refers to them. Running a statement a second time must be harmless. On MySQL,
 * which cannot always say so, an error that a key or a constraint exists already is ignored. */
typedef struct alchemy_schema {
    size_t statement_count;
    const alchemy_text *statements;
} alchemy_schema;

/* A table with keys that facts state. Each of their indexes ends with `column`, which is 1. A row
 * in which it is NULL is *parked*: it collides with no other. */
typedef struct alchemy_keyed_table {
    const char *table;
    const char *column;
    size_t part_count;
    const int *parts; /* those that the keys read, and then the sources of their derived columns */
} alchemy_keyed_table;

/* A statement that the search for a routine runs before it reads. */
typedef struct alchemy_search_lock {
    size_t routine;
    alchemy_dialect dialect;
    const char *sql; /* NULL after the last */
} alchemy_search_lock;

/* A part on which a derived column depends. The sources of one column are neighbours. */
typedef struct alchemy_refresh_source {
    int part;
    int column;   /* of a changed tuple, for the parameter of `narrow`; or -1 */
    size_t whole; /* the statement that brings every row up to date */
    size_t narrow;
} alchemy_refresh_source;

/* Columns whose values the tuples imply. Direct plans keep them, and any other writer runs these.
 */
typedef struct alchemy_refreshes {
    alchemy_schema statements[ALCHEMY_DIALECTS];
    size_t source_count;
    const alchemy_refresh_source *sources;
} alchemy_refreshes;

struct alchemy_library {
    int interface_version; /* the ALCHEMY_INTERFACE that it was written for, as a plain number */
    const char *name;
    size_t sig_count;
    const alchemy_sig *sigs;
    size_t part_count;
    const alchemy_part *parts; /* a part comes after those that its foreign keys point to */
    size_t routine_count;
    const alchemy_routine *routines;
    const struct alchemy_rules *constraints;
    const struct alchemy_rules *init;

    alchemy_schema schemas[ALCHEMY_DIALECTS];
    const char *record_table; /* the bookkeeping table, which libalchemy itself creates */
    alchemy_text data_meaning;
    alchemy_text layout; /* where the tuples are, for a later migration */
    /* A line for each plain index or derived column: the statement that drops it once nothing needs
     * it. */
    alchemy_text removals[ALCHEMY_DIALECTS];
    const char *data_digest;     /* of data_meaning; at most 128 ASCII characters */
    const char *routine_meaning; /* a digest too */
    /* The same for SQLite, where levels and procedures make no difference; NULL if it is equal. */
    const char *sqlite_routine_meaning;
    /* Some calls write below serializable, so whatever was not proved safe beside them runs alone.
     */
    bool has_weak_calls[ALCHEMY_DIALECTS];

    size_t check_count;
    const alchemy_check *checks;

    const struct alchemy_procedures *procedures; /* NULL without any direct plan */
    const struct alchemy_steps *steps;           /* NULL without any @steps */

    const char *schema;              /* since interface 2: that of `gen --schema`, or NULL */
    bool left_out[ALCHEMY_DIALECTS]; /* since interface 2: by `gen --target` */
    size_t keyed_table_count;        /* since interface 2 */
    const alchemy_keyed_table *keyed_tables;
    /* Since interface 2: its calls as a later migration needs to know them, or NULL. */
    alchemy_text versions[ALCHEMY_DIALECTS];
    const alchemy_traits *traits; /* since interface 2: one for each routine */

    const alchemy_search_lock *search_locks; /* since interface 2, in their order; or NULL */
    const alchemy_refreshes *refreshes;      /* since interface 2, or NULL */

    const alchemy_type *types; /* since interface 2, as are the next two */
    size_t typed_column_count;
    const alchemy_typed *typed_columns;
};

/* ---- For generated functions, and for programs that load a library ---- */

const alchemy_library *alchemy_library_of(const alchemy_db *db);
alchemy_dialect alchemy_dialect_of(const alchemy_db *db);

/* Calls one of the library's routines with one argument for each parameter. `name` is that of a
 * Create's atom, where NULL leaves it without one; other routines ignore it. */
alchemy_status alchemy_call(alchemy_db *db, const alchemy_routine *routine, const char *name,
                            const alchemy_tuples *arguments);

/* A result of the latest call, which must have succeeded. A predicate has one, of no columns and
 * with count 1 if it holds. */
const alchemy_tuples *alchemy_result(const alchemy_db *db, size_t index);

/* Room for a typed copy of that result, as large as its values and as long-lived. It was set aside
 * before the commit, so this cannot fail. */
void *alchemy_result_room(alchemy_db *db, size_t index);

/* Room for the values of an argument, until the next alchemy_call returns. NULL if there is no
 * memory, and then the message is set: return ALCHEMY_ERROR. */
alchemy_value *alchemy_argument_room(alchemy_db *db, size_t count, size_t arity);

/* Sets the message, and returns `status`. */
alchemy_status alchemy_refuse(alchemy_db *db, alchemy_status status, const char *message);

/* The refusal that a call would give for this String, or this name of a new atom. It is for text
 * that may hold a NUL, which a call could not see. */
alchemy_status alchemy_check_string(alchemy_db *db, const char *text, size_t length);
alchemy_status alchemy_check_name(alchemy_db *db, const char *name, size_t length);

/* The union of some SELECTs, on one snapshot. Only this database's dialect need be filled in. A
 * formula holds if there is a row. */
alchemy_status alchemy_query(alchemy_db *db, const alchemy_select *selects, size_t count,
                             alchemy_rows **rows);

#ifdef __cplusplus
}
#endif

#endif

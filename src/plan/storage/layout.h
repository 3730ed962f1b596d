/* Where a model's tuples are stored: tables, columns, keys and indexes, for any database.
 *
 * Every name here is in lower-case ASCII letters, digits and underscores, at most 63 bytes long,
 * and may be an SQL keyword, so it must be quoted. Tables, columns and keys depend on the spec's
 * data and the prefix alone; only plain indexes and their copies depend on the plans. */
#ifndef PLAN_STORAGE_LAYOUT_H
#define PLAN_STORAGE_LAYOUT_H

#include "normal/derived.h"

enum {
    STORAGE_FORMAT = 2,
    MAX_SQL_NAME = 63,
    MAX_PREFIX = 24
};

typedef struct Table Table;

typedef enum {
    COLUMN_ID,
    COLUMN_NAME,
    COLUMN_TAG,   /* the Sig.name of the narrowest signature that holds the atom */
    COLUMN_VALUE, /* an atom's id, an integer or a string */
} ColumnKind;

typedef struct {
    const char *name;
    ColumnKind kind;
    Sig *sig;              /* of an id or a value */
    const ValueType *type; /* of a value, or NULL */
    const Part *part; /* the field that a value column of a signature's table stores, or NULL */
    List *tags;       /* Sig: for a subsignature's field, the tags of the rows that have it */
    bool required;    /* such a field, or any other, has a value from its row's insertion on */
    bool not_null;    /* in every row */
    int max_bytes;    /* of a string in a primary or unique key; otherwise 0, for no limit */
    bool digested;    /* a string of any length in a FactKey, whose index may hold its digest */
    /* The constraint on a tag's values, on `tags`, `max_bytes` and `type`; NULL if there is none.
     */
    const char *check_name;
    const Derived *derived; /* what it holds, if it is one of Table.derived */
} Column;

/* Whether it holds strings of any length. */
static inline bool column_is_long_text(const Column *column)
{
    return column->kind == COLUMN_VALUE && column->sig->kind == SIG_STRING &&
           column->max_bytes == 0 && !column->type;
}

typedef struct {
    const char *name;
    List *columns; /* Column */
    bool unique;
    uint32_t descending; /* a bit for each column */
} Index;

typedef struct {
    const char *name;
    List *columns; /* Column */
    Table *target;
    List *target_columns; /* Column: its primary key */
} ForeignKey;

/* A column, or else a number. */
typedef struct {
    const Column *column;
    int64_t number;
} CheckOperand;

/* A comparison that every row keeps. */
typedef struct {
    const char *name;
    const Constraint *constraint;
    CheckOperand left, right; /* the left is a column */
    const char *comparison;   /* in SQL: `<=` */
} RowCheck;

typedef enum {
    ROW_ANY,
    ROW_EMPTY, /* the column is NULL */
    ROW_FILLED,
    ROW_EQUAL, /* to the number */
    ROW_UNEQUAL,
    ROW_IN, /* the tag is among the tags */
    ROW_NOT_IN,
} RowTest;

typedef struct {
    const Column *column;
    RowTest test;
    int64_t number;
    const List *tags; /* Sig */
} RowCondition;

/* A unique index that a constraint implies: no two rows that meet the conditions have the same
 * values, none of them NULL, in its columns.
 *
 * A database checks it row by row, and a call may pass through a duplicate, as in a swap. So the
 * index ends with the table's column `keyed`, which is 1. A call *parks* a row by making that NULL,
 * and sets it back before it ends. Until the facts have held once, rows stay parked. */
typedef struct {
    const char *name;
    const char *column;  /* the name of a computed one, for a database that needs it */
    List *columns;       /* Column; strings of any length come last */
    List *conditions;    /* RowCondition */
    const Derived *mark; /* or NULL. The last of the conditions is that its column is 1. */
    const Rule *origin;  /* which a duplicate breaks */
    List *rules;         /* Rule: those of the program that hold whenever the key does */
} FactKey;

struct Table {
    const char *name;
    Sig *sig;               /* the top-level signature whose atoms are its rows, or NULL */
    const Part *part;       /* otherwise, the part whose tuples are */
    List *columns;          /* Column */
    Column *id, *atom_name; /* of a signature's table */
    Column *tag;            /* or NULL, if the signature has no subsignatures */
    List *tags;             /* Sig: those that the tag may name */
    const char *sequence;   /* the name of what counts a signature's ids */
    Index *primary_key;
    List *indexes;      /* Index: the unique ones, then those that reads and foreign keys need */
    List *foreign_keys; /* ForeignKey */
    List *checks;       /* RowCheck */
    List *keys;         /* FactKey */
    const char *keyed;  /* if it has any, the name of a further column: see FactKey */
    List *derived;      /* Column: further ones, for derived values */
};

typedef enum {
    STORED_AS_ATOMS,  /* the rows of a top-level signature's table, or those with certain tags */
    STORED_AS_COLUMN, /* the id and another column of its owner's table; NULL there is no tuple */
    STORED_AS_TABLE,
} StorageKind;

/* Where one part is. */
typedef struct {
    const Part *part;
    StorageKind kind;
    Table *table;
    Column *columns[MAX_ARITY]; /* one for each of the part's */
    List *tags; /* Sig: for the atoms of a subsignature, the tags that they have; else NULL */
} Placement;

typedef struct {
    const Model *model;
    const Program *program; /* or NULL */
    const List *reads;      /* that it was made for */
    const char *prefix;
    const char *bookkeeping; /* the name of the runtime's own table */
    /* Table. A foreign key points to an earlier table, but for one on a cycle of columns. */
    List *tables;
    List *placements;     /* Placement, by Part.index */
    List *checked;        /* Constraint: those that hold whenever their RowChecks do */
    List *derived;        /* Derived: Program.tallies, those that keys read, and then the copies */
    List *derived_places; /* Placement, for each of those */
} Layout;

/* Why `prefix` cannot be used, or NULL if it can. */
const char *layout_prefix_fault(const char *prefix);

/* `reads` holds the Read of plan/search/plan.h, and may be NULL. `prefix` may be NULL. */
Layout *layout_new(const Model *model, const List *reads, const char *prefix);

/* The same with the keys that the facts state. This is what a database has. */
Layout *layout_of_program(const Program *program, const List *reads, const char *prefix);

/* Names the constraints and indexes again, after a caller has renamed tables or columns. */
void layout_name_items(Layout *layout);

/* Whether the column is in the key or in one of its conditions. */
bool key_reads(const FactKey *key, const Column *column);

/* Derived: the backlinks and the mark that it reads. */
List *key_derived(Pool *pool, const FactKey *key);

/* Whether the column of that name is in a unique index of plain columns and all rows, to which a
 * foreign key could refer. A change of it locks the row as a deletion does. */
bool table_can_be_referred_by(const Table *table, const char *name);

/* Whether a key refuses at least some of what would break this one of Program.rules. */
bool layout_has_key_for(const Layout *layout, const Rule *rule);

/* The key that holds every writer to this one of Program.rules, or NULL. */
const FactKey *layout_key_enforcing(const Layout *layout, const Rule *rule);

/* The column in which a subset signature's table repeats the field, or NULL. */
const Column *table_copy_of(const Table *table, const Part *field);

static inline Placement *layout_place(const Layout *layout, const Part *part)
{
    if (part->relation->kind == RELATION_DERIVED)
        return list_at(layout->derived_places, part->relation->index);
    return list_at(layout->placements, part->index);
}

/* The table that holds the atoms of a SIG_ATOMS signature. */
static inline Table *layout_table(const Layout *layout, const Sig *sig)
{
    return layout_place(layout, list_at(sig->extent->parts, 0))->table;
}

#endif

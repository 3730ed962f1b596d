/* The one model that all three state idioms become: stored relations, constraints on them,
 * operations and queries. Time has no atoms here. A use of a relation says only whether it
 * reads the state before a call or the state after. */
#ifndef MODEL_MODEL_H
#define MODEL_MODEL_H

#include "base/diagnostics.h"
#include "base/value_type.h"

#include <stdint.h>

enum {
    MAX_ARITY = 16
};

typedef struct Sig Sig;
typedef struct Relation Relation;
typedef struct Expr Expr;

typedef enum {
    SIG_ATOMS,  /* top-level, or `extends`: an atom's place in this tree is fixed for life */
    SIG_SUBSET, /* `in`, and a `var` signature that extends another */
    SIG_INT,
    SIG_STRING,
} SigKind;

/* A *sort* is a top-level SIG_ATOMS signature, Int or String. Every value has exactly one. */
struct Sig {
    const char *name; /* unique in the model */
    Span span;
    int index; /* in Model.sigs */
    SigKind kind;
    Sig *parent;      /* SIG_ATOMS: the one it extends, or NULL */
    Sig *sort;        /* the root of its tree; NULL for a subset */
    List *children;   /* Sig: the SIG_ATOMS that extend it */
    List *supersets;  /* Sig: for a subset, those that it is declared in */
    bool abstract;    /* it has children and no atoms of its own */
    bool singleton;   /* SIG_ATOMS, not var: one atom from the start, named after the signature */
    Relation *extent; /* its atoms, as a relation of one column; NULL for Int and String */
    List *fields;     /* Relation: those declared in it, in order */
    bool ordered;     /* an enum, or util/ordering is opened on it */
    bool no_builtins; /* @builtins off holds for it: there is no Create and no Delete */
    const char *was;  /* @was, or NULL */
};

/* One product of a relational type. The shapes of a type differ in their sorts, and each
 * column is the narrowest signature, never a subset, that holds all of the column's values. */
typedef struct {
    int arity;
    Sig *columns[MAX_ARITY];
} Shape;

/* The tuples of a relation that have one shape. Most relations have one part; a field of type
 * `Name + Addr` has two. */
typedef struct Part {
    Relation *relation;
    Shape shape;
    int index; /* in Model.parts; a local relation's parts are numbered on from there */
} Part;

typedef enum {
    RELATION_EXTENT, /* of a SIG_ATOMS signature */
    RELATION_SUBSET, /* of a SIG_SUBSET signature */
    RELATION_FIELD,
    RELATION_LOCAL,   /* not stored: an argument or a Skolem relation, made by normal/ */
    RELATION_DERIVED, /* stored, but no part of the model: see normal/derived.h */
} RelationKind;

/* Each tuple, projected on `columns`, is in `target`: `work: roster -> Submission` has
 * {roster, {0, 1}}. */
typedef struct {
    Relation *target;
    int columns[MAX_ARITY];
} Inclusion;

struct Relation {
    const char *name;  /* unique: the declared name, or `Sig.field` where two fields share it */
    const char *label; /* the declared name */
    Span span;
    int index; /* in Model.relations */
    RelationKind kind;
    Sig *owner; /* the signature that declares the field, or whose extent this is */
    int arity;  /* without a time column */
    List *parts;
    bool mutable; /* operations may change it */
    bool timed;   /* it is declared with a time column, at `time_column` */
    int time_column;
    bool fresh; /* local: its last column holds atoms that the call makes */

    /* What the declaration promises. Model.constraints says all of it again, as formulas. */
    bool functional; /* the last column is `one` or `lone` */
    bool required;   /* a field declared `one` or `some`: each owner has a tuple */
    int key_count;
    uint32_t keys[MAX_ARITY]; /* proper subsets of the columns, as bits, that fix the others */
    List *inclusions;         /* Inclusion */

    /* Under `declared` */
    bool restricted; /* @restrict */
    Sig *essential;  /* the `var sig` whose atom goes when a cascade takes this value, or NULL */

    const ValueType **types; /* for type_at: what @type says of one column */
    bool auxiliary;          /* @auxiliary */
    const char *was;         /* @was, or NULL */
};

typedef enum {
    MULTIPLICITY_ONE,
    MULTIPLICITY_LONE,
    MULTIPLICITY_SOME,
    MULTIPLICITY_SET,
} Multiplicity;

/* A parameter or a bound variable. It is a scalar if its arity is 1 and its multiplicity ONE. */
typedef struct {
    const char *name;
    Span span;
    int arity;
    Multiplicity multiplicity; /* SET if arity > 1 */
    Expr *domain;              /* holds the value; free of multiplicities */
    List *shapes;              /* Shape */
    const ValueType **types;   /* for type_at: those of the fields that it meets */
} Var;

/* There are no calls, `let`, macros, `disj`, arrow multiplicities or temporal operators left.
 * An integer is a set of one Int, and arithmetic and `<` first sum each operand, as in Alloy.
 * Nodes never change once built, and may be shared. */
typedef enum {
    /* Relations */
    EXPR_RELATION, /* relation, after */
    EXPR_VAR,      /* var */
    EXPR_NONE,
    EXPR_UNIV,   /* after */
    EXPR_IDEN,   /* after */
    EXPR_VALUES, /* sig: all of Int or String */
    EXPR_NEXT,   /* sig, after: each atom with the one created next; for Int, n -> n + 1 */
    EXPR_STRING, /* text */
    EXPR_UNION,  /* a + b */
    EXPR_INTERSECTION,
    EXPR_DIFFERENCE,
    EXPR_JOIN,
    EXPR_PRODUCT,
    EXPR_OVERRIDE,
    EXPR_DOMAIN,            /* a <: b */
    EXPR_RANGE,             /* a :> b */
    EXPR_TRANSPOSE,         /* ~a */
    EXPR_CLOSURE,           /* ^a */
    EXPR_REFLEXIVE_CLOSURE, /* *a, after */
    EXPR_COMPREHENSION,     /* { vars | a }, all scalars */
    EXPR_IF,                /* a implies b else c; a formula if its arity is 0 */
    EXPR_MIN,               /* the least Int, or the first created atom, of a; none if a is empty */
    EXPR_MAX,

    /* Integers */
    EXPR_NUMBER, /* number */
    EXPR_COUNT,  /* #a */
    EXPR_TOTAL,  /* the sum of the set a */
    EXPR_SUM,    /* sum vars | a, all scalars */
    EXPR_ADD,
    EXPR_SUBTRACT,
    EXPR_MULTIPLY,
    EXPR_DIVIDE, /* rounds toward zero */
    EXPR_REMAINDER,

    /* Formulas */
    EXPR_TRUE,
    EXPR_FALSE,
    EXPR_IN,
    EXPR_EQUAL, /* of sets, also between integers */
    EXPR_LESS,
    EXPR_LESS_EQUAL,
    EXPR_NO,
    EXPR_SOME,
    EXPR_LONE, /* `lone x: e | f` is LONE of a comprehension, and ONE likewise */
    EXPR_ONE,
    EXPR_NOT,
    EXPR_AND,
    EXPR_OR,
    EXPR_IMPLIES,
    EXPR_IFF,
    EXPR_ALL, /* all var | a; the variable need not be a scalar */
    EXPR_EXISTS,
} ExprKind;

struct Expr {
    ExprKind kind;
    Span span;
    int arity; /* 0 for a formula */
    Expr *a, *b, *c;
    Relation *relation;
    Sig *sig;
    Var *var;
    List *vars; /* Var */
    int64_t number;
    const char *text;
    bool after;       /* reads the state after the call */
    const char *call; /* a conjunct of a called query predicate: that predicate's name */
};

typedef enum {
    CONSTRAINT_FACT,         /* a fact, a signature fact or an enforced assertion */
    CONSTRAINT_MULTIPLICITY, /* of a field or a signature, `disj` included */
    CONSTRAINT_BOUND,        /* a field's or a subset's declared bound */
} ConstraintKind;

/* A constraint on one state has `after` set on every node that has the flag, immutable or not.
 * One on two states has it set where the spec looks ahead. */
typedef struct {
    const char *name;  /* unique: `SameGradeForPair`, `Course.work` */
    const char *title; /* for messages: `fact SameGradeForPair`, `the bound of Course.work` */
    const char
        *rule; /* for refusals: `SameGradeForPair`, `Course.work`; NULL for an unnamed fact */
    Span span;
    ConstraintKind kind;
    Relation *relation; /* the declaration that it comes from; NULL for a fact */
    Expr *formula;
    bool two_states;
    bool check;    /* @check */
    bool deferred; /* @deferred */
    bool cascades; /* a bound: under `declared`, a tuple of `relation` goes with what it needs */
    List *fixes;   /* Relation: those that @fix names, or NULL */
} Constraint;

typedef enum {
    POLICY_CASCADE,
    POLICY_ANY,
    POLICY_MENTIONED,
    POLICY_DECLARED,
    POLICY_COUNT
} Policy;

const char *policy_name(Policy policy);

/* A field that @order names: a binary `one` field of one part. */
typedef struct {
    Relation *field;
    bool descending;
} SortKey;

/* An exported predicate or function. Only mutable relations are ever read `after` in it. */
typedef struct {
    const char *name;        /* unique among routines, Create and Delete included */
    Span span;               /* the whole paragraph */
    List *params;            /* Var; a state pair is one parameter, and times are left out */
    Expr *body;              /* a formula, but for a function */
    List *shapes;            /* Shape: the type of a function's value */
    const ValueType **types; /* for type_at: of that value */
    /* What the parameters' declarations say beyond Var.domain and Var.multiplicity: arrow
     * multiplicities and `disj`. NULL if nothing. */
    Expr *declared;
    Var *clock;  /* the parameter that @now names, or NULL */
    List *order; /* SortKey: what @order says of a function, or NULL */

    /* Operations */
    Var *state;             /* the parameter whose atom alone may change, or NULL */
    const char *after_name; /* the spec's name for the state or the time after, or NULL */
    const char *before_name;
    Policy policy;
    bool called; /* by another operation: a frame condition, if it never has to change anything */
    List *steps; /* char: the names that @steps gives, or NULL */
} Routine;

/* What became of one paragraph, for `alchemy check`. A fact whose conjuncts went different ways
 * has an entry for each way. */
typedef enum {
    BECAME_TABLE,
    BECAME_OPERATION,
    BECAME_QUERY,
    BECAME_INLINED,
    BECAME_CONSTRAINT,
    BECAME_INIT,
    BECAME_SKIPPED, /* for the Analyzer only */
    BECAME_REFUSED, /* uses a construct that cannot be compiled; not exported, with a warning */
} Became;

typedef struct {
    const char *keyword; /* sig, fact, pred, ... */
    const char *name;    /* NULL if it has none */
    Span span;
    Became became;
    const char *reason; /* or NULL */
    Routine *routine;   /* or NULL */
} Paragraph;

typedef enum {
    IDIOM_NONE,
    IDIOM_STATE_SIGNATURE,
    IDIOM_TIME_COLUMN,
    IDIOM_VAR,
} Idiom;

typedef struct {
    Pool *pool;
    const char *name; /* the spec's file name, without folder and extension */
    Idiom idiom;
    Policy policy;    /* of --repair or the `module` line; Create follows it */
    bool bare;        /* --bare: the schema is to declare nothing but keys */
    Sig *state;       /* the state signature, or NULL */
    const char *time; /* the name of the time signature, or NULL */
    Sig *integers;    /* always sigs[0] */
    Sig *strings;     /* always sigs[1] */
    List *sigs;       /* parents before children */
    List *relations;  /* an inclusion's target comes before its source */
    List *parts;
    List *constraints;
    /* Formulas about a new database, all `after`. What `init` says of a state atom is here
     * as `all s: State | ...`. */
    List *init;
    List *operations; /* Routine */
    List *queries;    /* Routine */
    List *paragraphs;
    List *types; /* ValueType: each that a field has */
    List
        *omitted; /* Relation: auxiliary fields that nothing needs, and that are in no other list */
    struct Origin *origin; /* private to model/: what it needs to read later expressions */
} Model;

/* Whether any call has the policy `declared`. */
bool model_uses_declared(const Model *model);

/* Whether every atom of `sig` is in `ancestor`, by `extends`. */
static inline bool sig_within(const Sig *sig, const Sig *ancestor)
{
    while (sig && sig != ancestor)
        sig = sig->parent;
    return sig != NULL;
}

/* Whether each of its atoms is that of a `one sig`. */
static inline bool sig_has_fixed_atoms(const Sig *sig)
{
    EACH(Sig, child, sig->children)
        if (!sig_has_fixed_atoms(child))
            return false;
    return sig->singleton || sig->abstract;
}

static inline bool var_is_scalar(const Var *var)
{
    return var->arity == 1 && var->multiplicity == MULTIPLICITY_ONE;
}

#endif

/* Private to types/: the state of one check, and what its files call in each other.
 *
 * Overloading is resolved as the Analyzer does it, in two passes. Bottom-up, syntax becomes a
 * *draft*, in which a name may still have several meanings and a type covers them all. Top-down,
 * each draft is told which part of its type matters to its parent, and that picks one meaning. A
 * formula leaves its parent nothing to decide, so it is resolved at once.
 *
 * A function here that returns NULL has reported why, or met something that was reported before. */
#ifndef TYPES_CHECKER_H
#define TYPES_CHECKER_H

#include "syntax/parse.h"
#include "types/type.h"

enum {
    MAX_STEPS = 1000000,   /* nodes visited in both passes, with macros expanded */
    MAX_MACRO_DEPTH = 100, /* macros used by macros */
    MAX_BINDINGS = 256,    /* parameters of one function, or variables of one quantifier */
    MAX_HERITAGE = 200,    /* signatures above a signature */
    MAX_OVERLOADS = 1000,  /* declarations of one name in one module */
    MAX_MODULES = 1000,    /* instances, and `open`s in one module */
    MAX_MODULE_DEPTH = 100
};

typedef enum {
    MEMBER_SIGNATURE,
    MEMBER_PARAMETER, /* of a module: another name for a signature */
    MEMBER_FIELD,
    MEMBER_FUNCTION,
    MEMBER_MACRO,
    MEMBER_ASSERTION,
} MemberKind;

/* Signatures, fields and function headers are checked when first needed, in any order. */
typedef enum {
    PROGRESS_WAITING,
    PROGRESS_STARTED,
    PROGRESS_DONE,
    PROGRESS_FAILED,
} Progress;

/* Something that a module declares. */
typedef struct {
    MemberKind kind;
    const Name *name;
    Module *module;
    bool private;
    Progress progress;
    const Item *item; /* NULL for a root's parameter */
    const DeclarationNode *declaration;
    List *siblings; /* Member: the fields of that declaration */
    Signature *signature;
    int level; /* of a signature: how many lie above it */
    Field *field;
    Function *function;
    const struct Scope *scope; /* of a function's body */
} Member;

typedef struct {
    const char *alias; /* if none is written, the last part of the module's name */
    bool written;
    Module *module;
} Opening;

typedef struct Namespace {
    const SyntaxTree *tree;
    GHashTable *by_name; /* name -> List of Member */
    List *members;       /* in the order written */
    List *openings;
    List *visible;  /* Module: this one, and those whose names it may use unqualified */
    List *exported; /* Module: those that become visible to a module that opens this one */
} Namespace;

typedef struct {
    Pool *pool;
    Diagnostics *diagnostics;
    Spec *spec;
    List *signature_members; /* Member, by Signature.index; NULL when checking a lone term */
    bool failed;
    bool stopped; /* a limit was reached */
    int quiet;    /* trying out an overload: errors are not reported */
    int depth, steps;
} Checker;

/* An argument that waits for its function, or stands for a macro's parameter. */
typedef struct Argument {
    const Node *node;
    const struct Scope *scope;
    Span span; /* of the application */
    const struct Argument *next;
} Argument;

/* Where a node is checked. Each local name adds one link. */
typedef struct Scope {
    const struct Scope *outer;
    Module *module;
    Signature *signature;         /* whose fields need no `this.` */
    const DeclarationNode *field; /* whose bound this is */
    int macro_depth;
    const char *name;
    Binding *binding;
    bool constant;            /* the binding is the same in every state: not from `let` */
    const Argument *argument; /* in place of a binding */
} Scope;

typedef enum {
    DRAFT_TERM,     /* term: nothing is left to decide */
    DRAFT_OPERATOR, /* op, a, b; term is a condition or a `let` value */
    DRAFT_CALL,     /* function, items; ill-typed while arguments are missing or do not fit */
    DRAFT_CHOICE,   /* name, items */
    DRAFT_SET,      /* `set a` */
} DraftKind;

typedef struct Draft {
    DraftKind kind;
    TermKind op;
    Span span;
    Type type;
    int height;
    int penalty;     /* among overloads that fit, the least wins */
    bool overloaded; /* it has a choice in it */
    struct Draft *a, *b;
    List *items; /* Draft */
    Term *term;
    Binding *binding;
    Function *function;
    const char *name;
    Quantity left, right;
    bool sequence;
} Draft;

/* checker.c */
void *check_error(Checker *checker, Span span, const char *format, ...) G_GNUC_PRINTF(3, 4);
void check_warning(Checker *checker, Span span, const char *format, ...) G_GNUC_PRINTF(3, 4);
/* Counts one step and one level of recursion. If it returns true, call check_leave. */
bool check_enter(Checker *checker, Span span);
void check_leave(Checker *checker);
bool check_height(Checker *checker, Span span, int height);
Scope *scope_new(Checker *checker, Module *module);
Scope *scope_bind(Checker *checker, const Scope *outer, Binding *binding);
Binding *binding_new(Checker *checker, const char *name, Span span, Type type);

/* modules.c */
void load_modules(Checker *checker, const Source *root);

/* names.c. Lookups give lists of Member, and report nothing. */
Member *declare_member(Checker *checker, Module *module, MemberKind kind, const Name *name,
                       const Item *item);
List *lookup(Checker *checker, Module *from, const char *name);
List *lookup_kind(Checker *checker, Module *from, const char *name, MemberKind kind);
Signature *lookup_built_in(const Spec *spec, const char *name);
/* The one signature of that name. */
Signature *resolve_signature(Checker *checker, Module *from, const Name *name);
/* "; did you mean ...?" or "". `kinds` has a bit for each MemberKind to consider. */
const char *name_hint(Checker *checker, const Scope *scope, const char *name, unsigned kinds);

/* signatures.c */
void declare_built_ins(Checker *checker);
Signature *declare_signature(Checker *checker, Module *module, const Name *name, const Item *item);
void declare_enum(Checker *checker, Module *module, const Item *item);
void check_heritage(Checker *checker);
void check_field(Checker *checker, Member *member);
void check_field_names(Checker *checker, Module *module);
/* Whether each atom of `signature` may be one of `ancestor`, by `extends` or `in`. */
bool signature_inherits(const Signature *signature, const Signature *ancestor);
Scope *signature_scope(Checker *checker, Signature *signature);

/* paragraphs.c */
void declare_function(Checker *checker, Module *module, const Item *item);
void check_header(Checker *checker, Member *member);
void check_paragraphs(Checker *checker, Module *module);

/* drafts.c: the pass from the bottom up */
Draft *draft_node(Checker *checker, const Scope *scope, const Node *node);
Draft *draft_term(Checker *checker, Term *term);
Draft *draft_new(Checker *checker, Draft draft);
/* Reports nothing but limits: the draft may be ill-typed. */
Draft *draft_operator(Checker *checker, TermKind op, Span span, Draft *a, Draft *b);
/* The draft if it is well typed. */
Draft *draft_require(Checker *checker, Draft *draft);
Term *check_formula(Checker *checker, const Scope *scope, const Node *node);
Term *check_relation(Checker *checker, const Scope *scope, const Node *node);
Term *check_integer(Checker *checker, const Scope *scope, const Node *node);
Declaration *check_bound(Checker *checker, const Scope *scope, const Node *bound);
/* Adds the names to `*scope`, even where it fails. */
List *check_declarations(Checker *checker, const Scope **scope, const List *nodes);

/* apply.c: names, calls and macros */
Draft *draft_application(Checker *checker, const Scope *scope, const Node *node,
                         const Argument *arguments);

/* calls.c */
Draft *draft_call(Checker *checker, Function *function, Span span, List *arguments);
void report_call(Checker *checker, const Draft *call);
Type call_type(Checker *checker, const Function *function, const Type *arguments);

/* resolve.c: the pass from the top down */
Term *resolve(Checker *checker, const Draft *draft, Type relevant);
Term *resolve_relation(Checker *checker, const Draft *draft);

/* terms.c */
/* A copy of the term, with its height, if its parts are allowed where they stand. */
Term *term_new(Checker *checker, Term term);
Term *term_signature(Checker *checker, Span span, Signature *signature);
Term *term_of_variable(Checker *checker, Span span, Binding *binding);
Term *term_indices(Checker *checker, Span span);
/* The term, unless it has arrow multiplicities. */
Term *term_require_plain(Checker *checker, Term *term);
/* Of a relational operator, or of the branches of TERM_IF, or the body (`a`) of TERM_LET. */
Type operator_type(Checker *checker, TermKind op, Type a, Type b);
void report_operands(Checker *checker, TermKind op, Span span, Type a, Type b);

#endif

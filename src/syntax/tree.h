/* The syntax tree of one file. It is never changed after parsing, so the instances of a module
 * and the expansions of a macro share it. */
#ifndef SYNTAX_TREE_H
#define SYNTAX_TREE_H

#include "syntax/annotations.h"
#include "syntax/operators.h"

#include <stdint.h>

/* As written, with its qualifiers and its primes: `ord/first`, `c'`. */
typedef struct {
    const char *text;
    Span span;
    List *annotations; /* of an enum's value */
} Name;

typedef enum {
    NODE_NAME,     /* name; `whole` for @name */
    NODE_NUMBER,   /* number */
    NODE_STRING,   /* text */
    NODE_OPERATOR, /* op, a, b, c; left and right for an arrow */
    NODE_CHAIN,    /* op, items: a block, or operands of `and`, `or` or `+` */
    NODE_APPLY,    /* a.b or b[a]: a join, or one argument of a call */
    NODE_BUILTIN,  /* op: `disj`, `sum` and the like, which take arguments as a function does */
    NODE_BINDER,   /* op, items (DeclarationNode), a: a quantifier, a sum or a comprehension */
    NODE_LET,      /* let name = a | b */
    NODE_SET,      /* set a */
    NODE_SEQ,      /* seq a */
} NodeKind;

typedef struct Node {
    NodeKind kind;
    TermKind op;
    Span span;
    Span outer; /* with the brackets around it */
    struct Node *a, *b, *c;
    List *items;
    Name *name;
    const char *text;
    int64_t number;
    Quantity left, right;
    bool whole;
    bool closed; /* in brackets, so a chain takes no more operands */
} Node;

typedef enum {
    QUALIFIER_ABSTRACT = 1 << 0,
    QUALIFIER_PRIVATE = 1 << 1,
    QUALIFIER_VAR = 1 << 2,
    QUALIFIER_ONE = 1 << 3,
    QUALIFIER_LONE = 1 << 4,
    QUALIFIER_SOME = 1 << 5,
    QUALIFIER_DISJ = 1 << 6,
} Qualifier;

/* Of fields, parameters or variables: `var disj a, b: disj bound`. */
typedef struct {
    Span span;
    unsigned qualifiers;
    List *names; /* Name */
    bool disjoint_values;
    bool defined; /* `=` in place of `:` */
    Node *bound;
    List *annotations;
} DeclarationNode;

typedef enum {
    ITEM_MODULE,    /* name, names (parameters) */
    ITEM_OPEN,      /* name, names (arguments), alias */
    ITEM_SIGNATURE, /* names, heritage, parents, declarations, body */
    ITEM_ENUM,      /* name, names */
    ITEM_FACT,      /* name, body */
    ITEM_ASSERTION,
    ITEM_PREDICATE, /* name, declarations (with the receiver's `this`), body */
    ITEM_FUNCTION,  /* and result */
    ITEM_MACRO,     /* name, names, body */
    ITEM_RUN,       /* alias (the label), name or body or both, names (what has a scope) */
    ITEM_CHECK,
} ItemKind;

typedef enum {
    HERITAGE_NONE,
    HERITAGE_EXTENDS,
    HERITAGE_IN,
    HERITAGE_EQUALS,
} Heritage;

/* A paragraph, or a line of a module's header. What was not written is NULL. */
typedef struct {
    ItemKind kind;
    Span span;
    unsigned qualifiers;
    Name *name, *alias;
    List *names; /* Name */
    Heritage heritage;
    List *parents;      /* Name */
    List *declarations; /* DeclarationNode */
    Node *result, *body;
    List *annotations;
} Item;

typedef struct {
    const Source *source;
    Item *header; /* the `module` line, or NULL */
    List *items;
    bool uses_seq; /* which opens util/sequniv */
} SyntaxTree;

#endif

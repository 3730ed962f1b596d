/* Builds the syntax tree for the grammar, with the checks that would only clutter its rules. */
#include "syntax/parser.h"

#include <string.h>

List *list_of(Parser *parser, const void *first)
{
    List *list = list_new(parser->pool);
    list_add(list, first);
    return list;
}

Name *name_new(Parser *parser, const char *text, Span span)
{
    Name *name = POOL_NEW(parser->pool, Name);
    *name = (Name){text, span, NULL};
    return name;
}

Name *name_declared(Parser *parser, const Token *token)
{
    static const char *const reserved[] = {"this", "univ", "Int", "String", NULL};
    const char *text = token->text, *forbidden = strpbrk(text, "/$");
    if (forbidden)
        parser_error(parser, token->span, "a declared name cannot hold '%c'", *forbidden);
    else if (g_strv_contains(reserved, text))
        parser_error(parser, token->span, "'%s' is built in, and cannot be declared", text);
    return name_new(parser, text, token->span);
}

Node *node_new(Parser *parser, NodeKind kind, Span span, Node *a, Node *b)
{
    Node *node = POOL_NEW(parser->pool, Node);
    *node = (Node){.kind = kind, .span = span, .outer = span, .a = a, .b = b};
    return node;
}

Node *node_name(Parser *parser, Name *name, Span span)
{
    Node *node = node_new(parser, NODE_NAME, span, NULL, NULL);
    node->name = name;
    return node;
}

Node *node_number(Parser *parser, const Token *token)
{
    Node *node = node_new(parser, NODE_NUMBER, token->span, NULL, NULL);
    if (token->magnitude > (uint64_t)INT64_MAX + token->negative)
        parser_error(parser, token->span, "this number does not fit in 64 bits");
    else if (token->negative && token->magnitude > 0)
        node->number = -(int64_t)(token->magnitude - 1) - 1;
    else
        node->number = (int64_t)token->magnitude;
    return node;
}

Node *node_operator(Parser *parser, TermKind op, Span span, Node *a, Node *b)
{
    Node *node = node_new(parser, NODE_OPERATOR, span, a, b);
    node->op = op;
    return node;
}

static Node *chain_new(Parser *parser, TermKind op, Span span, List *items)
{
    Node *chain = node_new(parser, NODE_CHAIN, span, NULL, NULL);
    chain->op = op;
    chain->items = items;
    return chain;
}

Node *node_chain(Parser *parser, TermKind op, Span span, Node *a, Node *b)
{
    if (a->kind != NODE_CHAIN || a->op != op || a->closed)
        a = chain_new(parser, op, span, list_of(parser, a));
    list_add(a->items, b);
    a->span = a->outer = span;
    return a;
}

Node *node_bracket(Node *node, Span outer)
{
    node->outer = outer;
    node->closed = true;
    return node;
}

Node *node_block(Parser *parser, Span span, List *formulas)
{
    if (!formulas)
        return node_operator(parser, TERM_TRUE, span, NULL, NULL);
    if (list_count(formulas) == 1)
        return node_bracket(list_at(formulas, 0), span);
    return node_bracket(chain_new(parser, TERM_AND, span, formulas), span);
}

Node *node_box(Parser *parser, Span span, Node *head, const List *arguments)
{
    EACH(Node, argument, arguments)
        head = node_new(parser, NODE_APPLY, span, argument, head);
    return head;
}

Node *node_binder(Parser *parser, TermKind op, Span span, List *declarations, Node *body)
{
    Node *node = node_new(parser, NODE_BINDER, span, body, NULL);
    node->op = op;
    node->items = declarations;
    return node;
}

DeclarationNode *declaration_new(Parser *parser, Span span, List *names, Node *bound)
{
    DeclarationNode *declaration = POOL_NEW(parser->pool, DeclarationNode);
    *declaration = (DeclarationNode){.span = span, .names = names, .bound = bound};
    return declaration;
}

Item *item_new(Parser *parser, ItemKind kind, Name *name, Node *body)
{
    Item *item = POOL_NEW(parser->pool, Item);
    *item = (Item){.kind = kind, .name = name, .body = body};
    return item;
}

/* `pred S.p[...]` is `pred p[this: S, ...]`. */
Item *item_routine(Parser *parser, Name *receiver, Name *name)
{
    Item *item = item_new(parser, ITEM_PREDICATE, name, NULL);
    item->declarations = list_new(parser->pool);
    if (receiver) {
        Span span = receiver->span;
        List *names = list_of(parser, name_new(parser, "this", span));
        list_add(item->declarations,
                 declaration_new(parser, span, names, node_name(parser, receiver, span)));
    }
    return item;
}

void item_add(Parser *parser, Item *item, Span span, unsigned qualifiers)
{
    item->span = span;
    item->qualifiers = qualifiers;
    if (item->kind != ITEM_SIGNATURE && (qualifiers & ~(unsigned)QUALIFIER_PRIVATE))
        parser_error(parser, span, "only a signature can be abstract, var, one, lone or some");

    SyntaxTree *tree = parser->tree;
    if (item->kind != ITEM_MODULE)
        list_add(tree->items, item);
    else if (tree->header || list_count(tree->items) > 0)
        parser_error(parser, span, "'module' must come once, at the top of the file");
    else
        tree->header = item;
}

unsigned qualifiers_add(Parser *parser, unsigned qualifiers, unsigned added, Span span)
{
    const unsigned multiplicities = QUALIFIER_ONE | QUALIFIER_LONE | QUALIFIER_SOME;
    if (qualifiers & added)
        parser_error(parser, span, "'%s' is given twice", span_text(parser->pool, span));
    else if ((qualifiers & multiplicities) && (added & multiplicities))
        parser_error(parser, span, "a signature can be only one of 'one', 'lone' and 'some'");
    return qualifiers | added;
}

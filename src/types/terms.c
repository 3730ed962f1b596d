/* Makes terms, and knows the type of each relational operator. */
#include "types/checker.h"

static bool has_multiplicity(const Term *term)
{
    return term->kind == TERM_PRODUCT &&
           (term->left != QUANTITY_SET || term->right != QUANTITY_SET ||
            has_multiplicity(term->a) || has_multiplicity(term->b));
}

Term *term_require_plain(Checker *checker, Term *term)
{
    if (term && has_multiplicity(term))
        return check_error(checker, term->span,
                           "a multiplicity can only stand in a declaration, or after 'in'");
    return term;
}

/* Takes a part's height into account. False if the part may not stand there. */
static bool adopt(Checker *checker, Term *term, Term *part, bool multiplicities)
{
    if (part)
        term->height = MAX(term->height, part->height + 1);
    return !part || multiplicities || term_require_plain(checker, part);
}

Term *term_new(Checker *checker, Term term)
{
    bool product = term.kind == TERM_PRODUCT;
    term.height = 1;
    bool allowed = adopt(checker, &term, term.a, product) &&
                   adopt(checker, &term, term.b, product || term.kind == TERM_IN) &&
                   adopt(checker, &term, term.c, false);
    EACH(Term, argument, term.arguments)
        allowed = allowed && adopt(checker, &term, argument, false);
    EACH(Declaration, declaration, term.declarations)
        adopt(checker, &term, declaration->bound, true);
    /* Later stages nest one quantifier for each variable. */
    EACH(Declaration, declaration, term.declarations)
        term.height += list_count(declaration->bindings);
    if (!allowed || !check_height(checker, term.span, term.height))
        return NULL;
    Term *copy = POOL_NEW(checker->pool, Term);
    *copy = term;
    return copy;
}

Term *term_signature(Checker *checker, Span span, Signature *signature)
{
    return term_new(checker, (Term){TERM_SIGNATURE, span, signature->type, .signature = signature});
}

Term *term_of_variable(Checker *checker, Span span, Binding *binding)
{
    if (!type_is_valid(binding->type))
        return NULL;
    return term_new(checker, (Term){TERM_VARIABLE, span, binding->type, .binding = binding});
}

Term *term_indices(Checker *checker, Span span)
{
    return term_new(checker, (Term){TERM_INDICES, span, .type = checker->spec->integers->type});
}

Type operator_type(Checker *checker, TermKind op, Type a, Type b)
{
    Pool *pool = checker->pool;
    Type univ = checker->spec->univ->type;
    switch (op) {
    case TERM_UNION:
    case TERM_OVERRIDE:
        return type_union(pool, a, b);
    case TERM_IF:
        return type_keep(pool, type_merge(pool, a, b), arities_of(a) & arities_of(b));
    case TERM_INTERSECTION:
        return type_intersection(pool, a, b);
    case TERM_DIFFERENCE:
        return type_keep(pool, a, arities_of(b) & RELATION_ARITIES);
    case TERM_JOIN:
        return type_join(pool, a, b);
    case TERM_PRODUCT:
        return type_product(pool, a, b);
    case TERM_DOMAIN:
        return type_domain(pool, a, b);
    case TERM_RANGE:
        return type_range(pool, a, b);
    case TERM_TRANSPOSE:
        return type_transpose(pool, a);
    case TERM_CLOSURE:
        return type_closure(pool, a);
    case TERM_REFLEXIVE_CLOSURE:
        return arities_of(a) & ARITY(2) ? type_product(pool, univ, univ) : type_empty(0);
    case TERM_PRIME:
        return type_keep(pool, a, RELATION_ARITIES);
    case TERM_LET:
        return a;
    default:
        return type_empty(0);
    }
}

void report_operands(Checker *checker, TermKind op, Span span, Type a, Type b)
{
    const char *symbol = operator_spelling(op);
    const char *left = type_text(checker->pool, a), *right = type_text(checker->pool, b);
    if (op == TERM_IF)
        check_error(checker, span,
                    "the branches around 'else' do not match: one is %s, and the "
                    "other is %s",
                    left, right);
    else if (arities_of(a) == FORMULA_ARITY || arities_of(b) == FORMULA_ARITY)
        check_error(checker, span, "'%s' needs a set or a relation, but is given a formula%s",
                    symbol, op == TERM_EQUAL ? "; formulas are compared with 'iff'" : "");
    else if (op == TERM_TRANSPOSE || op == TERM_CLOSURE || op == TERM_REFLEXIVE_CLOSURE)
        check_error(checker, span, "'%s' needs a binary relation, but is given %s", symbol, left);
    else if (op == TERM_JOIN && (arities_of(a) & arities_of(b) & ARITY(1)))
        check_error(checker, span, "cannot join two sets, %s and %s: no column would be left", left,
                    right);
    else if (op == TERM_JOIN || op == TERM_PRODUCT)
        check_error(checker, span, "this relation has too many columns: the limit is %d",
                    MAX_COLUMNS);
    else if (op == TERM_DOMAIN || op == TERM_RANGE)
        check_error(checker, span, "'%s' needs a set on its %s, but is given %s", symbol,
                    op == TERM_DOMAIN ? "left" : "right", op == TERM_DOMAIN ? left : right);
    else
        check_error(checker, span,
                    "'%s' needs the same arity on both sides, but the left is %s, "
                    "and the right is %s",
                    symbol, left, right);
}

/* The algebra of relational types. An operation whose operands have no fitting arities gives a
 * type with no arities at all, which stands for "ill-typed". */
#ifndef TYPES_TYPE_H
#define TYPES_TYPE_H

#include "types/spec.h"

#define ARITY(n) (UINT32_C(1) << (n))
#define FORMULA_ARITY ARITY(0)
#define RELATION_ARITIES (ARITY(MAX_COLUMNS + 1) - ARITY(1))

/* No tuples. With FORMULA_ARITY, the type of a formula. */
Type type_empty(uint32_t arities);
Type type_of(Pool *pool, Signature *primitive);

/* As bits. While overloads are open a type can have several arities, or none; Type.arity is then
 * negative, and holds the bits. No term has such a type. */
static inline uint32_t arities_of(Type type)
{
    return type.arity >= 0 ? ARITY(type.arity) : (uint32_t)(-1 - type.arity);
}

static inline bool type_is_valid(Type type)
{
    return arities_of(type) != 0;
}

/* Whether both can be formulas, or a tuple can be in both. */
bool type_overlaps(Type a, Type b);

Type type_keep(Pool *pool, Type type, uint32_t arities);
/* Either, whatever their arities: the type of a name with two meanings. */
Type type_merge(Pool *pool, Type a, Type b);
Type type_union(Pool *pool, Type a, Type b);
Type type_intersection(Pool *pool, Type a, Type b);
Type type_product(Pool *pool, Type a, Type b);
Type type_join(Pool *pool, Type a, Type b);
Type type_domain(Pool *pool, Type set, Type relation);
Type type_range(Pool *pool, Type relation, Type set);
Type type_transpose(Pool *pool, Type type);
Type type_closure(Pool *pool, Type type);

/* The set of the first columns, or of the last. */
Type type_edge(Pool *pool, Type type, bool last);

/* Narrows `a` and `b` to what can put a tuple of `wanted` into their join, or their product. */
void type_split(Pool *pool, Type wanted, bool join, Type *a, Type *b);

/* For messages: `Person -> Name + Company -> Name`, `a formula`. */
const char *type_text(Pool *pool, Type type);

#endif

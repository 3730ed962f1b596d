/* Signatures: their declaration, their hierarchy and their fields. */
#include "types/checker.h"

static Signature *signature_new(Checker *checker, const char *name, SignatureKind kind)
{
    Pool *pool = checker->pool;
    Signature *signature = POOL_NEW(pool, Signature);
    *signature = (Signature){.name = name,
                             .index = -1,
                             .kind = kind,
                             .parent = kind == SIGNATURE_SUBSET ? NULL : checker->spec->univ,
                             .children = list_new(pool),
                             .supersets = list_new(pool),
                             .fields = list_new(pool)};
    signature->type = kind == SIGNATURE_SUBSET ? type_empty(ARITY(1)) : type_of(pool, signature);
    return signature;
}

void declare_built_ins(Checker *checker)
{
    Spec *spec = checker->spec;
    spec->univ = signature_new(checker, "univ", SIGNATURE_UNIV);
    spec->integers = signature_new(checker, "Int", SIGNATURE_INT);
    spec->strings = signature_new(checker, "String", SIGNATURE_STRING);
}

static void declare_fields(Checker *checker, Signature *owner, const Item *item,
                           const DeclarationNode *declaration)
{
    List *siblings = list_new(checker->pool);
    EACH(Name, name, declaration->names) {
        if (!check_enter(checker, name->span))
            return;
        check_leave(checker);
        Member *member = declare_member(checker, owner->module, MEMBER_FIELD, name, item);
        member->private |= (declaration->qualifiers & QUALIFIER_PRIVATE) != 0;
        member->declaration = declaration;
        member->siblings = siblings;
        member->field = POOL_NEW(checker->pool, Field);
        *member->field = (Field){.name = name->text,
                                 .span = name->span,
                                 .owner = owner,
                                 .disjoint_values = declaration->disjoint_values,
                                 .defined = declaration->defined,
                                 .variable = declaration->qualifiers & QUALIFIER_VAR,
                                 .private = member->private,
                                 .annotations = declaration->annotations};
        list_add(siblings, member);
        list_add(owner->fields, member->field);
    }
}

static Quantity signature_quantity(unsigned qualifiers)
{
    if (qualifiers & QUALIFIER_ONE)
        return QUANTITY_ONE;
    if (qualifiers & QUALIFIER_LONE)
        return QUANTITY_LONE;
    return qualifiers & QUALIFIER_SOME ? QUANTITY_SOME : QUANTITY_SET;
}

Signature *declare_signature(Checker *checker, Module *module, const Name *name, const Item *item)
{
    bool subset = item && (item->heritage == HERITAGE_IN || item->heritage == HERITAGE_EQUALS);
    Signature *signature =
        signature_new(checker, name->text, subset ? SIGNATURE_SUBSET : SIGNATURE_PRIMITIVE);
    signature->span = signature->paragraph = name->span;
    signature->module = module;
    signature->index = list_count(checker->spec->signatures);
    signature->self = binding_new(checker, "this", name->span, signature->type);
    list_add(checker->spec->signatures, signature);

    Member *member = declare_member(checker, module, MEMBER_SIGNATURE, name, item);
    member->signature = signature;
    list_add(checker->signature_members, member);
    if (!item)
        return signature;

    signature->paragraph = item->span;
    signature->exact = item->heritage == HERITAGE_EQUALS;
    signature->quantity = signature_quantity(item->qualifiers);
    signature->abstract = item->qualifiers & QUALIFIER_ABSTRACT;
    signature->variable = item->qualifiers & QUALIFIER_VAR;
    signature->private = member->private;
    signature->annotations = item->annotations;
    EACH(DeclarationNode, declaration, item->declarations)
        declare_fields(checker, signature, item, declaration);
    return signature;
}

void declare_enum(Checker *checker, Module *module, const Item *item)
{
    Signature *enumeration = declare_signature(checker, module, item->name, item);
    enumeration->abstract = enumeration->enumeration = true;
    EACH(Name, name, item->names) {
        Signature *value = declare_signature(checker, module, name, item);
        value->quantity = QUANTITY_ONE;
        value->parent = enumeration;
        value->annotations = name->annotations;
    }
}

static bool place_signature(Checker *checker, Member *member, int depth);

static bool add_parent(Checker *checker, Member *member, const Name *name, int depth)
{
    Signature *signature = member->signature;
    Signature *parent = resolve_signature(checker, member->module, name);
    if (!parent)
        return false;
    if (parent->module) {
        Member *above = list_at(checker->signature_members, parent->index);
        if (!place_signature(checker, above, depth + 1))
            return false;
        member->level = MAX(member->level, above->level + 1);
    }

    if (signature->kind == SIGNATURE_SUBSET) {
        list_add_new(signature->supersets, parent);
        signature->type = type_union(checker->pool, signature->type, parent->type);
        signature->self->type = signature->type;
        return true;
    }
    if (parent->kind == SIGNATURE_SUBSET)
        check_error(checker, name->span,
                    "'%s' is a subset signature, and cannot be extended; "
                    "write 'in' for 'extends'",
                    parent->name);
    else if (parent->kind == SIGNATURE_INT || parent->kind == SIGNATURE_STRING)
        check_error(checker, name->span, "%s cannot be extended; write 'in' for 'extends'",
                    parent->name);
    else
        signature->parent = parent;
    return signature->parent == parent;
}

static bool within_heritage(Checker *checker, const Signature *signature, int levels)
{
    if (levels > MAX_HERITAGE)
        check_error(checker, signature->span,
                    "the hierarchy of signatures is too deep: the limit is %d levels",
                    MAX_HERITAGE);
    return levels <= MAX_HERITAGE;
}

static bool place_signature(Checker *checker, Member *member, int depth)
{
    Signature *signature = member->signature;
    if (member->progress == PROGRESS_STARTED)
        check_error(checker, signature->span, "signature '%s' inherits from itself",
                    signature->name);
    if (member->progress != PROGRESS_WAITING)
        return member->progress == PROGRESS_DONE;
    member->progress = PROGRESS_STARTED;
    bool placed = within_heritage(checker, signature, depth);
    EACH(Name, name, member->item ? member->item->parents : NULL)
        placed = placed && add_parent(checker, member, name, depth);
    placed = placed && within_heritage(checker, signature, member->level);
    if (signature->abstract && signature->kind == SIGNATURE_SUBSET)
        check_error(checker, signature->span, "a subset signature cannot be abstract");
    member->progress = placed ? PROGRESS_DONE : PROGRESS_FAILED;
    return placed;
}

void check_heritage(Checker *checker)
{
    EACH(Member, member, checker->signature_members)
        if (place_signature(checker, member, 0) && member->signature->parent)
            list_add(member->signature->parent->children, member->signature);
}

bool signature_inherits(const Signature *signature, const Signature *ancestor)
{
    if (signature->kind != SIGNATURE_SUBSET)
        return signature_within(signature, ancestor);
    g_autoptr(GPtrArray) reached = g_ptr_array_new();
    g_autoptr(GHashTable) seen = g_hash_table_new(NULL, NULL);
    list_add(reached, signature);
    EACH(Signature, above, reached) {
        if (signature_within(above, ancestor))
            return true;
        EACH(Signature, superset, above->supersets)
            if (g_hash_table_add(seen, superset))
                list_add(reached, superset);
    }
    return false;
}

Scope *signature_scope(Checker *checker, Signature *signature)
{
    Scope *scope = scope_bind(checker, scope_new(checker, signature->module), signature->self);
    scope->signature = signature;
    return scope;
}

static Declaration *check_field_bound(Checker *checker, const Member *member)
{
    const DeclarationNode *node = member->declaration;
    Signature *owner = member->field->owner;
    Scope *scope = signature_scope(checker, owner);
    scope->field = node->defined ? NULL : node;
    Declaration *declaration = check_bound(checker, scope, node->bound);
    if (!declaration)
        return NULL;
    if (declaration->bound->type.arity >= MAX_COLUMNS) {
        report_operands(checker, TERM_PRODUCT, node->span, owner->type, declaration->bound->type);
        return NULL;
    }
    declaration->span = node->span;
    declaration->disjoint = node->qualifiers & QUALIFIER_DISJ;
    if (node->defined)
        declaration->quantity = QUANTITY_SET;
    return declaration;
}

void check_field(Checker *checker, Member *member)
{
    if (member->progress != PROGRESS_WAITING)
        return;
    EACH(Member, sibling, member->siblings)
        sibling->progress = PROGRESS_STARTED;
    Declaration *declaration = check_field_bound(checker, member);
    EACH(Member, sibling, member->siblings) {
        Field *field = sibling->field;
        sibling->progress = declaration ? PROGRESS_DONE : PROGRESS_FAILED;
        field->declaration = declaration;
        if (declaration)
            field->type = type_product(checker->pool, field->owner->type, declaration->bound->type);
    }
}

void check_field_names(Checker *checker, Module *module)
{
    EACH(Member, member, module->names->members) {
        const Field *field = member->field;
        if (!field)
            continue;
        const List *namesakes = g_hash_table_lookup(module->names->by_name, field->name);
        EACH(Member, earlier, namesakes) {
            if (earlier == member)
                break;
            if (!earlier->field || !type_overlaps(earlier->field->owner->type, field->owner->type))
                continue;
            check_error(checker, field->span,
                        "atoms of %s can already have a field '%s', declared in %s on line %d",
                        field->owner->name, field->name, earlier->field->owner->name,
                        span_line(earlier->field->span));
            break;
        }
    }
}

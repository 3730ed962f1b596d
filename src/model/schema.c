/* Signatures and fields become Sigs, Relations and Parts. */
#include "model/origin.h"

#include <string.h>

bool signature_is_alias(const Signature *signature)
{
    return signature->exact && list_count(signature->fields) == 0;
}

static const char *former_name(const List *annotations)
{
    const Annotation *was = annotation_find(annotations, ANNOTATION_WAS);
    return was ? list_at(was->words, 0) : NULL;
}

static Sig *add_sig(Origin *origin, const Signature *signature, const char *name, SigKind kind)
{
    Sig *sig = POOL_NEW(origin->pool, Sig);
    *sig = (Sig){
        .name = name,
        .span = signature->span,
        .kind = kind,
        .sort = kind == SIG_SUBSET ? NULL : sig,
        .children = list_new(origin->pool),
        .supersets = list_new(origin->pool),
        .fields = list_new(origin->pool),
        .ordered = signature->ordered || signature->enumeration,
        .was = former_name(signature->annotations),
    };
    g_hash_table_insert(origin->sigs, (void *)signature, sig);
    list_add(origin->model->sigs, sig);
    return sig;
}

/* An atom can move in and out of a `var` signature that extends another, as with a subset. */
static bool is_subset(const Signature *signature)
{
    if (signature->kind == SIGNATURE_SUBSET)
        return true;
    for (; signature->parent && signature->parent->kind == SIGNATURE_PRIMITIVE;
         signature = signature->parent)
        if (signature->variable)
            return true;
    return false;
}

static bool has_required_descendant(const Signature *signature)
{
    EACH(Signature, child, signature->children) {
        if (child->quantity == QUANTITY_ONE || child->quantity == QUANTITY_SOME ||
            has_required_descendant(child))
            return true;
    }
    return false;
}

/* The root's signatures keep their names. Another module's is `alias_Name` if the name recurs. */
static const char *sig_name(Origin *origin, const Signature *signature, GHashTable *taken)
{
    if (signature->module == origin->spec->root)
        return signature->name;
    EACH(Signature, other, origin->spec->signatures) {
        if (other != signature && strcmp(other->name, signature->name) == 0) {
            char *name =
                pool_printf(origin->pool, "%s_%s", signature->module->alias, signature->name);
            return origin_unique_name(origin, taken, g_strdelimit(name, "/$", '_'));
        }
    }
    return signature->name;
}

static void declare_sig(Origin *origin, const Signature *signature, GHashTable *taken);

static void add_supersets(Origin *origin, List *supersets, const Signature *signature,
                          GHashTable *taken)
{
    if (signature_is_alias(signature)) {
        EACH(Signature, member, signature->supersets)
            add_supersets(origin, supersets, member, taken);
    } else if (signature->kind != SIGNATURE_UNIV) {
        declare_sig(origin, signature, taken);
        list_add_new(supersets, origin_sig(origin, signature));
    }
}

static void declare_sig(Origin *origin, const Signature *signature, GHashTable *taken)
{
    if (origin_sig(origin, signature) || signature_is_alias(signature))
        return;
    List *above = list_new(origin->pool);
    if (signature->parent)
        add_supersets(origin, above, signature->parent, taken);
    EACH(Signature, superset, signature->supersets)
        add_supersets(origin, above, superset, taken);

    const char *name = sig_name(origin, signature, taken);
    if (is_subset(signature)) {
        add_sig(origin, signature, name, SIG_SUBSET)->supersets = above;
        return;
    }
    Sig *sig = add_sig(origin, signature, name, SIG_ATOMS);
    if (list_count(above) > 0) {
        sig->parent = list_at(above, 0);
        sig->sort = sig->parent->sort;
        list_add(sig->parent->children, sig);
    }
    bool covered = signature->abstract && list_count(signature->children) > 0;
    sig->abstract = covered;
    EACH(Signature, child, signature->children)
        sig->abstract = sig->abstract && !is_subset(child);
    sig->singleton = signature->quantity == QUANTITY_ONE && !signature->variable &&
                     !sig->abstract && !has_required_descendant(signature);
}

static List *column_shapes(Origin *origin, const Signature *column)
{
    if (column->kind == SIGNATURE_UNIV)
        return shapes_of_univ(origin->model);
    while (origin_sig(origin, column)->kind == SIG_SUBSET)
        column = column->parent;
    return shapes_of_sig(origin->pool, origin_sig(origin, column));
}

/* NULL if there are too many. */
static List *type_shapes(Origin *origin, Type type)
{
    List *shapes = list_new(origin->pool);
    for (int i = 0; i < type.count; i++) {
        Signature *const *columns = type.products[i].columns;
        List *product = column_shapes(origin, columns[0]);
        for (int column = 1; column < type.arity; column++)
            product = shapes_product(origin->pool, product, column_shapes(origin, columns[column]));
        EACH(Shape, shape, product)
            shapes_add(origin->pool, shapes, shape);
        if (!product || list_count(shapes) > MAX_SHAPES)
            return NULL;
    }
    return shapes;
}

static void set_parts(Origin *origin, Relation *relation, const List *shapes)
{
    relation->parts = list_new(origin->pool);
    EACH(Shape, shape, shapes) {
        Part *part = POOL_NEW(origin->pool, Part);
        *part = (Part){.relation = relation, .shape = *shape};
        list_add(relation->parts, part);
    }
    if (!shapes)
        diagnose(origin->diagnostics, SEVERITY_ERROR, relation->span,
                 "the type of '%s' has more than %d combinations of signatures; name the "
                 "signatures that it can hold",
                 relation->label, MAX_SHAPES);
    else if (list_count(shapes) == 0)
        diagnose(origin->diagnostics, SEVERITY_ERROR, relation->span,
                 "'%s' cannot be stored: its type is empty", relation->label);
}

static Relation *add_relation(Origin *origin, Relation declared, const List *shapes)
{
    Relation *relation = POOL_NEW(origin->pool, Relation);
    *relation = declared;
    relation->name = relation->label;
    relation->inclusions = list_new(origin->pool);
    set_parts(origin, relation, shapes);
    list_add(origin->model->relations, relation);
    return relation;
}

static void declare_extent(Origin *origin, const Signature *signature, Sig *sig)
{
    bool subset = sig->kind == SIG_SUBSET;
    Relation extent = {
        .label = sig->name,
        .span = sig->span,
        .kind = subset ? RELATION_SUBSET : RELATION_EXTENT,
        .owner = sig,
        .arity = 1,
        .mutable = signature->variable,
    };
    sig->extent = add_relation(origin, extent,
                               subset ? type_shapes(origin, signature->type)
                                      : shapes_of_sig(origin->pool, sig));
}

static void declare_field(Origin *origin, Field *field, Sig *owner)
{
    Relation declared = {
        .label = field->name,
        .span = field->span,
        .kind = RELATION_FIELD,
        .owner = owner,
        .arity = field->type.arity,
        .mutable = field->variable,
        .auxiliary = annotation_find(field->annotations, ANNOTATION_AUXILIARY) != NULL,
        .was = former_name(field->annotations),
    };
    Relation *relation = add_relation(origin, declared, type_shapes(origin, field->type));
    StoredField *stored = POOL_NEW(origin->pool, StoredField);
    *stored = (StoredField){field, relation, relation, -1, field->type};
    list_add(owner->fields, relation);
    list_add(origin->fields, stored);
    g_hash_table_insert(origin->stored, field, stored);
    g_hash_table_insert(origin->stored, relation, stored);
}

static void qualify_shared_names(Origin *origin)
{
    GHashTable *first = pool_table(origin->pool, g_str_hash, g_str_equal);
    GHashTable *shared = pool_table(origin->pool, g_str_hash, g_str_equal);
    EACH(Relation, relation, origin->model->relations) {
        if (!g_hash_table_add(first, (void *)relation->label))
            g_hash_table_add(shared, (void *)relation->label);
    }
    EACH(Relation, relation, origin->model->relations) {
        if (relation->kind == RELATION_FIELD && g_hash_table_contains(shared, relation->label))
            relation->name =
                pool_printf(origin->pool, "%s.%s", relation->owner->name, relation->label);
    }
}

void schema_declare(Origin *origin)
{
    Spec *spec = origin->spec;
    GHashTable *taken = pool_table(origin->pool, g_str_hash, g_str_equal);
    origin->model->integers = add_sig(origin, spec->integers, "Int", SIG_INT);
    origin->model->strings = add_sig(origin, spec->strings, "String", SIG_STRING);
    EACH(Signature, signature, spec->signatures)
        g_hash_table_add(taken, (void *)signature->name);
    EACH(Signature, signature, spec->signatures)
        declare_sig(origin, signature, taken);
    EACH(Signature, signature, spec->signatures) {
        if (!signature_is_alias(signature))
            declare_extent(origin, signature, origin_sig(origin, signature));
    }
    EACH(Signature, signature, spec->signatures) {
        EACH(Field, field, signature->fields) {
            if (!field->defined)
                declare_field(origin, field, origin_sig(origin, signature));
        }
    }
    qualify_shared_names(origin);
}

static bool column_is_time(const Origin *origin, const Relation *relation, int column)
{
    EACH(Part, part, relation->parts) {
        if (part->shape.columns[column] != origin->clock)
            return false;
    }
    return true;
}

/* The shapes without column `time`, and without those that hold a time elsewhere, as `univ` can. */
static List *timeless_shapes(Origin *origin, const Relation *relation, int time)
{
    List *shapes = list_new(origin->pool);
    EACH(Part, part, relation->parts) {
        Shape shape = {0};
        for (int i = 0; i < relation->arity; i++)
            if (i != time && part->shape.columns[i] != origin->clock)
                shape.columns[shape.arity++] = part->shape.columns[i];
        if (shape.arity == relation->arity - (time >= 0))
            shapes_add(origin->pool, shapes, &shape);
    }
    return shapes;
}

static void replace(List *list, const void *old, void *new)
{
    list->pdata[list_find(list, old)] = new;
}

static void drop_time_column(Origin *origin, StoredField *field)
{
    Relation *written = field->written;
    for (int i = 0; i < written->arity; i++) {
        if (!column_is_time(origin, written, i))
            continue;
        if (field->time_column >= 0) {
            diagnose(origin->diagnostics, SEVERITY_ERROR, written->span,
                     "field '%s' has two '%s' columns, and only the present is stored",
                     written->label, origin->clock->name);
            return;
        }
        field->time_column = i;
    }
    List *shapes = timeless_shapes(origin, written, field->time_column);
    if (field->time_column >= 0) {
        field->stored = POOL_NEW(origin->pool, Relation);
        *field->stored = *written;
        field->stored->arity--;
        field->stored->mutable = true;
        field->stored->timed = true;
        field->stored->time_column = field->time_column;
        replace(origin->model->relations, written, field->stored);
        replace(written->owner->fields, written, field->stored);
    }
    set_parts(origin, field->stored, shapes);
}

static void drop_time(Origin *origin)
{
    Sig *time = origin->clock;
    origin->model->time = time->name;
    g_ptr_array_remove(origin->model->sigs, time);
    g_ptr_array_remove(origin->model->relations, time->extent);
    EACH(Sig, sig, origin->model->sigs) {
        if (sig->parent == time || list_has(sig->supersets, time))
            diagnose(origin->diagnostics, SEVERITY_ERROR, sig->span,
                     "signature '%s' is a set of times, and only the present is stored", sig->name);
        else if (sig->kind == SIG_SUBSET)
            set_parts(origin, sig->extent, timeless_shapes(origin, sig->extent, -1));
    }
    if (origin->diagnostics->errors > 0)
        return;
    EACH(StoredField, field, origin->fields)
        drop_time_column(origin, field);
}

void schema_apply_idiom(Origin *origin)
{
    if (origin_has_time(origin))
        drop_time(origin);
    if (origin->model->idiom != IDIOM_STATE_SIGNATURE)
        return;
    EACH(StoredField, field, origin->fields) {
        EACH(Part, part, field->stored->parts) {
            if (sigs_overlap(part->shape.columns[0], origin->clock))
                field->stored->mutable = true;
        }
    }
}

enum {
    UNPLACED = -1,
    PLACING = -2
};

/* Puts a relation after the targets of its inclusions. One that would close a cycle is dropped,
 * which loses nothing: a constraint says the same. */
static void place(List *ordered, Relation *relation)
{
    if (relation->index != UNPLACED)
        return;
    relation->index = PLACING;
    for (int i = list_count(relation->inclusions) - 1; i >= 0; i--) {
        const Inclusion *inclusion = list_at(relation->inclusions, i);
        place(ordered, inclusion->target);
        if (inclusion->target->index == PLACING)
            g_ptr_array_remove_index(relation->inclusions, (guint)i);
    }
    relation->index = list_count(ordered);
    list_add(ordered, relation);
}

void schema_finish(Origin *origin)
{
    Model *model = origin->model;
    List *ordered = list_new(origin->pool);
    EACH(Relation, relation, model->relations)
        relation->index = UNPLACED;
    EACH(Sig, sig, model->sigs) {
        sig->index = sig_index;
        if (sig->extent)
            place(ordered, sig->extent);
    }
    EACH(Relation, relation, model->relations)
        place(ordered, relation);
    model->relations = ordered;
    EACH(Relation, relation, model->relations) {
        EACH(Part, part, relation->parts) {
            part->index = list_count(model->parts);
            list_add(model->parts, part);
        }
    }
}

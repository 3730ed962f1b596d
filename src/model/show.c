/* The expression of a `show` statement, as a query over the present state.
 *
 * With a time column, a field may be written as it is stored (`room.keys`), or as the spec would,
 * with `Time`, `first` or `last` for the present (`free[first]`). */
#include "model/lower.h"

#include <string.h>

static Signature *signature_of(const Origin *origin, const Sig *sig)
{
    EACH(Signature, signature, origin->spec->signatures) {
        if (origin_sig(origin, signature) == sig)
            return signature;
    }
    return sig->kind == SIG_INT ? origin->spec->integers : origin->spec->strings;
}

static Type type_of(const Origin *origin, int arity, const List *shapes)
{
    Product *products = POOL_ARRAY(origin->pool, Product, list_count(shapes) + 1);
    EACH(Shape, shape, shapes) {
        products[shape_index].arity = arity;
        for (int i = 0; i < arity; i++)
            products[shape_index].columns[i] = signature_of(origin, shape->columns[i]);
    }
    return (Type){arity, list_count(shapes), products};
}

static bool spec_declares(const Spec *spec, const char *name)
{
    EACH(Signature, signature, spec->signatures) {
        if (strcmp(signature->name, name) == 0)
            return true;
        EACH(Field, field, signature->fields) {
            if (strcmp(field->name, name) == 0)
                return true;
        }
    }
    EACH(Function, function, spec->functions) {
        if (!function->module->source->built_in && strcmp(function->name, name) == 0)
            return true;
    }
    return false;
}

/* Shows the type checker the fields without their time columns, or with them again. */
static void retype_fields(Origin *origin, bool timeless)
{
    EACH(StoredField, field, origin->fields) {
        if (field->time_column < 0)
            continue;
        field->field->type = timeless ? type_of(origin, field->stored->arity,
                                                relation_shapes(origin->pool, field->stored))
                                      : field->written_type;
    }
}

/* NULL after an error. */
static Expr *draft_text(Origin *origin, Diagnostics *diagnostics, Span span, const List *variables,
                        bool timeless)
{
    Drafter drafter = {.origin = origin, .site = span, .timeless = timeless};
    List *bindings = list_new(origin->pool);
    EACH(Var, var, variables) {
        if (spec_declares(origin->spec, var->name))
            continue;
        Binding *binding = POOL_NEW(origin->pool, Binding);
        *binding = (Binding){var->name, span, type_of(origin, var->arity, var->shapes)};
        list_add(bindings, binding);
        draft_bind(&drafter, binding, var);
    }
    if (timeless)
        retype_fields(origin, true);
    const Term *term = spec_check_term(origin->spec, diagnostics, span, bindings);
    if (timeless)
        retype_fields(origin, false);
    origin->drafted_size = 0;
    return term ? draft_expr(&drafter, term) : NULL;
}

static bool is_time(const Expr *node, void *data)
{
    const Origin *origin = data;
    return node->kind == EXPR_RELATION && node->relation == origin->clock->extent;
}

static Expr *as_present(Expr *node, void *data)
{
    Origin *origin = data;
    bool end = node->kind == EXPR_MIN || node->kind == EXPR_MAX;
    return is_time(end ? node->a : node, origin) ? expr_var(origin->pool, node->span, origin->now)
                                                 : NULL;
}

static Expr *draft_present(Origin *origin, Diagnostics *diagnostics, Span span,
                           const List *variables)
{
    if (!origin_has_time(origin))
        return draft_text(origin, diagnostics, span, variables, false);
    Diagnostics *trial = diagnostics_new(origin->pool);
    Expr *draft = draft_text(origin, trial, span, variables, true);
    if (!draft || expr_any(draft, is_time, origin))
        draft = draft_text(origin, diagnostics, span, variables, false);
    return expr_rewrite(origin->pool, draft, as_present, origin);
}

Routine *model_expression_with(Model *model, Diagnostics *diagnostics, Span span,
                               const List *variables)
{
    Origin *origin = model->origin;
    Pool *pool = origin->pool;
    Expr *draft = draft_present(origin, diagnostics, span, variables);
    if (!draft)
        return NULL;
    Routine *routine = POOL_NEW(pool, Routine);
    *routine = (Routine){.name = "show", .span = span, .params = list_new(pool)};
    Lowering lowering = {
        .origin = origin, .before = origin->now, .vars = pool_table(pool, NULL, NULL)};
    EACH(Var, var, variables) {
        g_hash_table_insert(lowering.vars, var, var);
        if (expr_uses(draft, var))
            list_add(routine->params, var);
    }
    int column = draft->arity > 1 ? lower_time_column(origin, draft) : -1;
    routine->body =
        column < 0 ? lower(&lowering, draft) : slice(&lowering, draft, column, origin->now);
    const Relation *omitted = auxiliary_omitted_in(model, routine->body);
    if (omitted) {
        diagnose(diagnostics, SEVERITY_ERROR, span,
                 "this cannot be shown: the auxiliary field %s is not stored", omitted->name);
        return NULL;
    }
    if (draft_looks_ahead(routine->body))
        lower_hinder(&lowering, span, 0, false, "speaks of the state after a call");
    if (draft->arity > 0 && !(routine->shapes = expr_shapes(model, routine->body)))
        lower_hinder(&lowering, span, 0, false, "has too many combinations of signatures");
    if (!lowering.hindrance.text)
        return routine;
    diagnose(diagnostics, SEVERITY_ERROR, lowering.hindrance.span, "this cannot be shown: it %s",
             lowering.hindrance.text);
    return NULL;
}

Routine *model_expression(Model *model, Diagnostics *diagnostics, Span span)
{
    return model_expression_with(model, diagnostics, span, NULL);
}

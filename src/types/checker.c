/* The entry points, the order of the phases, and the limits that all phases share. */
#include "types/checker.h"

void *check_error(Checker *checker, Span span, const char *format, ...)
{
    if (checker->quiet || checker->stopped)
        return NULL;
    va_list arguments;
    va_start(arguments, format);
    diagnose_va(checker->diagnostics, SEVERITY_ERROR, span, format, arguments);
    va_end(arguments);
    checker->failed = true;
    return NULL;
}

void check_warning(Checker *checker, Span span, const char *format, ...)
{
    if (checker->quiet || checker->stopped || span.source->built_in)
        return;
    va_list arguments;
    va_start(arguments, format);
    diagnose_va(checker->diagnostics, SEVERITY_WARNING, span, format, arguments);
    va_end(arguments);
}

static bool within_limit(Checker *checker, Span span, int value, int limit, const char *problem,
                         const char *unit)
{
    if (value > limit && !checker->stopped) {
        diagnose(checker->diagnostics, SEVERITY_ERROR, span, "%s: the limit is %d %s", problem,
                 limit, unit);
        checker->failed = checker->stopped = true;
    }
    return !checker->stopped;
}

bool check_height(Checker *checker, Span span, int height)
{
    return within_limit(checker, span, height, MAX_TERM_DEPTH, "this is nested too deeply",
                        "levels");
}

bool check_enter(Checker *checker, Span span)
{
    if (!check_height(checker, span, checker->depth + 1) ||
        !within_limit(checker, span, ++checker->steps, MAX_STEPS,
                      "with its macros expanded, the spec is too large to check", "steps"))
        return false;
    checker->depth++;
    return true;
}

void check_leave(Checker *checker)
{
    checker->depth--;
}

Scope *scope_new(Checker *checker, Module *module)
{
    Scope *scope = POOL_NEW(checker->pool, Scope);
    scope->module = module;
    return scope;
}

Scope *scope_bind(Checker *checker, const Scope *outer, Binding *binding)
{
    Scope *scope = POOL_NEW(checker->pool, Scope);
    *scope = (Scope){.outer = outer,
                     .module = outer->module,
                     .signature = outer->signature,
                     .field = outer->field,
                     .macro_depth = outer->macro_depth,
                     .name = binding ? binding->name : NULL,
                     .binding = binding};
    return scope;
}

Binding *binding_new(Checker *checker, const char *name, Span span, Type type)
{
    Binding *binding = POOL_NEW(checker->pool, Binding);
    *binding = (Binding){name, span, type};
    return binding;
}

static Spec *spec_new(Pool *pool)
{
    Spec *spec = POOL_NEW(pool, Spec);
    *spec = (Spec){.pool = pool,
                   .modules = list_new(pool),
                   .signatures = list_new(pool),
                   .functions = list_new(pool),
                   .facts = list_new(pool),
                   .assertions = list_new(pool),
                   .commands = list_new(pool)};
    return spec;
}

/* Errors in modules or in the hierarchy would only echo through the later phases. */
static void run_phases(Checker *checker, const Source *source)
{
    declare_built_ins(checker);
    load_modules(checker, source);
    if (checker->failed)
        return;
    check_heritage(checker);
    if (checker->failed)
        return;
    EACH(Module, module, checker->spec->modules) {
        EACH(Member, member, module->names->members)
            if (member->kind == MEMBER_FIELD)
                check_field(checker, member);
        check_field_names(checker, module);
    }
    EACH(Module, module, checker->spec->modules)
        check_paragraphs(checker, module);
}

Spec *spec_check(Pool *pool, Diagnostics *diagnostics, const Source *source)
{
    Checker checker = {.pool = pool,
                       .diagnostics = diagnostics,
                       .spec = spec_new(pool),
                       .signature_members = list_new(pool)};
    int earlier = list_count(diagnostics->items);
    run_phases(&checker, source);
    diagnostics_sort(diagnostics, earlier);
    return checker.failed ? NULL : checker.spec;
}

Spec *spec_load(Pool *pool, Diagnostics *diagnostics, const char *path, bool *unreadable)
{
    const char *problem = NULL;
    const Source *source = source_read(pool, path, &problem, unreadable);
    if (source)
        return spec_check(pool, diagnostics, source);
    diagnose(diagnostics, SEVERITY_ERROR, (Span){0}, "cannot read %s: %s", path, problem);
    return NULL;
}

Term *spec_check_term(Spec *spec, Diagnostics *diagnostics, Span text, const List *bindings)
{
    const Node *node = parse_expression(spec->pool, diagnostics, text);
    if (!node)
        return NULL;
    Checker checker = {.pool = spec->pool, .diagnostics = diagnostics, .spec = spec};
    Scope *scope = scope_new(&checker, spec->root);
    EACH(Binding, binding, bindings)
        scope = scope_bind(&checker, scope, binding);
    const Draft *draft = draft_node(&checker, scope, node);
    Term *term = draft ? term_require_plain(&checker, resolve(&checker, draft, draft->type)) : NULL;
    return checker.failed ? NULL : term;
}

/* Checks specs from memory, and renders the results as text that a test can compare. */
#include "support.h"

#include <inttypes.h>
#include <string.h>

int pool_setup(void **state)
{
    *state = pool_new();
    return 0;
}

int pool_teardown(void **state)
{
    pool_free(*state);
    return 0;
}

const char *summary(const Diagnostics *diagnostics)
{
    GString *text = pool_string(diagnostics->pool);
    EACH(Diagnostic, item, diagnostics->items)
        g_string_append_printf(text, "%d:%d: %s: %s\n", span_line(item->span),
                               span_column(item->span), severity_name(item->severity), item->text);
    return text->str;
}

Spec *accepted(Pool *pool, const char *spec)
{
    Diagnostics *diagnostics = diagnostics_new(pool);
    Spec *typed = spec_check(pool, diagnostics, source_new(pool, "spec.als", spec));
    if (!typed || list_count(diagnostics->items) > 0)
        fail_msg("%.500s\n%s", spec, summary(diagnostics));
    return typed;
}

const char *complaints(Pool *pool, const char *spec)
{
    Diagnostics *diagnostics = diagnostics_new(pool);
    const Spec *typed = spec_check(pool, diagnostics, source_new(pool, "spec.als", spec));
    assert_int_equal(typed == NULL, diagnostics->errors > 0);
    return summary(diagnostics);
}

void assert_holds(const char *text, const char *part)
{
    if (!strstr(text, part))
        fail_msg("\"%s\" is not in \"%s\"", part, text);
}

static void append_term(GString *text, const Term *term);

static void append_head(GString *text, const Term *term)
{
    static const char *const quantities[] = {"", "one", "lone", "some"};
    const Function *function = term->function;
    if (function)
        g_string_append_printf(text, "%s%s%s", function->module->alias,
                               *function->module->alias ? "/" : "", function->name);
    else
        g_string_append_printf(text, "%s%s%s", quantities[term->left],
                               operator_spelling(term->kind), quantities[term->right]);
    if (term->binding)
        g_string_append_printf(text, " %s", term->binding->name);
    EACH(Declaration, declaration, term->declarations) {
        g_string_append(text, declaration->disjoint ? " disj" : "");
        EACH(Binding, binding, declaration->bindings)
            g_string_append_printf(text, " %s", binding->name);
        g_string_append_printf(text, ":%s ", quantities[declaration->quantity]);
        append_term(text, declaration->bound);
    }
}

static void append_operand(GString *text, const Term *operand)
{
    if (operand)
        append_term(g_string_append_c(text, ' '), operand);
}

static void append_term(GString *text, const Term *term)
{
    if (term->kind == TERM_SIGNATURE) {
        g_string_append(text, term->signature->name);
    } else if (term->kind == TERM_FIELD) {
        g_string_append_printf(text, "%s.%s", term->field->owner->name, term->field->name);
    } else if (term->kind == TERM_VARIABLE) {
        g_string_append(text, term->binding->name);
    } else if (term->kind == TERM_NUMBER) {
        g_string_append_printf(text, "%" PRId64, term->number);
    } else if (term->kind == TERM_STRING) {
        g_string_append_printf(text, "<%s>", term->text);
    } else {
        append_head(g_string_append_c(text, '('), term);
        append_operand(text, term->a);
        append_operand(text, term->b);
        append_operand(text, term->c);
        EACH(Term, argument, term->arguments)
            append_operand(text, argument);
        g_string_append_c(text, ')');
    }
}

const char *term_text(Pool *pool, const Term *term)
{
    GString *text = pool_string(pool);
    append_term(text, term);
    return text->str;
}

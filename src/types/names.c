/* What each module declares, and which declarations a name can mean from where. */
#include "base/spelling.h"
#include "types/checker.h"

#include <string.h>

static bool is_signature(MemberKind kind)
{
    return kind == MEMBER_SIGNATURE || kind == MEMBER_PARAMETER;
}

/* Fields and functions may be overloaded. */
static bool clashes(MemberKind a, MemberKind b)
{
    return (is_signature(a) && is_signature(b)) ||
           (a == b && (a == MEMBER_MACRO || a == MEMBER_ASSERTION));
}

Member *declare_member(Checker *checker, Module *module, MemberKind kind, const Name *name,
                       const Item *item)
{
    Member *member = POOL_NEW(checker->pool, Member);
    *member = (Member){.kind = kind, .name = name, .module = module, .item = item};
    member->private = item && (item->qualifiers & QUALIFIER_PRIVATE);
    list_add(module->names->members, member);

    List *namesakes = g_hash_table_lookup(module->names->by_name, name->text);
    if (!namesakes) {
        namesakes = list_new(checker->pool);
        g_hash_table_insert(module->names->by_name, (void *)name->text, namesakes);
    }
    EACH(Member, other, clashes(kind, kind) ? namesakes : NULL) {
        if (clashes(kind, other->kind)) {
            check_error(checker, name->span, "'%s' is already declared, on line %d", name->text,
                        span_line(other->name->span));
            return member;
        }
    }
    if (list_count(namesakes) < MAX_OVERLOADS)
        list_add(namesakes, member);
    else
        check_error(checker, name->span, "'%s' is declared too often: the limit is %d times",
                    name->text, MAX_OVERLOADS);
    return member;
}

static bool is_visible(const Member *member, const Module *from)
{
    return member->module == from || (!member->private && member->kind != MEMBER_PARAMETER);
}

static bool holds_signature(const List *members, const Signature *signature)
{
    EACH(Member, member, members)
        if (member->signature == signature)
            return true;
    return false;
}

static void collect(List *found, const List *modules, const Module *from, const char *name)
{
    EACH(Module, module, modules) {
        const List *namesakes = g_hash_table_lookup(module->names->by_name, name);
        EACH(Member, member, namesakes)
            if (is_visible(member, from) &&
                !(member->signature && holds_signature(found, member->signature)))
                list_add(found, member);
    }
}

/* The modules that any of `modules` opens as `alias`. A written alias hides an implied one. */
static List *follow(Checker *checker, const List *modules, const char *alias)
{
    List *written = list_new(checker->pool), *implied = list_new(checker->pool);
    EACH(Module, module, modules)
        EACH(Opening, opening, module->names->openings)
            if (strcmp(opening->alias, alias) == 0)
                list_add_new(opening->written ? written : implied, opening->module);
    return list_count(written) > 0 ? written : implied;
}

/* The modules that the qualifiers of `a/b/name` lead to. */
static List *qualified_modules(Checker *checker, Module *from, const char *name)
{
    List *modules = list_new(checker->pool);
    list_add(modules, from);
    g_auto(GStrv) parts = g_strsplit(name, "/", -1);
    for (int i = 0; parts[i + 1] && list_count(modules) > 0; i++) {
        if (i == 0 && strcmp(parts[i], "this") == 0)
            continue;
        List *next = follow(checker, modules, parts[i]);
        if (i == 0 && list_count(next) == 0)
            next = follow(checker, from->names->visible, parts[i]);
        if (i > 0 || list_count(next) > 0 || strcmp(parts[i], "util") != 0 || !parts[i + 2])
            modules = next;
    }
    return modules;
}

List *lookup(Checker *checker, Module *from, const char *name)
{
    List *found = list_new(checker->pool);
    const char *slash = strrchr(name, '/');
    if (!slash) {
        collect(found, from->names->visible, from, name);
        return found;
    }
    const List *modules = qualified_modules(checker, from, name);
    collect(found, modules, from, slash + 1);
    EACH(Module, module, modules)
        if (list_count(found) == 0)
            collect(found, module->names->exported, from, slash + 1);
    return found;
}

List *lookup_kind(Checker *checker, Module *from, const char *name, MemberKind kind)
{
    const List *members = lookup(checker, from, name);
    List *found = list_new(checker->pool);
    EACH(Member, member, members)
        if (member->kind == kind || (is_signature(kind) && is_signature(member->kind)))
            list_add(found, member);
    return found;
}

Signature *lookup_built_in(const Spec *spec, const char *name)
{
    Signature *built_ins[] = {spec->univ, spec->integers, spec->strings};
    for (size_t i = 0; i < G_N_ELEMENTS(built_ins); i++)
        if (strcmp(built_ins[i]->name, name) == 0)
            return built_ins[i];
    return NULL;
}

Signature *resolve_signature(Checker *checker, Module *from, const Name *name)
{
    Signature *built_in = lookup_built_in(checker->spec, name->text);
    if (built_in)
        return built_in;
    const List *found = lookup_kind(checker, from, name->text, MEMBER_SIGNATURE);
    if (list_count(found) == 0)
        return check_error(checker, name->span, "unknown signature '%s'%s", name->text,
                           name_hint(checker, scope_new(checker, from), name->text,
                                     1U << MEMBER_SIGNATURE | 1U << MEMBER_PARAMETER));
    const Member *first = list_at(found, 0);
    if (list_count(found) > 1 && first->module != from)
        return check_error(checker, name->span,
                           "several modules have a signature '%s'; write %s/%s or the like",
                           name->text, first->module->alias, first->name->text);
    return first->signature;
}

const char *name_hint(Checker *checker, const Scope *scope, const char *name, unsigned kinds)
{
    if (checker->quiet || checker->stopped || diagnostics_full(checker->diagnostics))
        return "";
    g_autoptr(GPtrArray) names = g_ptr_array_new();
    /* The outermost link binds nothing. */
    for (const Scope *link = scope; link->outer; link = link->outer)
        list_add(names, link->name);
    const char *slash = strrchr(name, '/'), *word = slash ? slash + 1 : name;
    if (slash && list_count(qualified_modules(checker, scope->module, name)) == 0)
        return pool_printf(checker->pool, "; no module is opened as '%.*s'", (int)(slash - name),
                           name);
    EACH(Module, module, scope->module->names->visible) {
        EACH(Member, member, module->names->members) {
            if (!(kinds & 1U << member->kind))
                continue;
            if (is_visible(member, scope->module))
                list_add(names, member->name->text);
            else if (member->private && strcmp(member->name->text, word) == 0)
                return pool_printf(checker->pool, "; it is private to module '%s'", module->name);
        }
    }
    if (kinds & 1U << MEMBER_SIGNATURE) {
        list_add(names, checker->spec->integers->name);
        list_add(names, checker->spec->strings->name);
    }
    return spelling_hint(checker->pool, word, names);
}

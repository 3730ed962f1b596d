#include "plan/storage/probes.h"

#include "normal/rewrite.h"

enum {
    MOST_SITUATIONS = 1 << MOST_PROBES
};

Situations situations_with(int probe)
{
    Situations all = 0;
    for (int situation = 0; situation < MOST_SITUATIONS; situation++)
        all |= (Situations)(situation >> probe & 1) << situation;
    return all;
}

/* ---- Finding them ---- */

typedef struct {
    Rewriter rewriter;
    List *parts; /* Part: the stored ones that the formula reads */
    List *sigs;  /* Sig: those with fixed atoms that it names */
} Mentions;

static void note_sig(const Mentions *mentions, Sig *sig)
{
    if (sig->parent && sig_has_fixed_atoms(sig))
        list_add_new(mentions->sigs, sig);
}

static Term *note_term(Rewriter *rewriter, Term *term)
{
    if (term->kind == TERM_ATOM)
        note_sig((Mentions *)rewriter, term->sig);
    return rewrite_operands(rewriter, term);
}

static Formula *note_formula(Rewriter *rewriter, Formula *formula)
{
    const Mentions *mentions = (Mentions *)rewriter;
    const Relation *relation = formula->kind == FORMULA_MEMBER ? formula->part->relation : NULL;
    if (relation && relation->kind == RELATION_EXTENT)
        note_sig(mentions, relation->owner);
    else if (relation && relation->kind != RELATION_LOCAL && relation->kind != RELATION_DERIVED)
        list_add_new(mentions->parts, formula->part);
    return rewrite_children(rewriter, formula);
}

static void add_probe(Probes *probes, Probe probe)
{
    if (probes->count < MOST_PROBES)
        probes->items[probes->count++] = probe;
}

/* Whether the column's probes have these answers if its value has the tag, or is NULL for none. */
static bool fits(const Probes *probes, int situation, const Column *column, const Sig *tag)
{
    for (int i = 0; i < probes->count; i++)
        if (probes->items[i].column == column &&
            sig_within(tag, probes->items[i].within) != (situation >> i & 1))
            return false;
    return true;
}

static bool is_possible(const Layout *layout, const Probes *probes, int situation)
{
    for (int i = 0; i < probes->count; i++) {
        const Column *column = probes->items[i].column;
        if (!column)
            continue;
        bool some = !column->not_null && fits(probes, situation, column, NULL);
        EACH(Sig, tag, layout_table(layout, column->sig)->tags)
            some |= sig_within(tag, column->sig) && fits(probes, situation, column, tag);
        if (!some)
            return false;
    }
    return true;
}

Probes probes_of(const Layout *layout, const Table *table, Formula *formula)
{
    Pool *pool = layout->model->pool;
    Mentions mentions = {{pool, note_formula, note_term}, list_new(pool), list_new(pool)};
    note_formula(&mentions.rewriter, formula);
    Probes probes = {0};
    EACH(Part, part, mentions.parts) {
        const Placement *place = layout_place(layout, part);
        if (part->shape.columns[0]->sort != table->sig)
            continue;
        if (part->relation->kind == RELATION_SUBSET)
            add_probe(&probes, (Probe){part, NULL, NULL});
        EACH(Sig, sig, place->kind == STORED_AS_COLUMN ? mentions.sigs : NULL)
            if (sig->sort == place->columns[1]->sig->sort)
                add_probe(&probes, (Probe){part, place->columns[1], sig});
    }
    for (int situation = 0; situation < 1 << probes.count; situation++)
        probes.possible |= (Situations)is_possible(layout, &probes, situation) << situation;
    return probes;
}

/* ---- A mark's condition ---- */

typedef struct {
    Formula *formula;
    const char *words; /* "" for a constant */
} Condition;

typedef struct {
    Pool *pool;
    const Probes *probes;
    Term *atom;
} Cover;

static Condition answer(const Cover *cover, const Probe *probe, bool yes)
{
    Pool *pool = cover->pool;
    const char *label = probe->part->relation->label, *negation = yes ? "" : "not ";
    Term *terms[] = {cover->atom, NULL};
    Sig *sig = probe->within;
    if (sig)
        terms[1] = sig->singleton ? term_atom(pool, sig)
                                  : term_variable(pool, variable_new(pool, "value", sig->sort));
    Formula *holds = formula_member(pool, probe->part, VIEW_AFTER, terms);
    if (sig && !sig->singleton) {
        Formula *inside =
            formula_member(pool, list_at(sig->extent->parts, 0), VIEW_BEFORE, &terms[1]);
        holds = formula_exists(pool, LIST_OF(pool, terms[1]->variable),
                               formula_and(pool, holds, inside));
    }
    return (Condition){yes ? holds : formula_not(pool, holds),
                       sig ? pool_printf(pool, "%s %s%s", label, negation, sig->name)
                           : pool_printf(pool, "%sin %s", negation, label)};
}

static Condition joined(Pool *pool, FormulaKind kind, Condition a, Condition b)
{
    Formula *formula = formula_join(pool, kind, LIST_OF(pool, a.formula, b.formula));
    const char *link = !*a.words || !*b.words ? "" : kind == FORMULA_AND ? " and " : " or ";
    return (Condition){formula, pool_printf(pool, "%s%s%s", a.words, link, b.words)};
}

/* Those with that answer, each as if it were no. */
static Situations given(Situations situations, int probe, bool yes)
{
    Situations with = situations_with(probe);
    return yes ? (situations & with) >> (1 << probe) : situations & ~with;
}

/* True in the situations `in` and false in `out`, by as few of the probes from `next` on as will
 * do. */
static Condition separate(const Cover *cover, Situations in, Situations out, int next)
{
    Pool *pool = cover->pool;
    if (!in || !out)
        return (Condition){formula_constant(pool, in != 0), ""};
    Situations ins[] = {given(in, next, false), given(in, next, true)};
    Situations outs[] = {given(out, next, false), given(out, next, true)};
    if (((ins[0] | ins[1]) & (outs[0] | outs[1])) == 0)
        return separate(cover, ins[0] | ins[1], outs[0] | outs[1], next + 1);
    const Probe *probe = &cover->probes->items[next];
    Condition rest[] = {separate(cover, ins[0], outs[0], next + 1),
                        separate(cover, ins[1], outs[1], next + 1)};
    for (int yes = 0; yes < 2; yes++)
        if (formula_is(rest[!yes].formula, false))
            return joined(pool, FORMULA_AND, answer(cover, probe, yes), rest[yes]);
    for (int yes = 0; yes < 2; yes++)
        if (formula_is(rest[yes].formula, true))
            return joined(pool, FORMULA_OR, answer(cover, probe, yes), rest[!yes]);
    return joined(pool, FORMULA_OR, joined(pool, FORMULA_AND, answer(cover, probe, true), rest[1]),
                  joined(pool, FORMULA_AND, answer(cover, probe, false), rest[0]));
}

Derived *mark_for(const Model *model, const Table *table, const Probes *probes, Situations marked)
{
    Variable *atom = variable_new(model->pool, "atom", table->sig);
    const Cover cover = {model->pool, probes, term_variable(model->pool, atom)};
    Condition condition = separate(&cover, marked, probes->possible & ~marked, 0);
    return mark_new(model, condition.words, atom, condition.formula);
}

/* Finds a costly set of atoms that several writes use, so that it need be worked out only once.
 *
 * The set is always the rows that one write changes, and is read just before that write. Isolation
 * inference shows that no other call alters those from then on, so a later write may take the kept
 * atoms for the formula. */
#include "normal/match.h"
#include "normal/rewrite.h"
#include "normal/rules.h"
#include "plan/direct/sketch.h"

typedef struct {
    Rewriter rewriter;
    const KeptSet *set;
    int uses;
} Abridging;

/* ---- Recognising the set ---- */

static void open_into(Pool *pool, Formula *formula, List *variables, List *conjuncts)
{
    List *items = formula_conjuncts(pool, formula);
    EACH(Formula, item, items) {
        if (item->kind == FORMULA_EXISTS && !item->negated)
            open_into(pool, formula_open(pool, item, variables), variables, conjuncts);
        else
            list_add(conjuncts, item);
    }
}

/* Whether the conjuncts, for some values of `own`, are among the facts. */
static bool follows(Pool *pool, const List *own, const List *conjuncts, const List *facts)
{
    Formula claim = {.variables = (List *)own, .body = formula_join(pool, FORMULA_AND, conjuncts)};
    return formula_witnessed(&claim, facts);
}

/* Moves the first of the conjuncts to a new list, with all that the variables `inner` tie to it.
 * Those variables are added to `own`. */
static List *take_group(Pool *pool, List *conjuncts, const List *inner, List *own)
{
    List *group = list_new(pool);
    list_add(group, g_ptr_array_steal_index(conjuncts, 0));
    EACH(Formula, member, group) {
        EACH(Variable, variable, member->summary.free) {
            if (!list_has(inner, variable) || !list_add_new(own, variable))
                continue;
            for (int i = 0; i < list_count(conjuncts); i++)
                if (list_has(((Formula *)list_at(conjuncts, i))->summary.free, variable))
                    list_add(group, g_ptr_array_steal_index(conjuncts, (guint)i--));
        }
    }
    return group;
}

/* The conjunction with the kept atoms for all that follows from `atom` being one of them, or NULL
 * if it need not be. Nothing outside the conjuncts uses the variables `hidden`. */
static Formula *with_kept_atom(Pool *pool, const KeptSet *set, const List *conjuncts,
                               const List *hidden, Variable *atom)
{
    Term *term = term_variable(pool, atom);
    List *own = list_new(pool), *defining = list_new(pool);
    open_into(pool, formula_substitute(pool, set->formula, set->variable, term), own, defining);
    if (!follows(pool, own, defining, conjuncts))
        return NULL;
    List *left = list_copy(pool, conjuncts), *inner = list_copy(pool, hidden),
         *result = list_new(pool);
    g_ptr_array_remove(inner, atom);
    list_add(result, formula_member(pool, set->part, VIEW_BEFORE, &term));
    while (list_count(left) > 0) {
        List *tied = list_new(pool), *group = take_group(pool, left, inner, tied);
        if (!follows(pool, tied, group, defining))
            list_add_all(result, group);
    }
    return formula_join(pool, FORMULA_AND, result);
}

/* The same meaning by way of the set, or NULL. */
static Formula *with_kept_set(Pool *pool, const KeptSet *set, Formula *formula)
{
    List *hidden = list_new(pool), *conjuncts = list_new(pool);
    open_into(pool, formula, hidden, conjuncts);
    EACH(Variable, atom, formula_join(pool, FORMULA_AND, conjuncts)->summary.free) {
        Formula *abridged = atom->sort == set->variable->sort
                                ? with_kept_atom(pool, set, conjuncts, hidden, atom)
                                : NULL;
        abridged = abridged ? formula_exists(pool, hidden, abridged) : NULL;
        /* One that still has the set's definition would be abridged again without end. */
        if (abridged && abridged->summary.size < formula->summary.size)
            return abridged;
    }
    return NULL;
}

static Term *abridge_term(Rewriter *rewriter, Term *term)
{
    return term->summary.costly ? rewrite_operands(rewriter, term) : term;
}

static Formula *abridge_formula(Rewriter *rewriter, Formula *formula)
{
    Abridging *abridging = (Abridging *)rewriter;
    if (!formula->summary.costly)
        return formula;
    Formula *abridged = with_kept_set(rewriter->pool, abridging->set, formula);
    abridging->uses += abridged != NULL;
    return rewrite_children(rewriter, abridged ? abridged : formula);
}

/* ---- Writes ---- */

/* The variables of the rows that their terms use, or else those that they do not. */
static List *variables_of(Pool *pool, const Rows *rows, bool in_terms)
{
    List *chosen = list_new(pool);
    EACH(Variable, variable, rows->variables) {
        bool used = false;
        for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
            used |= list_has(rows->terms[i]->summary.free, variable);
        if (used == in_terms)
            list_add(chosen, variable);
    }
    return chosen;
}

static Rows *abridge_rows(Abridging *abridging, const Rows *rows)
{
    Pool *pool = abridging->rewriter.pool;
    Rows *copy = POOL_NEW(pool, Rows);
    int uses = abridging->uses;
    Formula *formula = abridge_formula(
        &abridging->rewriter, formula_exists(pool, variables_of(pool, rows, false), rows->formula));
    *copy = *rows;
    if (abridging->uses > uses) {
        List *conjuncts = list_new(pool);
        copy->variables = variables_of(pool, rows, true);
        open_into(pool, formula, copy->variables, conjuncts);
        copy->formula = formula_join(pool, FORMULA_AND, conjuncts);
    }
    for (int i = 0; i < MAX_ARITY && rows->terms[i]; i++)
        copy->terms[i] = abridge_term(&abridging->rewriter, rows->terms[i]);
    return copy;
}

/* NULL if the write has no use for the set. */
static DirectStep *abridge_write(Abridging *abridging, const DirectStep *write)
{
    Pool *pool = abridging->rewriter.pool;
    int uses = abridging->uses;
    DirectStep *copy = POOL_NEW(pool, DirectStep);
    *copy = *write;
    copy->rows = list_new(pool);
    EACH(Rows, rows, write->kind == DIRECT_CREATE ? NULL : write->rows)
        list_add(copy->rows, abridge_rows(abridging, rows));
    return abridging->uses > uses ? copy : NULL;
}

/* The atoms whose rows the write changes, if they are costly to find; or NULL. */
static KeptSet *targets_of(const Sketch *s, const DirectStep *write)
{
    Pool *pool = s->pool;
    bool of_atoms = write->kind == DIRECT_SET ||
                    (write->kind == DIRECT_DELETE && write->part->shape.arity == 1);
    if (!of_atoms || list_count(write->rows) != 1)
        return NULL;
    const Rows *rows = list_at(write->rows, 0);
    Variable *atom = term_as_variable(rows->terms[0]);
    List *others = list_copy(pool, rows->variables);
    if (!rows->formula->summary.costly || !g_ptr_array_remove(others, atom) ||
        atom->sort->kind != SIG_ATOMS)
        return NULL;
    Shape shape = {1, {atom->sort}};
    int part_count = list_count(s->model->parts);
    Relation *relation = local_relation_new(pool, "kept", s->action->span, 1,
                                            &(List){(void *[]){&shape}, 1}, &part_count);
    KeptSet *set = POOL_NEW(pool, KeptSet);
    *set = (KeptSet){list_at(relation->parts, 0), atom, formula_exists(pool, others, rows->formula),
                     NULL, list_new(pool)};
    return set;
}

static bool keep_for(const Sketch *s, int first, KeptSet *set)
{
    const List *steps = s->direct->steps;
    Abridging abridging = {{s->pool, abridge_formula, abridge_term}, set, 0};
    List *copies = list_new(s->pool);
    for (int i = first; i < list_count(steps); i++)
        list_add(copies, abridge_write(&abridging, list_at(steps, i)));
    if (!list_at(copies, 0) || abridging.uses < 2)
        return false;
    for (int i = first; i < list_count(steps); i++)
        ((DirectStep *)list_at(steps, i))->abridged = list_at(copies, i - first);
    set->first = list_at(copies, 0);
    EACH(Change, change, s->direct->changes)
        list_add(set->changes, abridge_rows(&abridging, &change->rows));
    s->direct->kept = set;
    return true;
}

void keep_shared_set(const Sketch *s)
{
    EACH(DirectStep, step, s->direct->steps)
        if (step->kind == DIRECT_COLLECT || step->kind == DIRECT_REPEAT)
            return;
    EACH(DirectStep, write, s->direct->steps) {
        KeptSet *set = targets_of(s, write);
        if (set && keep_for(s, write_index, set))
            return;
    }
}

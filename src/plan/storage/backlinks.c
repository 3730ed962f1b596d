#include "plan/storage/backlinks.h"

#include "normal/rewrite.h"
#include "plan/storage/stages.h"

static bool is_only(const List *columns, const Column *column)
{
    return list_count(columns) == 1 && list_at(columns, 0) == column;
}

static bool is_unique(const Table *table, const Column *column)
{
    bool unique = is_only(table->primary_key->columns, column);
    EACH(Index, index, table->indexes)
        unique |= index->unique && is_only(index->columns, column);
    EACH(FactKey, key, table->keys)
        unique |= is_only(key->columns, column);
    return unique;
}

void offer_backlinks(Layout *layout)
{
    EACH(Table, table, layout->tables) {
        const Placement *place = table->part ? layout_place(layout, table->part) : NULL;
        const Shape *shape = place ? &place->part->shape : NULL;
        if (shape && shape->arity == 2 && shape->columns[0]->kind == SIG_ATOMS &&
            shape->columns[1]->kind == SIG_ATOMS &&
            (shape->columns[0]->singleton || is_unique(table, place->columns[1])))
            place_derived(layout, backlink_new(layout->model, (Part *)place->part),
                          layout_table(layout, shape->columns[1]));
    }
}

typedef struct {
    Rewriter rewriter;
    const Table *table;
} Turning;

static Formula *turned(Rewriter *rewriter, Formula *formula)
{
    EACH(Column, column,
         formula->kind == FORMULA_MEMBER ? ((Turning *)rewriter)->table->derived : NULL) {
        if (column->derived->listing != formula->part)
            continue;
        Formula *link = formula_member(rewriter->pool, column->derived->part, formula->view,
                                       (Term *[]){formula->terms[1], formula->terms[0]});
        return formula->negated ? formula_not(rewriter->pool, link) : link;
    }
    return rewrite_children(rewriter, formula);
}

Formula *through_backlinks(const Layout *layout, const Table *table, Formula *formula)
{
    Turning turning = {{layout->model->pool, turned, rewrite_operands}, table};
    return turned(&turning.rewriter, formula);
}

void keep_used_backlinks(Layout *layout)
{
    for (int i = list_count(layout->derived); i-- > 0;) {
        const Derived *derived = list_at(layout->derived, i);
        const Placement *place = list_at(layout->derived_places, i);
        bool used = !derived->listing;
        EACH(FactKey, key, place->table->keys)
            used |= key_reads(key, place->columns[1]);
        if (used)
            continue;
        g_ptr_array_remove(place->table->derived, place->columns[1]);
        g_ptr_array_remove_index(layout->derived, (guint)i);
        g_ptr_array_remove_index(layout->derived_places, (guint)i);
    }
    EACH(Derived, derived, layout->derived)
        derived->part->relation->index = derived_index;
}

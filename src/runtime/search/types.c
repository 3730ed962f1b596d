#include "runtime/search/types.h"

#include <stdio.h>
#include <string.h>

/* An obstacle is a part, a column, and then a tuple of that part. */
enum {
    PART,
    COLUMN,
    VALUES
};

static const char TITLE[] = "the type of ";

static int extent_of(const Search *s, const int64_t *obstacle)
{
    return s->library->sigs[s->library->parts[obstacle[PART]].sigs[obstacle[COLUMN]]].extent;
}

static bool is_obstacle(Search *s, const int64_t *obstacle)
{
    const int64_t *tuple = obstacle + VALUES;
    return alchemy_has(s, (int)obstacle[PART], ALCHEMY_AFTER, tuple) &&
           !alchemy_has(s, extent_of(s, obstacle), ALCHEMY_AFTER, tuple + obstacle[COLUMN]);
}

static void deleteTuple(Search *s, const int64_t *obstacle)
{
    if (!alchemy_any_of(s))
        return;
    alchemy_deleteTuple(s, (int)obstacle[PART], obstacle + VALUES);
    alchemy_insertTuple(s, extent_of(s, obstacle), obstacle + VALUES + obstacle[COLUMN]);
    alchemy_end(s);
}

bool alchemy_make_type_rules(Search *s)
{
    const alchemy_library *library = s->library;
    size_t size = (library->part_count + 1) * sizeof *s->type_rules;
    for (size_t i = 0; i < library->part_count; i++)
        size += sizeof TITLE + strlen(library->parts[i].relation);
    s->type_rules = s->memory.allocator.resize(s->memory.allocator.context, NULL, size);
    if (!s->type_rules)
        return false;
    char *title = (char *)(s->type_rules + library->part_count);
    for (size_t i = 0; i < library->part_count; i++) {
        s->type_rules[i] = (alchemy_rule){.title = title,
                                          .flags = ALCHEMY_RULE_CONSTRAINT | ALCHEMY_RULE_SIMPLE,
                                          .variable_count = VALUES + library->parts[i].arity,
                                          .is_obstacle = is_obstacle,
                                          .deleteTuple = deleteTuple};
        title += sprintf(title, "%s%s", TITLE, library->parts[i].relation) + 1;
    }
    return true;
}

static void report(Search *s, int part, int column, const int64_t *tuple)
{
    int64_t obstacle[VALUES + ALCHEMY_MAX_ARITY] = {part, column};
    memcpy(obstacle + VALUES, tuple, sizeof *tuple * (size_t)s->library->parts[part].arity);
    s->finding = &s->type_rules[part];
    alchemy_obstacle(s, obstacle);
}

static void find_holders(Search *s, int sig, int64_t atom)
{
    for (int index = 0; !is_local(s, index); index++) {
        const alchemy_part *part = &s->library->parts[index];
        for (int i = 0; part->storage != ALCHEMY_ATOMS && i < part->arity; i++) {
            if (part->sigs[i] != sig)
                continue;
            int64_t key[ALCHEMY_MAX_ARITY] = {0};
            key[i] = atom;
            alchemy_cursor holders = alchemy_scan(s, index, ALCHEMY_AFTER, UINT32_C(1) << i, key);
            while (alchemy_next(&holders))
                report(s, index, i, holders.row);
        }
    }
}

void alchemy_find_ill_typed(Search *s, const Tuple *flipped)
{
    if (is_local(s, tuple_part(flipped)))
        return;
    const alchemy_part *part = part_of(s, tuple_part(flipped));
    if (part->storage == ALCHEMY_ATOMS) {
        if (flipped->before)
            find_holders(s, part->sigs[0], flipped->key.values[0]);
        return;
    }
    for (int i = 0; !flipped->before && i < part->arity; i++)
        if (is_atom_sig(part->sigs[i]) &&
            part_of(s, s->library->sigs[part->sigs[i]].extent)->is_mutable)
            report(s, tuple_part(flipped), i, flipped->key.values);
}

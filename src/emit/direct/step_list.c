/* Bodies as tables of steps for the runtime: all of SQLite's, and a server's shortcuts of one
 * statement. A condition on scalars alone is a C function. */
#include "emit/direct/listing.h"
#include "emit/direct/procedures.h"

#include <string.h>

typedef struct {
    Pool *pool;
    const StoredCalls *calls;
    const Body *body;
    Writer *writer;
    const char *name;
    List *steps; /* char: initializers */
} StepWriter;

static const char *c_term(Pool *pool, const Term *term)
{
    return term->kind == TERM_NUMBER
               ? c_integer(pool, term->number)
               : pool_printf(pool, "slots[%d].number", term->variable->argument);
}

static const char *c_condition(Pool *pool, const Formula *formula)
{
    static const char *const operators[] = {[COMPARE_EQUAL] = "==",
                                            [COMPARE_UNEQUAL] = "!=",
                                            [COMPARE_LESS] = "<",
                                            [COMPARE_LESS_EQUAL] = "<="};
    if (formula->kind == FORMULA_COMPARE)
        return pool_printf(pool, "%s %s %s", c_term(pool, formula->terms[0]),
                           operators[formula->comparison], c_term(pool, formula->terms[1]));
    List *items = list_new(pool);
    EACH(Formula, item, formula->items)
        list_add(items, c_condition(pool, item));
    return pool_printf(pool, "(%s)",
                       join_strings(pool, items, formula->kind == FORMULA_AND ? " && " : " || "));
}

static const char *write_condition(const StepWriter *w, const Instruction *branch)
{
    const char *name = pool_printf(w->pool, "%s_if_%d", w->name, list_count(w->steps));
    write_blank(w->writer);
    write_comment(w->writer, "%s", branch->sql);
    write_line(w->writer, "static bool %s(const alchemy_value *slots)", name);
    write_open(w->writer, "{");
    write_line(w->writer, "return %s;", c_condition(w->pool, branch->formula));
    write_close(w->writer, "");
    return name;
}

/* The slot whose parameter is at `text`, or NULL. */
static const CallSlot *slot_at(const CallForm *form, const char *text)
{
    size_t length = *text == ':' ? strspn(text + 1, "abcdefghijklmnopqrstuvwxyz0123456789_") : 0;
    EACH(CallSlot, slot, length > 0 ? form->slots : NULL)
        if (strlen(slot->name) == length && strncmp(slot->name, text + 1, length) == 0)
            return slot;
    return NULL;
}

/* The SQL as it is sent, and the slots of its parameters. SQLite numbers named ones as they first
 * appear, and a server gets a `?` for each use. */
static const char *with_parameters(const StepWriter *w, const char *sql, List *slots)
{
    GString *out = pool_string(w->pool);
    bool in_literal = false, named = w->body->dialect == DIALECT_SQLITE;
    for (const char *at = sql; *at; at++) {
        in_literal ^= *at == '\'';
        const CallSlot *slot = in_literal ? NULL : slot_at(w->body->form, at);
        if (slot && !(named && list_has(slots, slot)))
            list_add(slots, slot);
        g_string_append_c(out, slot && !named ? '?' : *at);
        at += slot && !named ? strlen(slot->name) : 0;
    }
    return with_digests(w->calls, out->str);
}

/* The SELECT in the WITH never runs, but takes the shared gate before the function is looked up.
 * Whoever held the gate alone to change the spec has dropped the function by then. */
static const char *postgres_write(const StepWriter *w, const Instruction *write)
{
    Pool *pool = w->pool;
    const Layout *layout = w->body->layout;
    GString *out = pool_string(pool);
    g_string_printf(out, "WITH \"gate$\" AS (SELECT \"%s\"(",
                    library_procedure_name(layout, w->body->form));
    for (int i = 0; i < list_count(w->body->form->inputs); i++)
        g_string_append(out, "NULL, ");
    g_string_append_printf(out, "0) FROM \"%s\" FOR SHARE)", layout->bookkeeping);
    EACH(const char, link, write->links)
        g_string_append_printf(out, ",\n%s", link);
    g_string_append_printf(out, "\n%s", write->sql);
    if (write->kind == DO_CREATE)
        g_string_append_printf(out, "\nRETURNING \"%s\"", write->table->id->name);
    return out->str;
}

/* The slots that are given as they are, or NULL if that takes a statement. */
static List *given_slots(const StepWriter *w, const Instruction *give)
{
    List *slots = list_new(w->pool);
    EACH(const char, value, give->values) {
        const CallSlot *slot = slot_at(w->body->form, value);
        if (!slot || strlen(value) != strlen(slot->name) + 1)
            return NULL;
        list_add(slots, slot);
    }
    return *give->sql ? NULL : slots;
}

static void add_slots(const StepWriter *w, GString *out, const char *member, const List *slots)
{
    List *numbers = list_new(w->pool);
    EACH(CallSlot, slot, slots)
        list_add(numbers, pool_printf(w->pool, "%d", slot->index));
    if (list_count(slots) > 0)
        g_string_append_printf(out, ",\n .%s_count = %d, .%ss = (const int[]){%s}", member,
                               list_count(slots), member, join_strings(w->pool, numbers, ", "));
}

static void add_work(const StepWriter *w, GString *out, const Instruction *instruction)
{
    Pool *pool = w->pool;
    bool writes = instruction->kind == DO_WRITE || instruction->kind == DO_CREATE;
    const char *sql = writes && w->body->dialect == DIALECT_POSTGRES
                          ? postgres_write(w, instruction)
                          : statement_of(pool, instruction);
    List *given = instruction->kind == DO_GIVE ? given_slots(w, instruction) : NULL;
    if (instruction->formula) {
        g_string_append_printf(out, ", .holds = %s", write_condition(w, instruction));
    } else if (given) {
        add_slots(w, out, "param", given);
    } else if (sql) {
        List *slots = list_new(pool);
        g_string_append_printf(out, ",\n .sql = %s", c_text(pool, with_parameters(w, sql, slots)));
        add_slots(w, out, "param", slots);
    }
    add_slots(w, out, "target", instruction->targets);
    List *sorts = list_new(pool);
    EACH(CallSlot, slot, instruction->targets)
        list_add(sorts, slot->sort ? pool_printf(pool, "%d", slot->sort->index) : "ALCHEMY_STRING");
    if (list_count(sorts) > 0)
        g_string_append_printf(out, ", .target_sorts = (const int[]){%s}",
                               join_strings(pool, sorts, ", "));
}

static void add_steps(StepWriter *w, const List *instructions)
{
    static const char *const kinds[] = {
        [DO_READ] = "RUN",          [DO_ASSIGN] = "RUN",
        [DO_WRITE] = "RUN",         [DO_CREATE] = "CREATE",
        [DO_GIVE] = "OUTPUT",       [DO_ANSWER] = "OUTPUT",
        [DO_FAIL] = "REFUSE",       [DO_IF] = "IF",
        [DO_IF_FEWER] = "IF_FEWER", [DO_IF_ANY] = "IF_ANY",
        [DO_IF_EMPTY] = "IF_FEWER", [DO_IF_REPORTING] = "IF_REPORTING",
        [DO_IF_QUIET] = "IF_QUIET"};
    EACH(Instruction, instruction, instructions) {
        const char *kind = kinds[instruction->kind];
        int number = instruction->kind == DO_IF_EMPTY ? 1 : instruction->number;
        if (instruction->kind == DO_FAIL && instruction->failure != FAILURE_PRECONDITION) {
            kind = instruction->failure == FAILURE_UNDECIDED ? "HAND_OVER" : "FAIL";
            number = 0;
        }
        GString *out = pool_string(w->pool);
        g_string_printf(out, "{.kind = ALCHEMY_STEP_%s", kind);
        if (number != 0)
            g_string_append_printf(out, ", .number = %d", number);
        add_work(w, out, instruction);
        list_add(w->steps, out);
        int first = list_count(w->steps);
        add_steps(w, instruction->then);
        if (instruction->then)
            g_string_append_printf(out, ", .skipped = %d", list_count(w->steps) - first);
    }
}

int write_step_list(Writer *writer, const StoredCalls *calls, const Body *body, const char *name)
{
    Pool *pool = body->layout->model->pool;
    StepWriter w = {pool, calls, body, writer, name, list_new(pool)};
    add_steps(&w, body->instructions);
    if (list_count(w.steps) == 0)
        return 0;
    write_blank(writer);
    write_open(writer, "static const alchemy_step %s[] =", name);
    EACH(GString, step, w.steps)
        write_line(writer, "%s},", step->str);
    write_close(writer, ";");
    return list_count(w.steps);
}

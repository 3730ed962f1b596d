/* What the procedures of both servers share. */
#include "emit/direct/listing.h"

#include "emit/sql/translator.h"

#include <string.h>

static void list_shortcut(Listing *listing, const List *instructions)
{
    Writer *writer = &listing->writer;
    write_line(writer, listing->body->dialect == DIALECT_POSTGRES ? "<<" SHORTCUT ">> BEGIN"
                                                                  : SHORTCUT ": BEGIN");
    writer->depth++;
    list_instructions(listing, instructions);
    writer->depth--;
    write_line(writer, "END;");
}

const char *manner_condition(InstructionKind kind)
{
    return kind == DO_IF_REPORTING ? "alchemy_report = 1"
           : kind == DO_IF_QUIET   ? "alchemy_report <> 1"
           : kind == DO_IF_HURRIED ? "alchemy_report = 2"
           : kind == DO_IF_CAREFUL ? "alchemy_report < 2"
                                   : NULL;
}

static bool is_left_out(const Listing *listing, const Instruction *instruction)
{
    return listing->lean &&
           (instruction->kind == DO_IF_REPORTING || instruction->kind == DO_IF_CAREFUL);
}

void list_instructions(Listing *listing, const List *instructions)
{
    Writer *writer = &listing->writer;
    EACH(Instruction, instruction, instructions) {
        if (listing->lean && manner_condition(instruction->kind)) {
            list_instructions(listing,
                              is_left_out(listing, instruction) ? NULL : instruction->then);
            continue;
        }
        const char *condition = listing->write(listing, instruction);
        if (!condition)
            continue;
        write_line(writer, "IF %s THEN", condition);
        writer->depth++;
        if (instruction->kind == DO_IF_HURRIED)
            list_shortcut(listing, instruction->then);
        else
            list_instructions(listing, instruction->then);
        writer->depth--;
        write_line(writer, "END IF;");
    }
}

static void add_assigned(const Listing *listing, List *slots, const List *instructions)
{
    EACH(Instruction, instruction, instructions) {
        EACH(CallSlot, slot, instruction->targets)
            list_add_new(slots, slot);
        if (!is_left_out(listing, instruction))
            add_assigned(listing, slots, instruction->then);
    }
}

List *assigned_slots(const Listing *listing)
{
    const Body *body = listing->body;
    List *slots = list_new(listing->pool);
    add_assigned(listing, slots, body->instructions);
    EACH(Parameter, result, body->form->is_query ? NULL : body->form->direct->action->results)
        list_add_new(slots, list_at(body->form->slots, result->scalar->argument));
    return slots;
}

const char *targets_sql(const Listing *listing, const Instruction *instruction)
{
    List *names = list_new(listing->pool);
    EACH(CallSlot, slot, instruction->targets)
        list_add(names, variable_sql(listing->pool, listing->body->dialect, slot->name));
    return join_strings(listing->pool, names, ", ");
}

const char *tuple_operands(const Listing *listing, int outlet, const List *values,
                           const List *sorts)
{
    Pool *pool = listing->pool;
    List *operands = list_new(pool);
    list_add(operands, pool_printf(pool, "'%d '", outlet));
    for (int i = 0; i < list_count(values); i++) {
        const char *value = list_at(values, i);
        list_add(operands, ((Sig *)list_at(sorts, i))->kind == SIG_STRING
                               ? pool_printf(pool, "octet_length(%s), ':',\n%s", value, value)
                               : pool_printf(pool, "%s, ' '", value));
    }
    const char *line = join_strings(pool, operands, ", ");
    return strlen(line) < LINE_WIDTH / 2
               ? line
               : indented(pool, join_strings(pool, operands, ",\n"), "    ");
}

const char *failure_answer(Pool *pool, const Instruction *failure)
{
    if (failure->failure == FAILURE_PRECONDITION)
        return pool_printf(pool, "'!%d '", failure->number);
    return failure->failure == FAILURE_UNDECIDED ? "'?'" : "'#'";
}

const char *failure_state(const Instruction *failure)
{
    static const char *const states[] = {[FAILURE_INVALID] = STATE_INVALID,
                                         [FAILURE_PRECONDITION] = STATE_PRECONDITION,
                                         [FAILURE_IMPOSSIBLE] = STATE_IMPOSSIBLE,
                                         [FAILURE_UNDECIDED] = STATE_NEEDS_LIBRARY};
    return states[failure->failure];
}

const char *record_fits(const Body *body)
{
    /* MySQL plans each equality anew at each call, and would convert a literal that is not bytes.
     */
    if (body->dialect == DIALECT_MYSQL)
        return "CONCAT(record.routine_digest, record.data_digest,\n"
               "    record.ready, record.facts_held, record.format) =\n"
               "    _binary'" DIGEST_MARK DATA_DIGEST_MARK "111'";
    return "record.routine_digest = '" DIGEST_MARK "'\n"
           "    AND record.data_digest = '" DATA_DIGEST_MARK "'\n"
           "    AND record.format = 1 AND record.ready = 1 AND record.facts_held = 1";
}

const char *routine_mark(const Layout *layout)
{
    return pool_printf(layout->model->pool, "Generated by Alchemy for %s.", layout->bookkeeping);
}

static const char *name_with_digest(const Layout *layout, const CallForm *form, char separator)
{
    Pool *pool = layout->model->pool;
    const char *stem = form->name + strlen(layout->prefix);
    if (strlen(layout->bookkeeping) + SHORT_DIGEST + strlen(stem) + 2 > MAX_SQL_NAME)
        stem = pool_printf(pool, "%d", form->direct->action->index);
    return pool_printf(pool, "%s_" SHORT_DIGEST_MARK "%c%s", layout->bookkeeping, separator, stem);
}

const char *library_procedure_name(const Layout *layout, const CallForm *form)
{
    return name_with_digest(layout, form, '_');
}

const char *lean_procedure_name(const Layout *layout, const CallForm *form)
{
    return name_with_digest(layout, form, '$');
}

const char *sql_level_name(Level level)
{
    static const char *const names[] = {[LEVEL_SERIALIZABLE] = "serializable",
                                        [LEVEL_REPEATABLE_READ] = "repeatable read",
                                        [LEVEL_READ_COMMITTED] = "read committed"};
    return names[level];
}

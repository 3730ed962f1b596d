/* Bodies for SQLite, which has no procedures, as statements for people to read. */
#include "emit/direct/listing.h"

const char *statement_of(Pool *pool, const Instruction *instruction)
{
    const char *values =
        list_count(instruction->values) ? join_strings(pool, instruction->values, ", ") : "1";
    switch (instruction->kind) {
    case DO_READ:
        return pool_printf(pool, "SELECT %s\n%s", values, instruction->sql);
    case DO_ASSIGN:
        return pool_printf(pool, "SELECT %s", instruction->sql);
    case DO_GIVE:
        return pool_printf(pool, "SELECT %s%s", values, instruction->sql);
    case DO_IF:
        return pool_printf(pool, "SELECT 1 WHERE %s", instruction->sql);
    default:
        return instruction->sql;
    }
}

static const char *write_instruction(Listing *listing, const Instruction *instruction)
{
    const char *targets = targets_sql(listing, instruction);
    switch (instruction->kind) {
    case DO_IF:
        return instruction->sql;
    case DO_IF_FEWER:
        return pool_printf(listing->pool, "rows < %d", instruction->number);
    case DO_IF_EMPTY:
        return "rows < 1";
    case DO_IF_QUIET:
        list_instructions(listing, instruction->then);
        return NULL;
    case DO_IF_REPORTING:
        return NULL;
    case DO_FAIL:
        write_line(&listing->writer, "REFUSE: %s", instruction->message);
        return NULL;
    default:
        write_line(&listing->writer, "%s;%s%s", statement_of(listing->pool, instruction),
                   *targets ? " -- gives " : "", targets);
        return NULL;
    }
}

const char *sqlite_listing(const Body *body)
{
    Pool *pool = body->layout->model->pool;
    Listing listing = {pool, body, {pool_string(pool), 0}, write_instruction, false};
    list_instructions(&listing, body->instructions);
    return g_strchomp(listing.writer.out->str);
}

/* On PostgreSQL, makes one statement of a shortcut's UPDATE and the INSERTs of one row after it.
 *
 * Each INSERT selects from the write before it, so they run in order, and none does if the first
 * changes no row. After that an INSERT adds its row or fails. They share a snapshot from before any
 * wait for a lock, so their values read no table. Keys and foreign keys see the latest data. */
#include "emit/direct/builder.h"

#include <string.h>

/* No table has such a name. */
static const char *link_name(const Builder *b)
{
    return pool_printf(b->pool, "\"write$%d\"", list_count(b->chain_head->links) + 1);
}

/* Only the test of its count of rows has come since. */
static bool is_latest(const Builder *b, const Instruction *write)
{
    int count = list_count(b->out);
    return write && write->kind == DO_WRITE && count >= 2 && list_at(b->out, count - 2) == write;
}

const char *chain_source(Builder *b, const List *values)
{
    b->chains = b->dialect == DIALECT_POSTGRES && b->body->caller == CALLER_STEPS &&
                is_latest(b, b->chain_head) && !strstr(sql_list(b, values), "SELECT");
    return b->chains ? pool_printf(b->pool, "\nFROM %s", link_name(b)) : NULL;
}

Instruction *add_insertion(Builder *b, InstructionKind kind, const char *sql)
{
    if (!b->chains)
        return add_instruction(b, kind, sql);
    Instruction *write = b->chain_head;
    const char *link =
        pool_printf(b->pool, "%s AS %s", link_name(b),
                    subquery(b, pool_printf(b->pool, "%s\nRETURNING 1", write->sql)));
    write->links = write->links ? write->links : list_new(b->pool);
    list_add(write->links, link);
    write->kind = kind;
    write->sql = sql;
    b->chains = false;
    return write;
}

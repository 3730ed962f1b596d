/* Statements that have the table that they change in a subquery.
 *
 * MySQL, unlike MariaDB, refuses such an UPDATE or DELETE. A derived table inside the subquery is
 * no cure: it is filled when first needed, which may be after a row has changed. So such values go
 * into variables of a block around the statement.
 *
 * SQLite lets the subquery of an UPDATE see the rows that are done already, unless there is a FROM:
 * then it works out all new values first. */
#include "emit/direct/builder.h"
#include "emit/sql/translator.h"

#include <string.h>

static bool is_in_subquery(const Builder *b, const Table *changed, const char *sql)
{
    /* Unlike a column or a variable, a table is followed by its alias, which is in lower case. */
    const char *name = pool_printf(b->pool, "%s ", quoted_name(b, changed->name));
    bool in_string = false;
    for (int depth = 0; *sql; sql++) {
        in_string ^= *sql == '\'';
        if (in_string)
            continue;
        depth += (*sql == '(') - (*sql == ')');
        if (depth > 0 && g_str_has_prefix(sql, name) && g_ascii_islower(sql[strlen(name)]))
            return true;
    }
    return false;
}

bool subquery_is_refused(const Builder *b, const Table *changed, const char *sql)
{
    return b->dialect == DIALECT_MYSQL && is_in_subquery(b, changed, sql);
}

bool subquery_sees_changes(const Builder *b, const Table *changed, const char *sql)
{
    return b->dialect == DIALECT_SQLITE && is_in_subquery(b, changed, sql);
}

const char *kept_apart(const Builder *b, const char *source, const char *alias)
{
    return pool_printf(b->pool, "(SELECT * FROM %s %s LIMIT 9223372036854775807)", source, alias);
}

const char *read_ahead(Builder *b, const Table *changed, const Sig *sort, const char *sql)
{
    if (!subquery_is_refused(b, changed, sql))
        return sql;
    if (!b->ahead)
        b->ahead = list_new(b->pool);
    const char *name = pool_printf(b->pool, "alchemy_%d", list_count(b->ahead) + 1);
    list_add(b->ahead, pool_printf(b->pool, "DECLARE %s %s DEFAULT %s", name,
                                   sort && sort->kind == SIG_STRING ? "LONGBLOB" : "BIGINT", sql));
    return name;
}

void add_write_after_reads(Builder *b, const char *sql)
{
    if (b->ahead) {
        list_add(b->ahead, sql);
        sql = pool_printf(b->pool, "BEGIN\n    %s;\nEND",
                          indented(b->pool, join_strings(b->pool, b->ahead, ";\n"), "    "));
        b->ahead = NULL;
        b->refused |= b->body->caller == CALLER_STEPS;
    }
    add_instruction(b, DO_WRITE, sql);
}

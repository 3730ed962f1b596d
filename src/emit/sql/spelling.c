/* The words of each database, literals, and the layout of the text. */
#include "emit/sql/translator.h"

#include <inttypes.h>
#include <string.h>

enum {
    SHORT_TEXT = 72
};

const Spelling *spelling_of(DialectKind dialect)
{
    static const Spelling spellings[DIALECT_COUNT] = {
        [DIALECT_SQLITE] = {.add = "alchemy_add($, $)",
                            .subtract = "alchemy_sub($, $)",
                            .subtract_number = "alchemy_sub($, $)",
                            .multiply = "alchemy_mul($, $)",
                            .divide = "alchemy_div($, $)",
                            .remainder = "alchemy_rem($, $)",
                            .divisor = "$",
                            .sum = "alchemy_sum($)",
                            .narrow = "$",
                            .widen = "$",
                            .delay = "$",
                            .no_table = "",
                            .ordered_join = "CROSS JOIN",
                            .few_groups = "$\nHAVING $",
                            .inlined = "NOT MATERIALIZED ",
                            .correlated_tables = true},
        [DIALECT_POSTGRES] = {.add = "($ + $)",
                              .subtract = "($ - $)",
                              .subtract_number = "($ - $)",
                              .multiply = "($ * $)",
                              .divide = "($ / $)",
                              .remainder = "($ % $)",
                              .divisor = "$",
                              .sum = "SUM($)",
                              .narrow = "CAST(COALESCE($, 0) AS BIGINT)",
                              .widen = "CAST($ AS BIGINT)",
                              .delay = "(SELECT $)",
                              .no_table = "",
                              .ordered_join = "JOIN",
                              /* The planner expects few rows to equal a constant. */
                              .few_groups = "$\nHAVING CASE WHEN $ THEN 1 END = 1",
                              .inlined = "NOT MATERIALIZED ",
                              .correlated_tables = true,
                              .grouped_sums = true},
        /* Here a division by zero is NULL, a CAST saturates, and 0 minus the least integer wraps.
         * But DIV and + check their range. */
        [DIALECT_MYSQL] =
            {.add = "($ + $)",
             .subtract = "((CAST($ AS DECIMAL(20)) - $) DIV 1)",
             .subtract_number = "($ - $)",
             .multiply = "($ * $)",
             .divide = "($ DIV $)",
             .remainder = "($ MOD $)",
             .divisor = "COALESCE(NULLIF($, 0), 9223372036854775807 + 1)",
             .sum = "SUM($)",
             .narrow = "(COALESCE($, 0) DIV 1)",
             .widen = "$",
             .delay = "$",
             .no_table = "\nFROM DUAL",
             .ordered_join = "STRAIGHT_JOIN",
             /* MariaDB groups along an index only in a table that is not joined directly. */
             .few_groups = "SELECT DISTINCT * FROM (\n$\nHAVING $) odd",
             .inlined = "",
             .outer_anti_joins = true,
             .planned_joins = 7,
             .closures_apart = true,
             .seeds_joined = true},
    };
    return &spellings[dialect];
}

const char *spell(Pool *pool, const char *format, const char *first, const char *second)
{
    GString *out = pool_string(pool);
    const char *operand = first;
    for (; *format; format++) {
        if (*format == '$') {
            g_string_append(out, operand);
            operand = second;
        } else {
            g_string_append_c(out, *format);
        }
    }
    return out->str;
}

const char *identifier_sql(const Translator *translator, const char *identifier)
{
    const SqlTarget *target = translator->target;
    int quote = target->native_quotes ? dialect_of(target->dialect)->quote : '"';
    return pool_printf(translator->pool, "%c%s%c", quote, identifier, quote);
}

/* No literal holds a line break, so any line break is layout. */
const char *indented(Pool *pool, const char *text, const char *margin)
{
    GString *out = pool_string(pool);
    for (; *text; text++) {
        g_string_append_c(out, *text);
        if (*text == '\n')
            g_string_append(out, margin);
    }
    return out->str;
}

const char *parenthesized(Pool *pool, const char *select)
{
    if (strlen(select) > SHORT_TEXT)
        return pool_printf(pool, "(\n    %s)", indented(pool, select, "    "));
    GString *out = pool_string(pool);
    while (*select) {
        bool line_break = *select == '\n';
        g_string_append_len(out, line_break ? " " : select, 1);
        select += line_break ? strspn(select, "\n ") : 1;
    }
    return pool_printf(pool, "(%s)", out->str);
}

const char *connected(Pool *pool, const List *conditions, const char *word)
{
    if (list_count(conditions) == 1)
        return list_at(conditions, 0);
    const char *text = join_strings(pool, conditions, pool_printf(pool, " %s ", word));
    if (strlen(text) > SHORT_TEXT)
        text = join_strings(pool, conditions, pool_printf(pool, "\n%s ", word));
    return pool_printf(pool, "(%s)", indented(pool, text, "    "));
}

bool is_number_literal(const char *sql)
{
    return sql[strspn(sql, "0123456789-() ")] == '\0';
}

static bool is_column(const char *sql)
{
    return (g_ascii_isalpha(*sql) || *sql == '"') && !strpbrk(sql, " (");
}

const char *typed_sql(const Translator *translator, const Sig *sort, const char *sql)
{
    if (sort->kind == SIG_STRING || is_column(sql) ||
        (sort->kind == SIG_ATOMS && !is_number_literal(sql)))
        return sql;
    return spell(translator->pool, translator->spelling->widen, sql, NULL);
}

const char *filler_sql(const Translator *translator, const Sig *sort)
{
    if (sort->kind == SIG_STRING)
        return sql_string(translator->pool, translator->target->dialect, "");
    return typed_sql(translator, sort, "0");
}

const char *sql_number(Pool *pool, int64_t number)
{
    /* The digits of the least integer are too large to be one before they are negated. */
    if (number == INT64_MIN)
        return pool_printf(pool, "(%" PRId64 " - 1)", number + 1);
    return pool_printf(pool, "%" PRId64, number);
}

static bool needs_escapes(const char *text)
{
    for (; *text; text++)
        if (g_ascii_iscntrl(*text) || *text == '\\')
            return true;
    return false;
}

/* `escape` is what stands before the two hexadecimal digits of a control character and of
 * itself; NULL if there are none. */
static const char *in_quotes(Pool *pool, const char *text, const char *escape)
{
    GString *out = pool_string(pool);
    g_string_append_c(out, '\'');
    for (; *text; text++) {
        if (escape && (g_ascii_iscntrl(*text) || *text == escape[0]))
            g_string_append_printf(out, "%s%02x", escape, (unsigned)*text);
        else if (*text == '\'')
            g_string_append(out, "''");
        else
            g_string_append_c(out, *text);
    }
    g_string_append_c(out, '\'');
    return out->str;
}

static const char *in_hexadecimal(Pool *pool, const char *text)
{
    GString *out = pool_string(pool);
    for (; *text; text++)
        g_string_append_printf(out, "%02x", (unsigned char)*text);
    return pool_printf(pool, "X'%s'", out->str);
}

/* SQLite has no escapes, and would read bytes in the database's encoding. So each control
 * character is written as an escape that the SQL itself replaces. */
static const char *sqlite_string(Pool *pool, const char *text)
{
    if (!needs_escapes(text))
        return in_quotes(pool, text, NULL);
    const char *sql = in_quotes(pool, text, "\\");
    for (int code = 1; code < 128; code++)
        if (g_ascii_iscntrl(code) && strchr(text, code))
            sql = pool_printf(pool, "replace(%s, '\\%02x', char(%d))", sql, (unsigned)code, code);
    return strchr(text, '\\') ? pool_printf(pool, "replace(%s, '\\5c', char(92))", sql) : sql;
}

const char *sql_string(Pool *pool, DialectKind dialect, const char *text)
{
    if (dialect == DIALECT_SQLITE)
        return sqlite_string(pool, text);
    if (dialect == DIALECT_POSTGRES)
        return needs_escapes(text) ? pool_printf(pool, "E%s", in_quotes(pool, text, "\\x"))
                                   : in_quotes(pool, text, NULL);
    if (needs_escapes(text) || !g_str_is_ascii(text) || !*text)
        return in_hexadecimal(pool, text);
    return pool_printf(pool, "_binary%s", in_quotes(pool, text, NULL));
}

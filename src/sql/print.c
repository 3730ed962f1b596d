/* The one place where SQL becomes text.
 *
 * Each node is printed once, and in the order of the text, since parameters are noted on the way.
 * No literal holds a line break, so any line break is layout. */
#include "sql/print.h"

#include "base/text.h"
#include "sql/native.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

enum {
    SHORT_WORD = 8,  /* that is not left alone on its line */
    SHORT_TEXT = 72, /* a subquery or a list of conditions that stays on one line */
    FULL_LINE = 80   /* before it is indented */
};

#define MARGIN "    "

static const char *print_node(const SqlPrinter *p, const Sql *sql);
static const char *print_value(const SqlPrinter *p, const Sql *sql);

static const Spelling *spelling(const SqlPrinter *p)
{
    return &dialect_of(p->dialect)->spelling;
}

static const Sql *operand(const Sql *sql, int index)
{
    return list_at(sql->operands, index);
}

/* ---- Layout ---- */

/* Appends a space and the text, or starts a new line for it if this one would get too long. */
static void append_wrapped(Pool *pool, GString *out, const char *text)
{
    size_t used = 0;
    while (used < out->len && out->str[out->len - used - 1] != '\n')
        used++;
    bool fits = used <= SHORT_WORD || used + strcspn(text, "\n") < FULL_LINE;
    g_string_append_printf(out, "%s%s", fits ? " " : "\n" MARGIN, indented(pool, text, MARGIN));
}

static const char *on_one_line(Pool *pool, const char *statement)
{
    GString *out = pool_string(pool);
    while (*statement) {
        bool line_break = *statement == '\n';
        g_string_append_len(out, line_break ? " " : statement, 1);
        statement += line_break ? strspn(statement, "\n ") : 1;
    }
    return out->str;
}

static const char *in_parentheses(Pool *pool, const char *statement)
{
    return strlen(statement) > SHORT_TEXT
               ? pool_printf(pool, "(\n" MARGIN "%s)", indented(pool, statement, MARGIN))
               : pool_printf(pool, "(%s)", on_one_line(pool, statement));
}

static const char *comma_list(const SqlPrinter *p, const List *nodes)
{
    GString *out = pool_string(p->pool);
    EACH(Sql, node, nodes) {
        if (node_index == 0)
            g_string_append(out, indented(p->pool, print_value(p, node), MARGIN));
        else
            append_wrapped(p->pool, g_string_append_c(out, ','), print_value(p, node));
    }
    return out->str;
}

/* Conditions with AND or OR between: on one line if they fit the width, or else one a line. */
static const char *connected(const SqlPrinter *p, const List *conditions, const char *word,
                             size_t width, const char *margin)
{
    List *texts = list_new(p->pool);
    EACH(Sql, condition, conditions)
        list_add(texts, print_value(p, condition));
    const char *text = join_strings(p->pool, texts, pool_printf(p->pool, " %s ", word));
    if (strlen(text) <= width)
        return indented(p->pool, text, margin);
    GString *out = pool_string(p->pool);
    size_t used = 0; /* of the last line, if more may go there */
    EACH(const char, next, texts) {
        bool is_short = p->compact && !strchr(next, '\n');
        bool fits = is_short && used > 0 && used + strlen(word) + strlen(next) + 2 <= width;
        if (next_index > 0)
            g_string_append_printf(out, "%c%s ", fits ? ' ' : '\n', word);
        g_string_append(out, next);
        used = !is_short ? 0 : (fits ? used + strlen(word) + 2 : 0) + strlen(next);
    }
    return indented(p->pool, out->str, margin);
}

/* ---- Expressions ---- */

static const char *name_of(const SqlPrinter *p, const Sql *sql)
{
    int quote = p->native_quotes ? dialect_of(p->dialect)->quote : '"';
    return sql->quoted ? pool_printf(p->pool, "%c%s%c", quote, sql->text, quote) : sql->text;
}

const char *sql_literal(Pool *pool, DialectKind dialect, const char *text)
{
    return dialect_of(dialect)->spelling.string(pool, text);
}

static const char *print_variable(const SqlPrinter *p, const Sql *variable)
{
    if (p->variables == SQL_AS_NAMES)
        return name_of(p, variable);
    bool named = p->variables == SQL_AS_NAMED;
    if (p->slots && !(named && list_has(p->slots, variable->slot)))
        list_add(p->slots, variable->slot);
    return named ? pool_printf(p->pool, ":%s", variable->text) : "?";
}

/* A value beside an operator. */
static const char *print_operand(const SqlPrinter *p, const Sql *sql)
{
    const char *text = print_value(p, sql);
    bool loose = sql->kind == SQL_COMPARE || sql->kind == SQL_NOT || sql->kind == SQL_IS_NULL ||
                 sql->kind == SQL_IN || sql->kind == SQL_TRUE || sql->kind == SQL_FALSE;
    return loose ? pool_printf(p->pool, "(%s)", text) : text;
}

static const char *print_form(const SqlPrinter *p, const char *format, const List *operands)
{
    GString *out = pool_string(p->pool);
    while (*format) {
        bool marked = *format == '$' && list_count(operands) > 0;
        if (marked && format[1] == '*') {
            g_string_append(out, comma_list(p, operands));
            format += 2;
        } else if (marked && g_ascii_isdigit(format[1])) {
            char *end = NULL;
            int position = (int)strtol(format + 1, &end, 10);
            g_assert(position >= 1 && position <= list_count(operands));
            g_string_append(out, print_operand(p, list_at(operands, position - 1)));
            format = end;
        } else {
            g_string_append_c(out, *format++);
        }
    }
    return out->str;
}

static const char *print_not(const SqlPrinter *p, const Sql *condition)
{
    switch (condition->kind) {
    case SQL_IS_NULL:
        return print_form(p, "$1 IS NOT NULL", condition->operands);
    case SQL_IN:
        return print_form(p, "$1 NOT IN $2", condition->operands);
    case SQL_AND:
    case SQL_OR:
    case SQL_EXISTS:
        return pool_printf(p->pool, "NOT %s", print_node(p, condition));
    default:
        return pool_printf(p->pool, "NOT (%s)", print_node(p, condition));
    }
}

static const char *print_case(const SqlPrinter *p, const Sql *sql)
{
    GString *out = g_string_assign(pool_string(p->pool), "CASE");
    EACH(Sql, part, sql->operands) {
        bool last = part_index + 1 == list_count(sql->operands);
        const char *word = part_index % 2 ? "THEN" : last ? "ELSE" : "WHEN";
        const char *text = pool_printf(p->pool, "%s %s", word, print_value(p, part));
        if (part_index > 0 && part_index % 2 == 0 && !last)
            g_string_append_printf(out, "\n" MARGIN "%s", indented(p->pool, text, MARGIN));
        else
            append_wrapped(p->pool, out, text);
    }
    return g_string_append(out, " END")->str;
}

/* ---- Statements ---- */

static void append_list(const SqlPrinter *p, GString *out, const char *head, const List *nodes)
{
    if (list_count(nodes) > 0)
        g_string_append_printf(out, "%s%s", head, comma_list(p, nodes));
}

static void append_where(const SqlPrinter *p, GString *out, const List *conditions)
{
    if (list_count(conditions) > 0)
        g_string_append_printf(out, "\nWHERE %s",
                               connected(p, conditions, "AND", p->compact ? SHORT_TEXT : 0, "  "));
}

/* Returns the conditions that are left for the WHERE, since their source has no ON. */
static List *append_sources(const SqlPrinter *p, GString *out, const char *head,
                            const List *sources)
{
    List *left = list_new(p->pool);
    EACH(Sql, source, sources) {
        const char *table = print_node(p, source);
        if (source_index == 0 || source->join == SQL_COMMA) {
            if (source_index == 0)
                g_string_append_printf(out, "%s%s", head, table);
            else
                append_wrapped(p->pool, g_string_append_c(out, ','), table);
            list_add_all(left, source->where);
        } else if (list_count(source->where) > 0) {
            const char *words[] = {[SQL_JOIN] = "JOIN",
                                   [SQL_LEFT_JOIN] = "LEFT JOIN",
                                   [SQL_ORDERED_JOIN] = spelling(p)->ordered_join};
            g_string_append_printf(out, "\n%s %s ON %s", words[source->join], table,
                                   connected(p, source->where, "AND", LINE_WIDTH * 2 / 3, "  "));
        } else if (source->join == SQL_LEFT_JOIN) {
            g_string_append_printf(out, "\nLEFT JOIN %s ON 1 = 1", table);
        } else {
            g_string_append_printf(out, "\n%s %s", spelling(p)->cross_join, table);
        }
    }
    return left;
}

static void append_select(const SqlPrinter *p, GString *out, const Sql *select)
{
    g_string_append_printf(out, "%s %s%s", select->text ? select->text : "SELECT",
                           select->distinct ? "DISTINCT " : "",
                           list_count(select->columns) > 0 ? comma_list(p, select->columns) : "1");
    const char *last_line = strrchr(out->str, '\n');
    bool has_room = p->compact && list_count(select->into) == 1 &&
                    strlen(last_line ? last_line : out->str) < SHORT_TEXT - SHORT_WORD;
    append_list(p, out, has_room ? " INTO " : "\nINTO ", select->into);
    bool is_bare = p->compact && list_count(select->columns) + list_count(select->into) == 0;
    List *where = append_sources(p, out, is_bare ? " FROM " : "\nFROM ", select->from);
    list_add_all(where, select->where);
    if (list_count(select->from) == 0 && list_count(where) > 0 && spelling(p)->no_table)
        g_string_append_printf(out, "\nFROM %s", spelling(p)->no_table);
    append_where(p, out, where);
    append_list(p, out, "\nGROUP BY ", select->group_by);
    if (select->having)
        g_string_append_printf(out, "\nHAVING %s", print_value(p, select->having));
}

/* The query with a WHERE at its end, so that an ON after it is not taken for that of a join. */
static Sql *ending_in_where(Pool *pool, const Sql *query)
{
    Sql *copy = sql_copy(pool, query);
    int last = list_count(copy->operands) - 1;
    if (copy->kind == SQL_UNION)
        copy->operands->pdata[last] = ending_in_where(pool, operand(copy, last));
    else if (copy->kind == SQL_SELECT && list_count(copy->from) > 0 && list_count(copy->where) == 0)
        list_add(copy->where, sql_bool(pool, true));
    return copy;
}

static void append_insert(const SqlPrinter *p, GString *out, const Sql *insert)
{
    const char *table = print_node(p, insert->target);
    const Sql *rows = operand(insert, 0);
    if (insert->unless_present && spelling(p)->conflict_needs_where)
        rows = ending_in_where(p->pool, rows);
    g_string_append_printf(out, "INSERT INTO %s (%s)\n", table, comma_list(p, insert->columns));
    g_string_append(out, print_node(p, rows));
    if (!insert->unless_present)
        return;
    Sql *column = sql_copy(p->pool, list_at(insert->columns, 0));
    column->alias = table;
    g_string_append_printf(out, "\n%s",
                           print_form(p, spelling(p)->unless_present, LIST_OF(p->pool, column)));
}

/* `alias` is NULL unless the columns need that of their table. */
static void append_assignments(const SqlPrinter *p, GString *out, const Sql *update,
                               const char *alias)
{
    EACH(Sql, column, update->columns) {
        g_string_append_printf(out, "%s%s%s%s = ", column_index == 0 ? "\nSET " : ",\n" MARGIN,
                               alias ? alias : "", alias ? "." : "", name_of(p, column));
        g_string_append(out, indented(p->pool, print_value(p, operand(column, 0)), MARGIN));
    }
}

/* An UPDATE or DELETE whose target is one table of a join. Returns what is left for the WHERE. */
static List *append_joined_write(const SqlPrinter *p, GString *out, const Sql *write)
{
    const char *alias = write->target->alias;
    List *sources = list_copy(p->pool, write->from);
    list_add_new(sources, write->target);
    const char *head = write->kind == SQL_UPDATE ? "UPDATE "
                       : alias                   ? pool_printf(p->pool, "DELETE %s\nFROM ", alias)
                                                 : "DELETE FROM ";
    List *where = append_sources(p, out, head, sources);
    append_assignments(p, out, write, alias);
    return where;
}

/* The same where the target stands alone, and the other tables follow. */
static List *append_plain_write(const SqlPrinter *p, GString *out, const Sql *write)
{
    Pool *pool = p->pool;
    const Sql *target = write->target;
    bool updates = write->kind == SQL_UPDATE;
    g_string_append_printf(out, "%s %s%s%s", updates ? "UPDATE" : "DELETE FROM",
                           name_of(p, operand(target, 0)), target->alias ? " AS " : "",
                           target->alias ? target->alias : "");
    append_assignments(p, out, write, NULL);
    List *others = list_copy(pool, write->from);
    g_ptr_array_remove(others, (void *)target);
    if (updates || spelling(p)->delete_using || list_count(others) == 0) {
        List *where = append_sources(p, out, updates ? "\nFROM " : "\nUSING ", others);
        list_add_all(where, target->where);
        return where;
    }
    List *columns = list_new(pool);
    EACH(Sql, equation, target->where)
        list_add(columns, operand(equation, 0));
    return LIST_OF(pool, sql_in_query(pool, columns, (Sql *)operand(list_at(others, 0), 0)));
}

static const char *print_statement(const SqlPrinter *p, const Sql *sql)
{
    GString *out = pool_string(p->pool);
    bool recursive = false;
    EACH(Sql, definition, sql->with)
        recursive |= sql_selects_from(definition, definition->text);
    EACH(Sql, definition, sql->with)
        g_string_append_printf(out, "%s%s%s\n",
                               definition_index > 0 ? ""
                               : recursive          ? "WITH RECURSIVE "
                                                    : "WITH ",
                               print_node(p, definition),
                               definition_index + 1 < list_count(sql->with) ? "," : "");
    if (sql->kind == SQL_SELECT) {
        append_select(p, out, sql);
    } else if (sql->kind == SQL_UNION) {
        const char *word = sql->distinct ? "\nUNION\n" : "\nUNION ALL\n";
        EACH(Sql, select, sql->operands)
            g_string_append_printf(out, "%s%s", select_index > 0 ? word : "",
                                   print_node(p, select));
    } else if (sql->kind == SQL_INSERT) {
        append_insert(p, out, sql);
    } else {
        List *where =
            (spelling(p)->joined_writes ? append_joined_write : append_plain_write)(p, out, sql);
        list_add_all(where, sql->where);
        append_where(p, out, where);
    }
    append_list(p, out, "\nORDER BY ", sql->order_by);
    if (sql->limit)
        g_string_append_printf(out, p->compact ? " LIMIT %s" : "\nLIMIT %s",
                               print_value(p, sql->limit));
    if (sql->lock && *sql->lock)
        g_string_append_printf(out, "\n%s%s%s", sql->lock, list_count(sql->locked) ? " OF " : "",
                               join_strings(p->pool, sql->locked, ", "));
    append_list(p, out, "\nRETURNING ", sql->returning);
    append_list(p, out, " INTO ", sql->kind == SQL_SELECT ? NULL : sql->into);
    return p->compact && out->len <= LINE_WIDTH - 2 * INDENT_WIDTH ? on_one_line(p->pool, out->str)
                                                                   : out->str;
}

static bool is_node(const Sql *node, void *sought)
{
    return node == sought;
}

static bool is_column_of(const Sql *node, void *alias)
{
    return node->kind == SQL_COLUMN && g_strcmp0(node->alias, alias) == 0;
}

/* Whether the node is a subquery of the SELECT that refers to one of its derived tables. */
static bool reaches_derived_table(const Sql *node, void *data)
{
    const Sql *select = data;
    EACH(Sql, source, node->kind == SQL_SELECT && node != select ? select->from : NULL) {
        const Sql *table = operand(source, 0);
        bool derived = table->kind != SQL_TABLE || !table->quoted;
        if (derived && !sql_any(table, is_node, (void *)node) &&
            sql_any(node, is_column_of, (void *)source->alias))
            return true;
    }
    return false;
}

/* A query in a FROM or a WITH, in a form that the database can run more than once. */
static const Sql *as_table(const SqlPrinter *p, const Sql *table)
{
    const char *limit = spelling(p)->unmerged_limit;
    if (!limit || table->kind != SQL_SELECT || table->distinct || table->limit ||
        !sql_any(table, reaches_derived_table, (void *)table))
        return table;
    Sql *limited = sql_copy(p->pool, table);
    limited->limit = sql_text(p->pool, limit);
    return limited;
}

static const char *print_definition(const SqlPrinter *p, const Sql *sql)
{
    const char *hint = sql->inlined ? spelling(p)->inlined : NULL;
    const char *columns = sql->columns ? print_form(p, "($*)", sql->columns) : "";
    return pool_printf(p->pool, "%s%s AS %s%s%s", name_of(p, sql), columns, hint ? hint : "",
                       hint ? " " : "", print_value(p, as_table(p, operand(sql, 0))));
}

static const char *print_node(const SqlPrinter *p, const Sql *sql)
{
    Pool *pool = p->pool;
    switch (sql->kind) {
    case SQL_NULL:
        return "NULL";
    case SQL_TRUE: /* on SQLite, a column can hide the words TRUE and FALSE */
        return "1 = 1";
    case SQL_FALSE:
        return "1 = 0";
    case SQL_NUMBER: /* the digits of the least integer are too large for one until negated */
        return sql->number == INT64_MIN ? pool_printf(pool, "(%" PRId64 " - 1)", sql->number + 1)
                                        : pool_printf(pool, "%" PRId64, sql->number);
    case SQL_STRING:
        return sql_literal(pool, p->dialect, sql->text);
    case SQL_COLUMN:
    case SQL_TABLE:
        return sql->alias ? pool_printf(pool, "%s.%s", sql->alias, name_of(p, sql))
                          : name_of(p, sql);
    case SQL_VARIABLE:
        return print_variable(p, sql);
    case SQL_WIDENED: { /* a procedure declares the type of its variables */
        bool declared = operand(sql, 0)->kind == SQL_VARIABLE && p->variables == SQL_AS_NAMES;
        return print_form(p, declared ? "$1" : spelling(p)->widen, sql->operands);
    }
    case SQL_NATIVE:
        g_assert_not_reached();
    case SQL_FORM:
        return print_form(p, sql->text, sql->operands);
    case SQL_COMPARE:
        return print_form(p, pool_printf(pool, "$1 %s $2", sql->text), sql->operands);
    case SQL_AND:
    case SQL_OR:
        return pool_printf(
            pool, "(%s)",
            connected(p, sql->operands, sql->kind == SQL_AND ? "AND" : "OR", SHORT_TEXT, MARGIN));
    case SQL_NOT:
        return print_not(p, operand(sql, 0));
    case SQL_IS_NULL:
        return print_form(p, "$1 IS NULL", sql->operands);
    case SQL_IN:
        return print_form(p, "$1 IN $2", sql->operands);
    case SQL_EXISTS:
        return print_form(p, "EXISTS $1", sql->operands);
    case SQL_CASE:
        return print_case(p, sql);
    case SQL_ROW:
        return print_form(p, "($*)", sql->operands);
    case SQL_NAMED:
        return pool_printf(pool, "%s AS %s", print_value(p, operand(sql, 0)), name_of(p, sql));
    case SQL_SOURCE:
        return pool_printf(pool, "%s%s%s", print_value(p, as_table(p, operand(sql, 0))),
                           sql->alias ? " " : "", sql->alias ? sql->alias : "");
    case SQL_DEFINITION:
        return print_definition(p, sql);
    case SQL_VALUES:
        return print_form(p, "VALUES $*", sql->operands);
    default:
        return print_statement(p, sql);
    }
}

static const char *print_value(const SqlPrinter *p, const Sql *sql)
{
    const char *text = print_node(p, sql);
    return sql->kind >= SQL_SELECT ? in_parentheses(p->pool, text) : text;
}

static const Sql *as_stored(const SqlPrinter *p, const Sql *sql)
{
    return p->layout ? with_native_types(p->pool, p->layout, p->dialect, sql) : sql;
}

const char *sql_print(const SqlPrinter *p, const Sql *sql)
{
    return print_node(p, as_stored(p, sql));
}

const char *sql_print_value(const SqlPrinter *p, const Sql *sql)
{
    return print_value(p, as_stored(p, sql));
}

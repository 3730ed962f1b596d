/* What the three clients share: respelling, the prepared statements, faults and rows. */
#include "client.h"

#include <alchemy/mysql.h>
#include <alchemy/postgres.h>
#include <alchemy/sqlite.h>
#include <inttypes.h>
#include <stdio.h>
#include <string.h>

Link *link_open(Engine engine, const char *url, bool serializable)
{
    static const Client *const clients[] = {&sqlite_client, &postgres_client, &mysql_client};
    Link *link = g_new0(Link, 1);
    link->engine = engine;
    link->serializable = serializable;
    link->client = clients[engine];
    link->prepared = g_hash_table_new_full(NULL, NULL, NULL, g_free);
    link->client->open(link, url, serializable);
    return link;
}

void link_close(Link *link)
{
    if (!link)
        return;
    GHashTableIter each;
    g_hash_table_iter_init(&each, link->prepared);
    for (void *statement; g_hash_table_iter_next(&each, NULL, &statement);)
        link->client->forget(statement);
    g_hash_table_unref(link->prepared);
    link->client->close(link);
    g_free(link);
}

alchemy_source link_source(const Link *link, const char *url)
{
    return link->engine == SQLITE     ? alchemy_sqlite_adopt(link->handle)
           : link->engine == POSTGRES ? alchemy_postgres(url)
                                      : alchemy_mysql(url);
}

void link_fail(Link *link, Fault fault, const char *message)
{
    if (link->fault == FAULT_FATAL)
        return;
    if (fault == FAULT_FATAL)
        fprintf(stderr, "bench: %s\n", message);
    link->fault = fault;
    link->count = 0;
}

/* ---- Rows ---- */

uint64_t row_digest(const int64_t *values, int count)
{
    uint64_t digest = 0;
    for (int i = 0; i < count; i++) {
        digest = (digest + (uint64_t)values[i]) * UINT64_C(0x9E3779B97F4A7C15);
        digest ^= digest >> 29;
    }
    return digest;
}

void link_take_row(Link *link, const int64_t *values, int count)
{
    if (link->count < KEPT_ROWS)
        memcpy(link->rows[link->count], values, (size_t)count * sizeof *values);
    link->count++;
    link->digest += row_digest(values, count);
}

/* ---- Statements ---- */

static char *respell(const Link *link, const char *original)
{
    char *text = g_strdup(original);
    for (const char *const(*pair)[2] = link->client->respellings; (*pair)[0]; pair++) {
        g_autoptr(GRegex) pattern = g_regex_new((*pair)[0], 0, 0, NULL);
        g_autofree char *before = text;
        text = g_regex_replace(pattern, before, -1, 0, (*pair)[1], 0, NULL);
    }
    return text;
}

/* MySQL cannot use a parameter twice. */
static void add_parameter(const Link *link, Statement *statement, char parameter, GString *text)
{
    const char *earlier = link->engine == MARIADB ? NULL : strchr(statement->parameters, parameter);
    g_assert(statement->count < MOST_PARAMETERS - 1);
    if (!earlier)
        statement->parameters[statement->count++] = parameter;
    g_string_append_c(text, link->engine == POSTGRES ? '$' : '?');
    if (link->engine != MARIADB)
        g_string_append_printf(
            text, "%d", earlier ? (int)(earlier - statement->parameters) + 1 : statement->count);
}

static Statement *prepare(Link *link, const char *original)
{
    Statement *statement = g_new0(Statement, 1);
    statement->gives_new_id = g_str_has_suffix(original, " RETURNING id");
    g_autofree char *respelt = respell(link, original);
    g_autoptr(GString) text = g_string_new(NULL);
    for (const char *at = respelt; *at; at++) {
        if (at[0] == '$' && g_ascii_isalnum(at[1]))
            add_parameter(link, statement, *++at, text);
        else
            g_string_append_c(text, *at);
    }
    link->client->prepare(link, statement, text->str);
    if (link->fault != FAULT_NONE)
        fprintf(stderr, "bench: in %s\n", text->str);
    g_hash_table_insert(link->prepared, (void *)original, statement);
    return statement;
}

int64_t link_run(Link *link, const char *text, const int64_t *numbers)
{
    link->count = 0;
    link->digest = 0;
    Statement *statement = g_hash_table_lookup(link->prepared, text);
    if (!statement && link->fault == FAULT_NONE)
        statement = prepare(link, text);
    if (link->fault == FAULT_NONE) {
        link->round_trips++;
        link->client->run(link, statement, numbers);
    }
    return link->count;
}

void link_lock(Link *link, const char *text, const int64_t *numbers)
{
    if (link->engine != SQLITE && !link->serializable)
        link_run(link, text, numbers);
}

void link_begin(Link *link)
{
    link->in_transaction = true;
    link->client->begin(link);
}

bool link_end(Link *link, bool keep)
{
    Fault fault = link->fault;
    if (fault == FAULT_FATAL)
        return false;
    link->fault = FAULT_NONE;
    link->client->end(link, keep && fault == FAULT_NONE);
    link->in_transaction = false;
    if (link->fault == FAULT_NONE)
        link->fault = fault;
    return keep && link->fault == FAULT_NONE;
}

void link_set_list(Link *link, int text, const int64_t *numbers, int64_t count, int stride)
{
    const char *brackets = link->engine == POSTGRES ? "{}" : "[]";
    char *at = link->texts[text];
    g_assert(count * (int64_t)sizeof "-9223372036854775808" < TEXT_SIZE - 2);
    *at++ = brackets[0];
    for (int64_t i = 0; i < count; i++)
        at += sprintf(at, "%s%" PRId64, i > 0 ? "," : "", numbers[i * stride]);
    *at++ = brackets[1];
    *at = '\0';
}

/* ---- Loading ---- */

void link_script(Link *link, const char *script)
{
    if (link->fault == FAULT_NONE)
        link->client->script(link, script);
}

void link_make_numbers(Link *link, int64_t count)
{
    g_autofree char *last = g_strdup_printf("%" PRId64, count - 1);
    g_autoptr(GString) script =
        g_string_new("CREATE TABLE numbers (n BIGINT PRIMARY KEY); INSERT INTO numbers ");
    g_string_append(script, link->client->numbers);
    g_string_replace(script, "$1", last, 0);
    link_script(link, script->str);
    link_settle(link);
}

void link_settle(Link *link)
{
    if (link->fault == FAULT_NONE)
        link->client->settle(link);
}

/* A URL may hold a password, so no message repeats one. */
#include "cli/url.h"

#include "cli/report.h"

#include <alchemy/mysql.h>
#include <alchemy/postgres.h>
#include <alchemy/sqlite.h>

/* A mistyped URL must not become the name of an SQLite file, least of all with its password. */
static bool is_mistyped_url(const char *url)
{
    return g_regex_match_simple("^\\s*(postgres(ql)?|mysql|mariadb):|://|^[^/]*:[^/]*@|"
                                "(^|\\s)(host|dbname|user|password)\\s*=",
                                url, G_REGEX_CASELESS | G_REGEX_RAW, 0);
}

static bool is_postgres_url(const char *url)
{
    return url && (g_str_has_prefix(url, "postgresql://") || g_str_has_prefix(url, "postgres://"));
}

static bool is_mysql_url(const char *url)
{
    return url && g_str_has_prefix(url, "mysql://");
}

ExitStatus database_refuse_url(const Invocation *invocation, const char *url, const char *usage)
{
    alchemy_source source;
    if (database_source(url, &source) || !(is_postgres_url(url) || is_mysql_url(url)))
        return report_failure(invocation, EXIT_USAGE, "%s", usage);
    return report_failure(invocation, EXIT_ENVIRONMENT,
                          "this build has no driver for that URL: it was configured --without-%s",
                          is_mysql_url(url) ? "mysql" : "postgres");
}

/* The URL of a driver that is left out counts as mistyped. */
bool database_source(const char *url, alchemy_source *source)
{
    if (!url)
        *source = alchemy_sqlite(":memory:");
#ifndef WITHOUT_POSTGRES
    else if (is_postgres_url(url))
        *source = alchemy_postgres(url);
#endif
#ifndef WITHOUT_MYSQL
    else if (is_mysql_url(url))
        *source = alchemy_mysql(url);
#endif
    else if (g_str_has_prefix(url, "sqlite:") || !is_mistyped_url(url))
        *source = alchemy_sqlite(url);
    else
        return false;
    return true;
}

/* URLs, logins, privileges and lost connections. Every URL that is tried names the tests' own
 * sockets. */
#include "harness.h"
#include "native.h"
#include "runtime/drivers/mysql_url.h"

#include <string.h>

#define SECRET "hunter2"

static const char *servers(void)
{
    return g_getenv("ALCHEMY_SERVERS");
}

static const char *database_of(Fixture *fixture)
{
    const char *name = strstr(fixture->url, "/db_") + 1;
    return text_of(fixture, "%.*s", (int)strcspn(name, "?"), name);
}

/* `login` is `user:password`, and `options` start with `&`. */
static const char *url_for(Fixture *fixture, const char *login, const char *database,
                           const char *options)
{
    if (fixture->target == ON_MYSQL)
        return text_of(fixture, "mysql://%s@localhost/%s?socket=%s/mysql.sock%s", login, database,
                       servers(), options);
    return text_of(fixture, "postgresql://%s@/%s?host=%s&port=5432%s", login, database, servers(),
                   options);
}

static void check_refusal(Fixture *fixture, const char *url, const char *words)
{
    alchemy_db *db =
        open_expecting(fixture, &shop_library, source_at(fixture, url), NULL, ALCHEMY_ERROR);
    assert_says(db, words);
    assert_null(strstr(alchemy_message(db), SECRET));
}

static void wrong_urls_say_what_to_do(Fixture *fixture)
{
    const char *database = database_of(fixture);
    bool mysql = fixture->target == ON_MYSQL;
    const char *owner = mysql ? "root" : "alchemy";
    check_refusal(fixture, url_for(fixture, "ann:" SECRET "%zz", database, ""), "malformed");
    check_refusal(fixture, url_for(fixture, "ann:" SECRET "/x", database, ""), "malformed");
    check_refusal(fixture, url_for(fixture, "ann:" SECRET "?x/y", database, ""), "malformed");
    check_refusal(fixture, url_for(fixture, "ann:x@" SECRET, database, ""),
                  mysql ? "password" : "malformed");
    check_refusal(fixture, url_for(fixture, "ann:" SECRET, database, "&colour=red"), "option");
    check_refusal(fixture, url_for(fixture, owner, "absent", ""), "CREATE DATABASE");
    check_refusal(fixture,
                  url_for(fixture, "ann:" SECRET, database,
                          text_of(fixture, "&%s=%s/absent", mysql ? "socket" : "host", servers())),
                  "server is running");
    check_refusal(fixture,
                  text_of(fixture, "%s://ann:" SECRET "/%s?%s=%s/absent",
                          mysql ? "mysql" : "postgresql", database, mysql ? "socket" : "host",
                          servers()),
                  "malformed");
    if (!mysql)
        return;
    check_refusal(fixture, url_for(fixture, owner, database, "&ssl-mode=required"), "TLS");
    const char *preferred = url_for(fixture, owner, database, "&ssl-mode=preferred");
    open_expecting(fixture, &shop_library, source_at(fixture, preferred), NULL, ALCHEMY_OK);
}

static void wrong_paths_say_what_to_do(Fixture *fixture)
{
    check_refusal(fixture, "sqlite:", "names no file");
    check_refusal(fixture, "oracle://ann:" SECRET "@host/db", "sqlite:PATH");
    check_refusal(fixture, text_of(fixture, "%s/absent/file", servers()), "folder");
    const char *path = fixture->url + strlen("sqlite:");
    assert_true(g_file_set_contents(path, text_of(fixture, "%200s", "text"), -1, NULL));
    check_refusal(fixture, path, "not a database");
}

static void logins_and_privileges_say_what_to_do(Fixture *fixture)
{
    Native *native = native_open(fixture);
    const char *name = database_of(fixture); /* also that of a user */
    bool mysql = fixture->target == ON_MYSQL;
    const char *user = mysql ? text_of(fixture, "%s@localhost", name) : name;
    native_run(native, text_of(fixture, "CREATE USER %s %s '" SECRET "@/'", user,
                               mysql ? "IDENTIFIED BY" : "PASSWORD"));
    const char *tables = mysql ? text_of(fixture, "%s.*", name) : "ALL TABLES IN SCHEMA public";
    native_run(native, text_of(fixture, "GRANT SELECT ON %s TO %s", tables, user));

    check_refusal(fixture, url_for(fixture, text_of(fixture, "%s:" SECRET, name), name, ""),
                  "check the user and the password");
    const char *url = url_for(fixture, text_of(fixture, "%s:" SECRET "%%40%%2F", name), name, "");
    check_refusal(fixture, url, "GRANT");

    open_shop(fixture);
    native_run(native, text_of(fixture, "GRANT SELECT ON %s TO %s", tables, user));
    alchemy_db *db =
        open_expecting(fixture, &shop_library, source_at(fixture, url), NULL, ALCHEMY_OK);
    assert_ok(db, CALL(db, "InStock", "pen"));
    assert_status(db, CALL(db, "CreateDesk", "left"), ALCHEMY_ERROR);
    assert_says(db, "GRANT");

    native_run(native, text_of(fixture, "GRANT INSERT, UPDATE, DELETE ON %s TO %s", tables, user));
    db = open_expecting(fixture, &shop_library, source_at(fixture, url), NULL, ALCHEMY_OK);
    assert_ok(db, CALL(db, "CreateDesk", "left"));
}

static void the_next_call_reconnects(Fixture *fixture)
{
    alchemy_db *db = open_shop(fixture);
    Native *native = native_open(fixture);
    native_cut_others(native);
    assert_status(db, CALL(db, "InStock", "pen"), ALCHEMY_ERROR);
    assert_says(db, "connection was lost");
    assert_null(strstr(alchemy_message(db), "unknown"));
    assert_ok(db, CALL(db, "CreateDesk", "left"));

    assert_ok(db, alchemy_begin(db));
    assert_ok(db, CALL(db, "CreateDesk", "early"));
    native_cut_others(native);
    for (int i = 0; i < 2; i++) {
        assert_status(db, CALL(db, "CreateDesk", "late"), ALCHEMY_ERROR);
        assert_says(db, "rolled back");
    }
    assert_ok(db, alchemy_rollback(db));
    assert_tuples(fixture, db, "Desk", "left");
}

static void cut_at_commit(void *native, const char *sql)
{
    if (strcmp(sql, "COMMIT") == 0 || strstr(sql, "_createdesk"))
        native_cut_others(native);
}

static void a_lost_commit_is_called_unknown(Fixture *fixture)
{
    alchemy_db *db = open_shop(fixture);
    alchemy_set_log(db, cut_at_commit, native_open(fixture));
    assert_status(db, CALL(db, "CreateDesk", "left"), ALCHEMY_ERROR);
    assert_says(db, "unknown");
    assert_int_equal(alchemy_get_counter(db, ALCHEMY_RETRIES), 0);
}

static void mysql_urls_are_read(Fixture *fixture)
{
    MysqlUrl url;
    char whole[] = "mysql://a%20b:p%40s:s@[::1]:3307/d%2Fb?ssl_mode=VERIFY_CA&ssl-ca=/c%26a"
                   "&connect-timeout=7";
    assert_null(alchemy_parse_mysql_url(whole, &url));
    assert_string_equal(text_of(fixture, "%s|%s|%s|%u|%s|%s|%u", url.user, url.password, url.host,
                                url.port, url.database, url.ssl_ca, url.connect_timeout),
                        "a b|p@s:s|::1|3307|d/b|/c&a|7");
    assert_int_equal(url.tls, TLS_VERIFY_CA);
    char authority[] = "mysql://h/d?ssl-ca=ca.pem", certificate[] = "mysql://h/d?ssl-cert=my.pem";
    assert_null(alchemy_parse_mysql_url(authority, &url));
    assert_int_equal(url.tls, TLS_VERIFY_CA);
    assert_null(alchemy_parse_mysql_url(certificate, &url));
    assert_int_equal(url.tls, TLS_REQUIRED);
    const char *const wrong[] = {"mysql:",
                                 "http://h/d",
                                 "mysql://h",
                                 "mysql://h:70000/d",
                                 "mysql://h:-1/d",
                                 "mysql://[::1/d",
                                 "mysql://h/d%0",
                                 "mysql://h/d%00",
                                 "mysql://h/d?socket",
                                 "mysql://h/d?x=1",
                                 "mysql://h/d?ssl-mode=on"};
    for (size_t i = 0; i < G_N_ELEMENTS(wrong); i++)
        assert_non_null(alchemy_parse_mysql_url((char *)text_of(fixture, "%s", wrong[i]), &url));
}

const Test connection_tests[] = {
    TEST(wrong_urls_say_what_to_do, ON_SERVERS),
    TEST(wrong_paths_say_what_to_do, ON_SQLITE),
    TEST(logins_and_privileges_say_what_to_do, ON_SERVERS),
    TEST(the_next_call_reconnects, ON_SERVERS),
    TEST(a_lost_commit_is_called_unknown, ON_SERVERS),
    TEST(mysql_urls_are_read, ON_MYSQL),
    {0},
};

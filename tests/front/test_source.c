/* Decoding, places and the printing of diagnostics. */
#include "base/spelling.h"
#include "support.h"

#include <stdlib.h>
#include <string.h>

#define BYTES(literal) literal, sizeof(literal) - 1

static void every_encoding_gives_the_same_text(void **state)
{
    static const struct {
        const char *bytes;
        size_t length;
    } files[] = {
        {BYTES("a\n\xc3\xa9")},
        {BYTES("\xef\xbb\xbf"
               "a\n\xc3\xa9")},
        {BYTES("a\r\n\xc3\xa9")},
        {BYTES("a\r\xc3\xa9")},
        {BYTES("a\n\xe9")},
        {BYTES("a\n\xc3\xa9\x1a")},
        {BYTES("\xff\xfe"
               "a\0\r\0\n\0\xe9\0")},
        {BYTES("\xfe\xff\0a\0\n\0\xe9")},
        {BYTES("a\0\n\0\xe9\0")},
        {BYTES("\0a\0\n\0\xe9")},
        {BYTES("\xff\xfe\0\0a\0\0\0\n\0\0\0\xe9\0\0\0")},
    };
    for (size_t i = 0; i < G_N_ELEMENTS(files); i++) {
        const char *problem = NULL;
        const Source *source =
            source_decode(*state, "f", files[i].bytes, files[i].length, &problem);
        assert_string_equal(source ? source->text : problem, "a\n\xc3\xa9");
    }
}

static void what_is_not_text_is_refused(void **state)
{
    const char *problem = NULL;
    assert_null(source_decode(*state, "f", BYTES("sig A {}\nsig \0B {}"), &problem));
    assert_string_equal(problem, "not a text file: line 2 holds a NUL byte");
    assert_null(source_decode(*state, "f",
                              BYTES("\xff\xfe"
                                    "a\0\0\xd8"
                                    "a\0"),
                              &problem));
    assert_holds(problem, "UTF-16LE");
    size_t size = MAX_SOURCE_BYTES + 1;
    assert_null(source_decode(*state, "f", pool_alloc(*state, size), size, &problem));
    assert_holds(problem, "limit of 16 MiB");

    bool unreadable = false;
    assert_null(source_read(*state, ".", &problem, &unreadable));
    assert_true(unreadable);
}

static const char *check_bytes(Pool *pool, const char *bytes)
{
    const char *problem = NULL;
    Diagnostics *diagnostics = diagnostics_new(pool);
    spec_check(pool, diagnostics, source_decode(pool, "f", bytes, strlen(bytes), &problem));
    return summary(diagnostics);
}

static void latin_1_is_for_comments_only(void **state)
{
    assert_string_equal(check_bytes(*state, "// caf\xe9\nsig A {}"), "");
    assert_holds(check_bytes(*state, "sig Caf\xe9 {}"), "1:5: error: this text is not UTF-8");
    assert_holds(check_bytes(*state, "fact { some \"\xe9\" }"), "1:13: error: this text is not");
}

static void the_caret_follows_tabs_and_wide_characters(void **state)
{
    Source *source = source_new(*state, "f.als", "first\n\t\u00e9\u6f22 x\n");
    int start = (int)(strchr(source->text, 'x') - source->text);
    Diagnostics *diagnostics = diagnostics_new(*state);
    for (int i = 0; i < 2; i++)
        diagnose(diagnostics, SEVERITY_ERROR, (Span){source, start, start + 1}, "bad %s", "x");

    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memstream(&text, &size);
    diagnostics_print(diagnostics, stream);
    fclose(stream);
    assert_string_equal(text, "f.als:2:5: error: bad x\n\t\u00e9\u6f22 x\n\t    ^\n");
    free(text);
}

static void span_text_drops_comments_but_not_from_strings(void **state)
{
    const Source *source =
        source_new(*state, "f", " c\".f -- one\n  = /* two */ \"a  // b\" // end");
    assert_string_equal(span_text(*state, source_span(source)), "c\".f = \"a  // b\"");
}

static void only_near_names_are_suggested(void **state)
{
    List *names = list_new(*state);
    list_add(names, "roster");
    list_add(names, "Course");
    assert_string_equal(spelling_closest("rotser", names), "roster");
    assert_string_equal(spelling_closest("course", names), "Course");
    assert_null(spelling_closest("grades", names));
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        POOL_TEST(every_encoding_gives_the_same_text),
        POOL_TEST(what_is_not_text_is_refused),
        POOL_TEST(latin_1_is_for_comments_only),
        POOL_TEST(the_caret_follows_tabs_and_wide_characters),
        POOL_TEST(span_text_drops_comments_but_not_from_strings),
        POOL_TEST(only_near_names_are_suggested),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

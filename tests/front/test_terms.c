/* What expressions mean: precedence, overloads, calls, macros, primes and types. */
#include "support.h"
#include "types/type.h"

static const char spec[] = "open util/ordering[Day] as days\n"
                           "open util/relation\n"
                           "sig Day {}\n"
                           "sig A { var r: set A, t: A -> A, n: Int, name: Day, log: seq Day }\n"
                           "sig B { name: String, a: A }\n"
                           "sig A1, A2 extends A {}\n"
                           "sig Mixed in A1 + B {}\n"
                           "enum Size { Small, Large }\n"
                           "sig \u00c9l\u00e8ve {}\n"
                           "pred p {} pred q {}\n"
                           "pred linked[x, y: A] { y in x.r }\n"
                           "fun A.reach: set A { this.^r }\n"
                           "let twice[f, x] = f[f[x]]\n"
                           "let same[e] { e' = e }\n"
                           "let hygiene[e] = all x: A | x in e\n";

static const Term *term_of(Spec *typed, const char *text)
{
    Diagnostics *diagnostics = diagnostics_new(typed->pool);
    Span span = source_span(source_new(typed->pool, "script", text));
    const Term *term = spec_check_term(typed, diagnostics, span, NULL);
    assert_string_equal(summary(diagnostics), "");
    return term;
}

static void terms_have_the_right_shape(void **state)
{
    static const char *const cases[][2] = {
        {"p or q and not p", "(or (p) (and (q) (not (p))))"},
        {"p => q => p else q", "(implies (p) (else (q) (p) (q)))"},
        {"p <=> q => p || q", "(or (iff (p) (implies (q) (p))) (q))"},
        {"always p until q and p", "(and (until (always (p)) (q)) (p))"},
        {"p ; q ; p", "(and (p) (after (and (q) (after (p)))))"},
        {"{ p q p q }", "(and (and (p) (q)) (and (p) (q)))"},
        {"{}", "({})"},
        {"no A - A1 & A", "(no (- A (& A1 A)))"},
        {"A - A1 + A2", "(+ (- A A1) A2)"},
        {"A !in A1 and A != A1", "(and (not (in A A1)) (not (= A A1)))"},
        {"#A.r >= -1", "(>= (# (. A A.r)) -1)"},
        {"1 -2", "(- 1 2)"},
        {"A.t[A1]", "(. A1 (. A A.t))"},
        {"t[A1, A2]", "(. A2 (. A1 A.t))"},
        {"~r.r ++ A <: r :> A", "(++ (. (~ A.r) A.r) (<: A (:> A.r A)))"},
        {"t in A -> A one -> lone A", "(in A.t (-> A (one->lone A A)))"},
        {"A1 in (lone A)", "(inlone A1 A)"},
        {"some x, y: A, z: set x.r | p", "(some x y:one A z: (. x A.r) (p))"},
        {"all disj x, y: A { p }", "(all disj x y:one A (p))"},
        {"{ x: A | p }", "({ | } x:one A (p))"},
        {"sum x: A | x.n", "(sum x:one A (. x A.n))"},
        {"A.n.sum = sum A.n", "(= (sum (. A A.n)) (sum (. A A.n)))"},
        {"let x = A, y = x | y", "(let x A (let y x y))"},
        {"A1.disj[A2]", "(disj A1 A2)"},
        {"-9223372036854775808 + 0xff", "(+ -9223372036854775808 255)"},
        {"\"a\\\"\\\\b\"", "<a\"\\b>"},
        {"\u00c9l\u00e8ve\u00a0", "\u00c9l\u00e8ve"},

        /* Calls and overloads */
        {"A1.linked[A2]", "(linked A1 A2)"},
        {"linked[A1][A2]", "(linked A1 A2)"},
        {"A1.reach.r", "(. (reach A1) A.r)"},
        {"A.name", "(. A A.name)"},
        {"B.name", "(. B B.name)"},
        {"name.String", "(. B.name String)"},
        {"B <: name", "(<: B B.name)"},
        {"A.name = first", "(= (. A A.name) (days/first))"},
        {"Small.next", "(. Small (ordering/next))"},
        {"Day.*next", "(. Day (* (days/next)))"},
        {"^prev.Small", "(. (^ (ordering/prev)) Small)"},
        {"1.next", "(. 1 (integer/next))"},
        {"max[A.n].plus[1]", "(integer/plus (integer/max (. A A.n)) 1)"},
        {"seq/first[A.log]", "(seq/first (. A A.log))"},

        /* Primes: a declared name wins over the operator. */
        {"A.r'", "(. A (' A.r))"},
        {"(A.r)''", "(' (' (. A A.r)))"},
        {"some c, c', c\": A | c' = c\"", "(some c c' c\":one A (= c' c\"))"},

        /* Macros */
        {"twice[reach, A]", "(reach (reach A))"},
        {"r.same", "(= (' A.r) A.r)"},
    };
    Spec *typed = accepted(*state, spec);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_string_equal(term_text(*state, term_of(typed, cases[i][0])), cases[i][1]);
}

static void terms_have_the_right_type(void **state)
{
    static const char *const cases[][2] = {
        {"Mixed", "A1 + B"},
        {"Mixed & A", "A1"},
        {"A1 + A", "A"},
        {"~a", "A -> B"},
        {"^(a + r)", "B -> A + A -> A"},
        {"B.*a", "B + A"},
        {"ran[a]", "A"},
        {"log", "A -> Int -> Day"},
        {"A.log.elems", "Day"},
        {"none -> A", "none -> none"},
        {"p => A1 else B", "A1 + B"},
        {"some A", "a formula"},
    };
    Spec *typed = accepted(*state, spec);
    for (size_t i = 0; i < G_N_ELEMENTS(cases); i++)
        assert_string_equal(type_text(*state, term_of(typed, cases[i][0])->type), cases[i][1]);
}

static void a_macro_does_not_capture_its_argument(void **state)
{
    const Term *outer = term_of(accepted(*state, spec), "some x: A | hygiene[x]");
    const Declaration *declaration = list_at(outer->declarations, 0);
    const Term *test = outer->a->a;
    assert_ptr_equal(test->b->binding, list_at(declaration->bindings, 0));
    assert_ptr_not_equal(test->a->binding, test->b->binding);
}

static void this_is_written_out(void **state)
{
    const Spec *typed = accepted(*state, "sig A { r: set A }\n"
                                         "sig B extends A { s: lone r } { r.@r in s and ok }\n"
                                         "pred A.ok {}");
    const Signature *b = list_at(typed->signatures, 1);
    const Field *s = list_at(b->fields, 0);
    assert_int_equal(s->declaration->quantity, QUANTITY_LONE);
    assert_string_equal(term_text(*state, s->declaration->bound), "(. this A.r)");
    const Fact *fact = list_at(typed->facts, 0);
    assert_ptr_equal(fact->signature, b);
    assert_string_equal(term_text(*state, fact->body),
                        "(and (in (. (. this A.r) A.r) (. this B.s)) (ok this))");
}

static void a_lone_term_sees_the_given_bindings(void **state)
{
    Spec *typed = accepted(*state, spec);
    Binding atom = {.name = "x", .type = term_of(typed, "B")->type};
    List *bindings = list_new(*state);
    list_add(bindings, &atom);
    Source *line = source_new(*state, "script", "show x.name; show x.nmae");
    line->first_line = 7;
    Diagnostics *diagnostics = diagnostics_new(*state);
    const Term *term = spec_check_term(typed, diagnostics, (Span){line, 5, 11}, bindings);
    assert_string_equal(term_text(*state, term), "(. x B.name)");
    assert_null(spec_check_term(typed, diagnostics, (Span){line, 18, 24}, bindings));
    assert_string_equal(summary(diagnostics),
                        "7:21: error: unknown name 'nmae'; did you mean 'name'?\n");
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        POOL_TEST(terms_have_the_right_shape),
        POOL_TEST(terms_have_the_right_type),
        POOL_TEST(a_macro_does_not_capture_its_argument),
        POOL_TEST(this_is_written_out),
        POOL_TEST(a_lone_term_sees_the_given_bindings),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

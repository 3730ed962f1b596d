/* A body as the text of a stored procedure. */
#ifndef EMIT_DIRECT_LISTING_H
#define EMIT_DIRECT_LISTING_H

#include "emit/direct/body.h"
#include "emit/text.h"

/* These stand for digests, which depend on the text. No literal holds a control character. */
#define DIGEST_MARK "\x01"
#define SHORT_DIGEST_MARK "\x02"
#define DATA_DIGEST_MARK "\x03"

/* The SQLSTATE of a public procedure's refusal. */
#define STATE_PRECONDITION "YA001"
#define STATE_IMPOSSIBLE "YA002"
#define STATE_INVALID "YA003"
#define STATE_NEEDS_LIBRARY "YA004"
#define STATE_WRONG_LEVEL "YA005"
#define STATE_NOT_READY "YA006"

#define NOT_READY_MESSAGE "the database is made for another spec, or its facts have not held yet"

/* A procedure runs in the mode that it was made in. */
#define MYSQL_STRICT_MODE                                                                          \
    "SET @alchemy_sql_mode = @@sql_mode,\n"                                                        \
    "    sql_mode = 'STRICT_ALL_TABLES,ERROR_FOR_DIVISION_BY_ZERO,NO_ENGINE_SUBSTITUTION'"
#define MYSQL_USUAL_MODE "SET sql_mode = @alchemy_sql_mode"

#define SHORTCUT "alchemy_shortcut" /* the label of its block */

enum {
    SHORT_DIGEST = 8
};

typedef struct Listing Listing;
struct Listing {
    Pool *pool;
    const Body *body;
    Writer writer;
    /* Writes an instruction that is no IF; or for an IF, returns its condition. */
    const char *(*write)(Listing *listing, const Instruction *instruction);
    bool lean; /* it is MySQL's lean procedure, whose caller's alchemy_manner is known */
};

/* listing.c */

void list_instructions(Listing *listing, const List *instructions);
/* For an IF that asks for the call's alchemy_manner, its condition; otherwise NULL. */
const char *manner_condition(InstructionKind kind);
/* The slots that get a value inside the procedure. */
List *assigned_slots(const Listing *listing);
const char *targets_sql(const Listing *listing, const Instruction *instruction);
/* The operands of a concat that gives the tuple as the runtime reads it. */
const char *tuple_operands(const Listing *listing, int outlet, const List *values,
                           const List *sorts);
/* What the library's procedure answers for a failure. */
const char *failure_answer(Pool *pool, const Instruction *failure);
const char *failure_state(const Instruction *failure);
/* The condition on the bookkeeping table under which a procedure may run. */
const char *record_fits(const Body *body);
/* What marks a routine as ours. */
const char *routine_mark(const Layout *layout);
/* The name of the library's procedure, with SHORT_DIGEST_MARK. */
const char *library_procedure_name(const Layout *layout, const CallForm *form);
const char *lean_procedure_name(const Layout *layout, const CallForm *form);
const char *sql_level_name(Level level);

/* postgres.c, mysql.c: statements without a final semicolon */

const char *postgres_function(const Body *body);
/* A query that must wait for tickets needs a new snapshot for each try. This function makes one,
 * and comes before the public one; NULL for any other body. */
const char *postgres_attempt(const Body *body);
const char *postgres_join_name(const Layout *layout);
const char *postgres_join_function(const Plan *plan, const Layout *layout);
const char *mysql_procedure(const Body *body);
/* The library's procedure cut down to the usual call, as <alchemy/direct.h> describes it; NULL for
 * a query, or above read committed. */
const char *mysql_lean_procedure(const Body *body);

/* sqlite.c */

/* The statements with IF between them, for people. */
const char *sqlite_listing(const Body *body);
/* The statement of an instruction that has one. */
const char *statement_of(Pool *pool, const Instruction *instruction);

#endif

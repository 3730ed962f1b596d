/* What the files of migrate/ share.
 *
 * A table is *kept* if it can be altered in place to serve the new spec. Every other table of the
 * new spec is first *staged*: its rows are put into a scratch table that has no constraints. Kept
 * and staged tables together are the state after, and are audited while the old spec's data is
 * still whole. Only then does the *script* switch the database to the new spec: it renames and
 * drops, and makes new tables of the staged rows. migrate.c has the order. */
#ifndef MIGRATE_MIGRATION_H
#define MIGRATE_MIGRATION_H

#include "migrate/former.h"

/* The atoms of a former sort that go to one sort of the new spec. */
typedef struct {
    FormerSig *from;
    Sig *to;
    List *tags;     /* FormerSig: the narrowest signatures of those atoms */
    bool whole;     /* they are all of its atoms */
    int64_t offset; /* added to their ids, where several sorts become one */
} Flow;

/* The atom of a `one sig` of the new spec. */
typedef struct {
    Sig *sig;
    int64_t id;
    const Flow *flow; /* NULL if the atom is new */
    int64_t former_id;
    bool renamed, retagged;
    bool renumbered; /* to take its place in an order */
} Singleton;

/* The tuples of a former part that go to a part of the new spec. */
typedef struct {
    const FormerPart *from;
    const Part *to;
    const Flow *flows[MAX_ARITY]; /* NULL for Int and String */
} Route;

/* Values that the user gives for a field or a signature. */
typedef struct {
    const char *text; /* as it was written */
    Relation *relation;
    const Action *query; /* its selections are whole tuples, or what follows each owner */
} GivenValues;

/* What is done to the kept tables, as lists of Step. */
typedef struct {
    List *columns, *early; /* new columns, then indexes and constraints, beside the old programs */
    List *undo;            /* takes those away again, if run from last to first */
    List *drops, *renames, *additions; /* in the script */
    List *afterwards;                  /* beside the new programs */

    List *defaulted; /* Part: new columns whose one value comes from a DEFAULT */
    List *rebuilt;   /* char: large tables that the server can alter only by copying them */
    List *late;      /* FactKey and Constraint: those whose declaration waits for the script */
} Alterations;

typedef struct {
    Pool *pool;
    const MigrationRequest *request;
    const Model *model;
    const Layout *layout;
    Connection *connection;
    MigrationReport *report;
    Former *former;
    json_t *meaning;                /* of the new spec, as the record will have it */
    GHashTable *former_constraints; /* private to timing.c */
    bool fresh;                     /* the facts have never held, or nothing is stored */
    bool gate_shut;                 /* no other call writes */

    List *flows;       /* Flow */
    List *singletons;  /* Singleton */
    int64_t *last_ids; /* by Sig.index, for a sort: the highest that was ever given out */
    List *routes;      /* Route */
    List *given;       /* GivenValues */
    List *fills;       /* private to fill.c */

    /* `layout` again, where a kept table and all that it has already go by their former names. */
    Layout *interim;
    /* The state after: the same, where a staged table has its scratch table's name. */
    Layout *after;
    List *staged; /* Table, of `after` */
    Alterations alterations;
} Migration;

static inline void add_step(Pool *pool, List *steps, Impact kind, const char *sql)
{
    Step step = {kind, sql};
    list_add(steps, POOL_COPY(pool, &step));
}

/* The table of `after` that stands for one of `layout`. */
static inline Table *table_after(const Migration *migration, const Table *table)
{
    return list_at(migration->after->tables, list_find(migration->layout->tables, table));
}

static inline bool is_staged(const Migration *migration, const Table *table)
{
    return list_has(migration->staged, table_after(migration, table));
}

/* match.c */

/* Says what each former signature and field has become. True if any has another name. */
bool match_declarations(Migration *migration);

/* atoms.c */

/* Finds the flows, the singletons and the last ids. */
void plan_atoms(Migration *migration);
/* The signature that the atoms with this tag will have, or NULL if they have no place. */
Sig *home_of(const FormerSig *tag);
const Flow *flow_between(const Migration *migration, const FormerSig *from, const Sig *to);
/* Whether each atom of the former sort goes along, with the id that it has. */
bool flow_is_plain(const Migration *migration, const Flow *flow);
/* SQL for the new id of the atom whose former id is `id`. */
const char *flow_id(const Migration *migration, const Flow *flow, const char *id);
/* SQL: the row `t` of a former sort's table is in the flow, or in the signature. */
const char *flow_condition(const Migration *migration, const Flow *flow);
const char *former_condition(const Migration *migration, const FormerSig *sig);

/* routes.c */

void plan_routes(Migration *migration);
/* False for atoms that stay atoms of their signature: they go by their flows alone. */
bool needs_routes(const FormerRelation *old);
/* Whether a column gains, loses or changes its @type on the way. */
bool route_changes_type(const Route *route);
/* NULL if no tuple could take it. */
Route *route_between(const Migration *migration, const FormerPart *from, const Part *to);
/* Route: those that lead to the part. */
List *routes_to(const Migration *migration, const Part *part);
/* SQL about the row `t` of the former table: whether it holds a tuple of the part, and a value;
 * whether it takes the route, and a new value. */
const char *former_presence(const Migration *migration, const FormerPart *part);
const char *former_column(const Migration *migration, const FormerPart *part, int column);
const char *route_condition(const Migration *migration, const Route *route);
const char *route_value(const Migration *migration, const Route *route, int column);
/* A SELECT of the tuples that take any of the routes, in the columns c1, c2 and so on. */
const char *routes_select(const Migration *migration, const List *routes);

/* tables.c */

/* Decides which tables are kept, and makes `interim` and `after`. */
void choose_tables(Migration *migration);
/* Makes `after` and `staged` again, with every table staged that gains a column. False if there is
 * no need: a dry run can check the data without those columns. */
bool stage_for_dry_run(Migration *migration);
/* The old table that is kept as this one of `layout`, or NULL. */
const FormerTable *kept_as(const Migration *migration, const Table *table);
/* Whether the two specs say the same under this member of a field's description. */
bool field_keeps(const Migration *migration, const Part *part, const char *member);
/* The old table that most of the new one's rows come from, or NULL. */
const FormerTable *forerunner(const Migration *migration, const Table *table);
/* Whether each of its rows will have the same key, in a table of the same name. */
bool keys_stay(const Migration *migration, const FormerTable *old);

/* alter.c */

void plan_alterations(Migration *migration);
/* Whether it is one of the triggers that stand in for the CHECK. */
bool is_check_trigger(Pool *pool, const char *trigger, const char *check);

/* timing.c */

/* Whether the formula reads a staged table, or a part other than `except` that is yet to be filled.
 */
bool reads_unsettled(const Migration *migration, Formula *formula, const Part *except);
/* Whether the old spec had it too. */
bool is_former_constraint(const Migration *migration, const Constraint *constraint);
/* Finds the old spec's constraints, for that. */
void read_former_constraints(Migration *migration);
/* Rule: those to check before the gate is shut, or with `late` behind it. */
List *rules_to_check(const Migration *migration, bool late);

/* versions.c */

/* Reports which of the live versions can go on, and why the others cannot. */
void judge_versions(Migration *migration);
/* Whether all can. Then each call that may be running keeps every constraint of the new spec. */
bool versions_go_on(const Migration *migration);
/* Those that can, as the record lists them after the newest digest. */
const char *surviving_versions(const Migration *migration);
/* Adds the steps that leave the descriptions of those and of the new version. */
void record_versions(const Migration *migration, List *steps);

/* Whether the old spec has nothing in its place. */
bool is_new_relation(const Migration *migration, const Relation *relation);
/* What the database records of a live version, by its two digests; or NULL. */
const json_t *version_described(const Migration *migration, const char *digests);

/* derived.c */

/* Why the programs of a version would spoil a derived column, or be misled by one; or NULL. */
const char *derived_fault(const Migration *migration, const json_t *version);
/* Whether it is new, or the migration changes its sources. */
bool must_refresh(const Migration *migration, const Derived *derived);
/* Adds the steps that fill those: the ones that keys read, or else the others. */
void refresh_derived(const Migration *migration, List *steps, bool for_keys);

/* privileges.c */

/* Adds the statements that give a new table its forerunner's owner and privileges. */
void pass_privileges(const Migration *migration, List *script, const Table *table);
/* Those on a table that goes which no new table will have, each as `grant of SELECT to ann`. */
List *lost_privileges(const Migration *migration, const FormerTable *old);

/* extras.c: what somebody else has added to a table of the spec. */

/* Whether the column is the old spec's, and holds no tuples. */
bool is_helper(Pool *pool, const Former *former, const FormerTable *table, const char *column);
/* What would go with the table (char), each as `index by_date`. */
List *extras_on(const Migration *migration, const FormerTable *table);
/* Whether the table that takes its place has its name and each of its columns. */
bool names_survive(const Migration *migration, const FormerTable *old);
/* What the script makes again on its successor, as rows of CatalogDialect.recreations. */
List *extras_made_again(const Migration *migration, const FormerTable *table);
/* Whether a row of the catalog starts with this kind and name. */
bool catalog_has(const List *rows, const char *kind, const char *name);
/* What is elsewhere and relies on the table (char), each as `view totals`. */
List *extras_depending_on(Connection *connection, const Former *former, const FormerTable *table);
/* clauses.c: the constraints (char) in the table's definition that the spec did not put there. */
List *extra_clauses(Pool *pool, const FormerTable *table, const char *definition);

/* losses.c */

/* Reports all that the migration would drop. */
void find_losses(Migration *migration);

/* fence.c, for a database whose schema changes outside transactions */

/* Makes every writer of a table that goes wait for the record's lock, and fail once the record
 * says that a migration has begun. */
void raise_fences(const Migration *migration);
void remove_fences(Connection *connection, const char *record_table);

/* stage.c: a scratch table has plain integers and strings, whatever their @type. */

static inline NativeType native_in(const Migration *migration, const ValueType *type)
{
    return native_type(migration->pool, migration->connection->dialect->types, type);
}

/* In quotes, with commas between. */
const char *column_names(Pool *pool, const Table *table);
void create_scratch_tables(Migration *migration);
void stage_rows(Migration *migration);
/* Adds tuples, in the columns c1, c2 and so on, to a staged part. A column that has a value keeps
 * it, and an atom joins only a signature that extends its own. */
void stage_tuples(Migration *migration, const Part *part, const char *select);

/* given.c */

void read_given(Migration *migration);
/* How many of the part's columns the selection leaves to the owner; -1 if it does not fit. With
 * `by_name`, its last column is to hold the names of atoms. */
int given_fit(const Part *part, const Selection *selection, bool by_name);
bool given_fits_any(const Relation *relation, const Selection *selection, bool by_name);
/* A SELECT in parentheses, if the part stands for old tuples; else NULL. */
const char *given_old_tuples(const Migration *migration, const GivenValues *given,
                             const Part *part);

/* fill.c */

/* Finds what `init`, the facts and the user say of new fields and new atoms. */
void plan_fills(Migration *migration);
bool fills_part(const Migration *migration, const Part *part);
/* A literal, if every owner gets that value in the part's column; else NULL. */
const char *constant_value(const Migration *migration, const Part *part);
/* Until the gate is shut, runs only those that no call can outdate. */
void run_fills(Migration *migration);

/* verify.c: each reports violations. */

/* The owners that have more than one value among the tuples. */
void verify_one_value(Migration *migration, const Part *part, const char *select);
/* The atoms among those selected that have not joined the signature. */
void verify_joined(Migration *migration, const Part *part, const char *select);
/* The tuples that the part's @type does not hold. False if there are any. */
bool verify_types(const Migration *migration, const Part *part, const char *select);
/* Keys and limits of the staged tables and the filled columns. The audit's SQL relies on them. */
void verify_keys(Migration *migration);
/* With `late`, also what the staged tables declare of their atoms. */
void verify_facts(Migration *migration, List *rules, bool late);
/* Whether nobody has stored anything yet. */
bool is_unused(const Migration *migration);

/* script.c */

/* The steps that take the database to the new spec, but for its procedures. The first
 * marks the record as migrating. */
List *write_script(Migration *migration);

#endif

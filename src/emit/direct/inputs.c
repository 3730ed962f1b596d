/* What a public procedure checks of its arguments, as the runtime does for the library's. */
#include "emit/direct/builder.h"

enum {
    LONGEST_NAME = 1024,     /* ALCHEMY_MAX_NAME */
    LONGEST_STRING = 8388608 /* ALCHEMY_MAX_STRING */
};

static void refuse_if(Builder *b, const char *condition, const char *message)
{
    List *outer = open_if(b, DO_IF, condition, 0);
    add_failure(b, FAILURE_INVALID, 0, message);
    b->out = outer;
}

static void check_text(Builder *b, const Input *input, int longest)
{
    Pool *pool = b->pool;
    const char *text = slot_sql(b, input->slot);
    const char *condition = pool_printf(pool, "octet_length(%s) > %d", text, longest);
    /* MariaDB takes a surrogate for UTF-8, but not for UTF-16. */
    if (b->dialect == DIALECT_MYSQL)
        condition = pool_printf(pool,
                                "%s OR LOCATE(X'00', %s) > 0\n    OR NOT (CAST(CONVERT(CONVERT("
                                "CONVERT(%s USING utf8mb4) USING utf16) USING utf8mb4)\n"
                                "        AS BINARY) <=> %s)",
                                condition, text, text, text);
    refuse_if(b, condition,
              pool_printf(pool, "`%s` must be UTF-8 without NUL, of at most %d bytes",
                          input->slot->name, longest));
}

static void check_name(Builder *b, const Input *input)
{
    Pool *pool = b->pool;
    const Sig *sort = b->direct->action->concrete->sort;
    const Table *table = layout_table(b->layout, sort);
    const char *name = slot_sql(b, input->slot);
    List *stems = list_new(pool);
    EACH(Sig, sig, b->layout->model->sigs)
        if (sig->extent)
            list_add(stems, sql_string(pool, b->dialect, pool_printf(pool, "%s$", sig->name)));
    check_text(b, input, LONGEST_NAME);
    const char *numbered =
        b->dialect == DIALECT_MYSQL
            ? pool_printf(pool,
                          "RIGHT(%s, 1) <> '$' AND CAST(REGEXP_REPLACE(CONVERT(%s USING utf8mb4), "
                          "'[0-9]+$', '') AS BINARY)",
                          name, name)
            : pool_printf(pool, "right(%s, 1) <> '$' AND rtrim(%s, '0123456789')", name, name);
    refuse_if(b,
              pool_printf(pool, "%s = ''\n    OR %s\n    IN (%s)", name, numbered,
                          join_strings(pool, stems, ", ")),
              "a name cannot be empty, or a signature followed by `$` and a number");
    refuse_if(b,
              pool_printf(pool, "EXISTS (SELECT 1 FROM %s " TARGET " WHERE %s = %s)",
                          quoted_name(b, table->name), target_column(b, table->atom_name), name),
              pool_printf(pool, "another %s has this name", sort->name));
}

static const char *malformed_arrays(const Builder *b, const Input *input)
{
    List *faults = list_new(b->pool);
    for (int i = 0; i < input->part->shape.arity; i++) {
        const char *array = quoted_name(b, input->columns[i]);
        list_add(faults,
                 pool_printf(b->pool,
                             "%s IS NULL OR array_ndims(%s) > 1 OR array_position(%s, NULL) > 0",
                             array, array, array));
        if (i > 0)
            list_add(faults, pool_printf(b->pool, "cardinality(%s) <> cardinality(%s)", array,
                                         quoted_name(b, input->columns[0])));
    }
    return join_strings(b->pool, faults, "\n    OR ");
}

static void check_json(Builder *b, const Input *input, const char *message)
{
    Pool *pool = b->pool;
    const Shape *shape = &input->part->shape;
    const char *json = slot_sql(b, input->slot);
    List *faults = list_new(pool);
    if (shape->arity > 1)
        list_add(faults, pool_printf(pool, "JSON_LENGTH(given.item) <> %d", shape->arity));
    for (int i = 0; i < shape->arity; i++) {
        const char *value = pool_printf(pool,
                                        shape->arity > 1 ? "JSON_EXTRACT(given.item, '$[%d]')"
                                                         : "JSON_EXTRACT(given.item, '$')",
                                        i);
        list_add(
            faults,
            shape->columns[i]->kind == SIG_STRING
                ? pool_printf(pool,
                              "NOT (JSON_TYPE(%s) <=> 'STRING') OR LOCATE(X'00', "
                              "CAST(JSON_UNQUOTE(%s) AS BINARY)) > 0",
                              value, value)
                : pool_printf(pool,
                              "COALESCE(JSON_TYPE(%s), '') NOT IN ('INTEGER', 'UNSIGNED INTEGER')\n"
                              "        OR CAST(JSON_UNQUOTE(%s) AS DECIMAL(65))\n      "
                              "  NOT BETWEEN -9223372036854775808 AND 9223372036854775807",
                              value, value));
    }
    refuse_if(b,
              pool_printf(pool, "%s IS NULL OR NOT JSON_VALID(%s) OR JSON_TYPE(%s) <> 'ARRAY'",
                          json, json, json),
              message);
    refuse_if(b,
              pool_printf(pool,
                          "EXISTS (\n    SELECT 1 FROM JSON_TABLE(%s, '$[*]' COLUMNS (item JSON "
                          "PATH '$')) given\n    WHERE %s)",
                          json, join_strings(pool, faults, "\n      OR ")),
              message);
}

void check_input(Builder *b, const Input *input)
{
    Pool *pool = b->pool;
    const char *name = input->slot->name;
    if (input->kind == INPUT_SCALAR)
        refuse_if(b, pool_printf(pool, "%s IS NULL", slot_sql(b, input->slot)),
                  pool_printf(pool, "`%s` needs a value", name));
    if (input->kind == INPUT_NAME)
        check_name(b, input);
    else if (input->kind == INPUT_TUPLES && b->dialect == DIALECT_POSTGRES)
        refuse_if(
            b, malformed_arrays(b, input),
            pool_printf(pool,
                        "`%s` takes an array for each column, all of one length and without NULL",
                        name));
    else if (input->kind == INPUT_TUPLES)
        check_json(b, input,
                   pool_printf(pool, "`%s` takes a JSON array of %s of its type", name,
                               input->part->shape.arity > 1 ? "arrays of values" : "values"));
    else if (input->slot->sort->kind == SIG_STRING)
        check_text(b, input, LONGEST_STRING);
}

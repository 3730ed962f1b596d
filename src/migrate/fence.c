/* Triggers that hold every MySQL writer to what the library does of its own accord. No lock could
 * do this: it would end with the commit that stores the journal, or with a killed migration, while
 * the old tables still stand. Until that commit a fence lets every write pass, so one that is left
 * behind does no harm. It goes with its table. */
#include "migrate/migration.h"

#include <string.h>

static const char *fence(const Migration *migration, const FormerTable *table, int number,
                         const char *event)
{
    Pool *pool = migration->pool;
    const char *record = migration->layout->bookkeeping;
    return pool_printf(
        pool,
        "CREATE TRIGGER \"%s%d_%s\" BEFORE %s ON \"%s\" FOR EACH ROW BEGIN\n"
        "    DECLARE migrating INT;\n"
        "    SELECT data_digest = 'migrating' INTO migrating FROM \"%s\" WHERE id = 1\n"
        "        LOCK IN SHARE MODE;\n"
        "    IF migrating THEN\n"
        "        SIGNAL SQLSTATE '45000' SET MESSAGE_TEXT = 'alchemy migrate is replacing this "
        "table';\n"
        "    END IF;\n"
        "END",
        scratch_prefix(pool, record), number, event, event, table->name, record);
}

void raise_fences(const Migration *migration)
{
    static const char *const events[] = {"INSERT", "UPDATE", "DELETE"};
    Connection *connection = migration->connection;
    if (!connection_ok(connection))
        return;
    EACH(FormerTable, table, migration->former->tables) {
        for (size_t i = 0; !table->kept && i < G_N_ELEMENTS(events); i++) {
            const char *sql = fence(migration, table, table_index + 1, events[i]);
            connection_note(connection, sql);
            if (!migration->request->dry_run)
                connection_command(connection, sql);
        }
    }
    if (!connection_ok(connection))
        connection->message = pool_printf(
            migration->pool,
            "cannot make the triggers that keep other writers out: %s. If this user may not have "
            "any, stop each writer that does not use the library, and pass --no-fence",
            connection->message);
}

void remove_fences(Connection *connection, const char *record_table)
{
    const char *start = scratch_prefix(connection->pool, record_table);
    const List *names =
        connection_texts(connection,
                         "SELECT trigger_name FROM information_schema.triggers WHERE "
                         "trigger_schema = DATABASE() AND LEFT(trigger_name, %zu) = '%s'",
                         strlen(start), start);
    EACH(char, name, names)
        connection_command(connection,
                           pool_printf(connection->pool, "DROP TRIGGER IF EXISTS \"%s\"", name));
}

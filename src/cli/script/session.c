/* What a script can call and name. */
#include "cli/script/session.h"

Session *session_new(Pool *pool, const Database *database)
{
    Session *session = POOL_NEW(pool, Session);
    Shape *number = POOL_NEW(pool, Shape);
    *number = (Shape){1, {database->compilation.model->integers}};
    List *ticket_shapes = list_new(pool);
    list_add(ticket_shapes, number);
    *session = (Session){database,
                         database->compilation.model,
                         database->db,
                         pool_table(pool, g_str_hash, g_str_equal),
                         variables_new(pool),
                         ticket_shapes};
    EACH(Action, action, database->compilation.program->actions)
        if (!steps_owner(database->compilation.steps, action))
            g_hash_table_insert(session->actions, (char *)action->name, action);
    alchemy_set_tracking(session->db, true);
    return session;
}

List *session_words(const Session *session, Pool *pool)
{
    static const char *const keywords[] = {"show ",  "begin", "savepoint", "rollback",
                                           "commit", "help",  "quit"};
    static const char *const of_tickets[] = {"start ", "next ", "pending", "abandon "};
    List *words = variables_names(session->variables, pool);
    for (size_t i = 0; i < G_N_ELEMENTS(keywords); i++)
        list_add(words, keywords[i]);
    for (size_t i = 0; session->database->library->steps && i < G_N_ELEMENTS(of_tickets); i++)
        list_add(words, of_tickets[i]);
    EACH(Action, action, session->database->compilation.program->actions)
        if (g_hash_table_contains(session->actions, action->name))
            list_add(words, pool_printf(pool, "%s(", action->name));
    EACH(Relation, relation, session->model->relations)
        list_add(words, relation->label);
    return words;
}

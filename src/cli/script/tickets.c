/* The statements about tickets: start, next, pending and abandon. */
#include "cli/report.h"
#include "cli/script/arguments.h"
#include "cli/script/executors.h"

#include <alchemy/steps.h>

static json_t *ticket_json(const alchemy_ticket *ticket)
{
    return json_pack("{sI so so so* sb}", "ticket", (json_int_t)ticket->id, "operation",
                     json_text(ticket->operation), "step", json_text(ticket->step), "next",
                     ticket->next ? json_text(ticket->next) : NULL, "finished", ticket->finished);
}

static const Action *operation_of(const Session *session, const alchemy_ticket *ticket)
{
    return g_hash_table_lookup(session->actions, ticket->operation);
}

/* Leaves out the results whose steps are still to come. */
static json_t *known_results(const Session *session, const alchemy_ticket *ticket,
                             const alchemy_tuples *results)
{
    json_t *known = json_object();
    const Action *operation = operation_of(session, ticket);
    EACH(Parameter, result, operation->results)
        if (ticket->finished || results[result_index].count > 0)
            add_named_value(session, known, result, &results[result_index]);
    return known;
}

static void add_step(const Session *session, const alchemy_ticket *ticket, Answer *answer)
{
    add_changes(session, answer);
    answer->ticket = answer_own(answer, ticket_json(ticket));
    json_t *results =
        answer_own(answer, known_results(session, ticket, alchemy_result(session->db, 0)));
    answer->results = json_object_size(results) ? results : NULL;
}

static bool start(const Session *session, const Statement *statement, Answer *answer,
                  alchemy_ticket *ticket)
{
    const Action *action = find_action(session, statement, answer);
    Arguments arguments;
    if (!action)
        return false;
    if (!action->routine || !action->routine->steps)
        return answer_fail(answer, ALCHEMY_INVALID, statement->span,
                           "%s has no @steps, so it can only be called whole", action->name);
    if (!resolve_arguments(session, statement, action, answer, &arguments))
        return false;
    const alchemy_routine *routine = &session->database->library->routines[action->index];
    return answer_check(answer, session->db,
                        alchemy_ticket_start(session->db, routine, arguments.values, ticket),
                        statement->span);
}

void execute_start(Session *session, const Statement *statement, Answer *answer)
{
    alchemy_ticket ticket = {0};
    bool started = start(session, statement, answer, &ticket);
    if (started)
        add_step(session, &ticket, answer);
    const alchemy_value number = {ALCHEMY_INT, ticket.id, NULL};
    if (statement->variable && started)
        variables_bind(session->variables, statement->variable, &(alchemy_tuples){1, 1, &number},
                       session->ticket_shapes, false);
    else if (statement->variable)
        variables_lose(session->variables, statement->variable);
}

static bool resolve_ticket(const Session *session, const Statement *statement, Answer *answer,
                           int64_t *id)
{
    const Literal *literal = &statement->ticket;
    *id = literal->number;
    if (literal->kind == LITERAL_NUMBER)
        return true;
    const ScriptValue *value = variables_get(session->variables, literal->text);
    if (!value)
        return answer_fail(answer, ALCHEMY_INVALID, literal->span, "unknown variable '%s'",
                           literal->text);
    if (value->lost)
        return answer_fail(answer, ALCHEMY_INVALID, literal->span, VARIABLE_IS_LOST, literal->text,
                           value->lost);
    if (value->shapes != session->ticket_shapes)
        return answer_fail(answer, ALCHEMY_INVALID, literal->span,
                           "the variable '%s' holds no ticket; bind one with 'start'",
                           literal->text);
    *id = value->tuples.values[0].number;
    return true;
}

void execute_next(Session *session, const Statement *statement, Answer *answer)
{
    alchemy_db *db = session->db;
    alchemy_ticket ticket = {0};
    bool advanced = resolve_ticket(session, statement, answer, &ticket.id) &&
                    answer_check(answer, db, alchemy_ticket_next(db, &ticket), statement->span);
    if (advanced)
        add_step(session, &ticket, answer);
    if (!statement->variable)
        return;
    const alchemy_tuples *first = advanced ? alchemy_result(db, 0) : NULL;
    if (first && (ticket.finished || first->count > 0))
        variables_bind(session->variables, statement->variable, first,
                       ((Parameter *)list_at(operation_of(session, &ticket)->results, 0))->shapes,
                       alchemy_in_transaction(db));
    else if (advanced)
        variables_withhold(session->variables, statement->variable);
    else
        variables_lose(session->variables, statement->variable);
}

void execute_abandon(Session *session, const Statement *statement, Answer *answer)
{
    alchemy_db *db = session->db;
    int64_t id;
    if (resolve_ticket(session, statement, answer, &id) &&
        answer_check(answer, db, alchemy_ticket_abandon(db, id), statement->span))
        add_changes(session, answer);
}

static json_t *pending_json(const Session *session, const alchemy_pending_ticket *pending)
{
    json_t *json = ticket_json(&pending->ticket);
    json_object_del(json, "finished");
    if (!pending->ticket.next)
        return json;
    json_t *arguments = json_object();
    const Action *operation = operation_of(session, &pending->ticket);
    EACH(Parameter, parameter, operation->params)
        add_named_value(session, arguments, parameter, &pending->arguments[parameter_index]);
    json_object_set_new(json, "arguments", arguments);
    json_object_set_new(json, "results",
                        known_results(session, &pending->ticket, pending->results));
    return json;
}

/* As for `show`, the value is a list of tuples. */
void execute_pending(Session *session, const Statement *statement, Answer *answer)
{
    static const char *const columns[] = {"ticket", "operation", "step", "next"};
    alchemy_tickets *tickets;
    if (!answer_check(answer, session->db, alchemy_pending(session->db, &tickets), statement->span))
        return;
    answer->value = answer_own(answer, json_array());
    answer->pending = answer_own(answer, json_array());
    answer->headings = list_new(answer->pool);
    for (size_t i = 0; i < G_N_ELEMENTS(columns); i++)
        list_add(answer->headings, columns[i]);
    for (size_t i = 0; i < alchemy_ticket_count(tickets); i++) {
        json_t *each = pending_json(session, alchemy_ticket_at(tickets, i)), *tuple = json_array();
        EACH(const char, column, answer->headings) {
            json_t *cell = json_object_get(each, column);
            json_array_append_new(tuple, cell ? json_incref(cell) : json_string(""));
        }
        json_array_append_new(answer->value, tuple);
        json_array_append_new(answer->pending, each);
    }
    alchemy_tickets_free(tickets);
}

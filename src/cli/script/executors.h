/* What each kind of statement does. */
#ifndef CLI_SCRIPT_EXECUTORS_H
#define CLI_SCRIPT_EXECUTORS_H

#include "cli/script/session.h"

/* call.c and show.c */
void execute_call(Session *session, const Statement *statement, Answer *answer);
void execute_show(Session *session, const Statement *statement, Answer *answer);

/* tickets.c */
void execute_start(Session *session, const Statement *statement, Answer *answer);
void execute_next(Session *session, const Statement *statement, Answer *answer);
void execute_pending(Session *session, const Statement *statement, Answer *answer);
void execute_abandon(Session *session, const Statement *statement, Answer *answer);

/* call.c, for those */

/* The action that the statement names. NULL if the answer has failed. */
const Action *find_action(const Session *session, const Statement *statement, Answer *answer);
/* Those of the latest call. */
void add_changes(const Session *session, Answer *answer);
/* Adds a member to a JSON object, under the parameter's name. */
void add_named_value(const Session *session, json_t *object, const Parameter *parameter,
                     const alchemy_tuples *tuples);

#endif

/* Running one statement of a script. */
#ifndef CLI_SCRIPT_DISPATCH_H
#define CLI_SCRIPT_DISPATCH_H

#include "cli/script/session.h"

void session_execute(Session *session, const Statement *statement, Answer *answer);

#endif

/* From a URL to its driver. */
#ifndef CLI_URL_H
#define CLI_URL_H

#include "cli/command.h"

#include <alchemy/alchemy.h>

/* Chooses the driver. False if the URL is a mistyped one; NULL is an SQLite database in memory. */
bool database_source(const char *url, alchemy_source *source);

/* Reports that the URL's driver was left out of this build, or else `usage`. */
ExitStatus database_refuse_url(const Invocation *invocation, const char *url, const char *usage);

#endif

/* The helper of LockDialect.seized, of the parameters `sig` and `atom`. */
#ifndef DIALECT_POSTGRES_SEIZE_H
#define DIALECT_POSTGRES_SEIZE_H

extern const char postgres_seize_variables[], postgres_seize_code[];

#endif

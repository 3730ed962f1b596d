/* The statements that work derived values out afresh, for all who write without a direct plan. */
#ifndef SQL_REFRESH_H
#define SQL_REFRESH_H

#include "sql/translate.h"

/* An UPDATE of each row whose value is stale. With a source that has a column, it looks only at the
 * rows that one changed tuple bears on, and has a `?` for the tuple's value there. */
Sql *refresh_statement(const Layout *layout, DialectKind dialect, const Derived *derived,
                       const DerivedSource *source);

/* That for all rows, in neutral SQL. */
const char *refresh_sql(const Layout *layout, DialectKind dialect, const Derived *derived);

/* Equal for two columns that are kept in the same way. */
const char *derived_digest(const Layout *layout, const Derived *derived);

/* What the column holds for this value: NULL for a backlink's 0. */
Sql *derived_as_stored(Pool *pool, const Derived *derived, Sql *value);

#endif

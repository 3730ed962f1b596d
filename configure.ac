AC_INIT([Alchemy], [0.1.0], [], [alchemy])
AC_CONFIG_SRCDIR([src/model/model.h])
AC_CONFIG_AUX_DIR([build-aux])
AM_INIT_AUTOMAKE([foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AC_PROG_CC
: "${ARFLAGS=cr}"
AC_SUBST([ARFLAGS])
AM_PROG_AR
AC_PROG_RANLIB
AC_CHECK_PROG([BISON], [bison], [bison])
AC_CHECK_PROG([FLEX], [flex], [flex])
AS_IF([test -z "$BISON" || test -z "$FLEX"], [AC_MSG_ERROR([flex and bison are needed])])

AC_SEARCH_LIBS([dlopen], [dl])
PKG_CHECK_MODULES([GLIB], [glib-2.0])
PKG_CHECK_MODULES([JANSSON], [jansson])
PKG_CHECK_MODULES([Z3], [z3])
PKG_CHECK_MODULES([EDIT], [libedit])
PKG_CHECK_MODULES([XML], [libxml-2.0])
AC_CHECK_LIB([csv], [csv_parse], [AC_SUBST([CSV_LIBS], [-lcsv])], [AC_MSG_ERROR([libcsv is needed])])
PKG_CHECK_MODULES([SQLITE], [sqlite3 >= 3.39])
PKG_CHECK_MODULES([CMOCKA], [cmocka], [], [AC_MSG_WARN([make check needs cmocka])])

AC_SUBST([DRIVERS], [sqlite])
AC_ARG_WITH([postgres], [AS_HELP_STRING([--without-postgres], [leave out the PostgreSQL driver])])
AS_IF([test "$with_postgres" = no],
  [AC_DEFINE([WITHOUT_POSTGRES])],
  [PKG_CHECK_MODULES([POSTGRES], [libpq], [DRIVERS="$DRIVERS postgres"],
    [AC_MSG_ERROR([libpq is needed, or --without-postgres])])])
AM_CONDITIONAL([WITH_POSTGRES], [test "$with_postgres" != no])

AC_ARG_WITH([mysql], [AS_HELP_STRING([--without-mysql], [leave out the MySQL driver])])
AS_IF([test "$with_mysql" = no],
  [AC_DEFINE([WITHOUT_MYSQL])],
  [DRIVERS="$DRIVERS mysql"
   PKG_CHECK_MODULES([MYSQL], [libmariadb], [], [PKG_CHECK_MODULES([MYSQL], [mysqlclient], [],
    [AC_MSG_ERROR([libmariadb or mysqlclient is needed, or --without-mysql])])])])
AM_CONDITIONAL([WITH_MYSQL], [test "$with_mysql" != no])

AC_CONFIG_FILES([Makefile])
AC_OUTPUT

#include "verify/smt/watchdog.h"

#include <glib.h>
#include <time.h>

enum {
    LOOKS = 20 /* at the clock, in the time that is allowed */
};

typedef struct {
    Z3_context z3;
    Z3_solver solver;
    int cpu_ms;
    GAsyncQueue *ended; /* gets an item when the check does */
    bool stalled;
} Watch;

static gint64 cpu_time_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_PROCESS_CPUTIME_ID, &now);
    return (gint64)now.tv_sec * 1000 + now.tv_nsec / 1000000;
}

static void *keep_watch(void *data)
{
    Watch *watch = data;
    gint64 deadline = cpu_time_ms() + watch->cpu_ms;
    while (!g_async_queue_timeout_pop(watch->ended, (guint64)watch->cpu_ms * 1000 / LOOKS)) {
        if (cpu_time_ms() < deadline)
            continue;
        watch->stalled = true;
        Z3_solver_interrupt(watch->z3, watch->solver);
    }
    return NULL;
}

Z3_lbool check_with_watchdog(Z3_context z3, Z3_solver solver, int cpu_ms, bool *stalled)
{
    Watch watch = {z3, solver, cpu_ms, g_async_queue_new(), false};
    /* Without a thread, there is still the limit on steps. */
    GThread *thread = g_thread_try_new("watchdog", keep_watch, &watch, NULL);
    Z3_lbool answer = Z3_solver_check(z3, solver);
    g_async_queue_push(watch.ended, &watch);
    if (thread)
        g_thread_join(thread);
    g_async_queue_unref(watch.ended);
    *stalled |= watch.stalled;
    return watch.stalled || Z3_get_error_code(z3) != Z3_OK ? Z3_L_UNDEF : answer;
}

/* The driver's arguments, and its keeping of the period. */

#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

static bool bloqqi_is_real_time;
/* When the period that is running has to end, in nanoseconds of the system's clock. */
static long long bloqqi_deadline;
static long bloqqi_periods, bloqqi_overruns;

static void bloqqi_give_up(const char *message) {
    fprintf(stderr, "error: %s\n", message);
    exit(2);
}

#ifdef CLOCK_MONOTONIC
static long long bloqqi_system_time(void) {
    struct timespec now;
    if (clock_gettime(CLOCK_MONOTONIC, &now) != 0) bloqqi_give_up("the system's clock cannot be read");
    return now.tv_sec * 1000000000LL + now.tv_nsec;
}

static void bloqqi_sleep(long long nanoseconds) {
    struct timespec rest = {0};
    rest.tv_sec = (time_t)(nanoseconds / 1000000000);
    rest.tv_nsec = (long)(nanoseconds % 1000000000);
    while (nanosleep(&rest, &rest) != 0 && errno == EINTR) continue;
}
#else
static long long bloqqi_system_time(void) {
    bloqqi_give_up("--real-time needs the monotonic clock of POSIX, which this system lacks");
    return 0;
}

static void bloqqi_sleep(long long nanoseconds) { (void)nanoseconds; }
#endif

/* Returns how many periods to run, or -1 for one with each row of standard input. */
static long bloqqi_take_arguments(int count, char **arguments) {
    long periods = -1;
    for (int i = 1; i < count; i++) {
        char *end;
        long number = strtol(arguments[i], &end, 10);
        if (strcmp(arguments[i], "--real-time") == 0) bloqqi_is_real_time = true;
        else if (end != arguments[i] && !*end && number >= 0 && periods < 0) periods = number;
        else bloqqi_give_up("the arguments are: [--real-time] [NUMBER OF PERIODS]");
    }
    return periods;
}

static void bloqqi_begin_period(void) {
    if (bloqqi_is_real_time && bloqqi_periods++ == 0) bloqqi_deadline = bloqqi_system_time();
}

/* Deadlines are counted from the first period, so the time that a sleep runs over does not add up.
 * After an overrun they are counted afresh: periods that hurried to catch up would all be too short.
 */
static void bloqqi_end_period(void) {
    if (!bloqqi_is_real_time) return;
    fflush(stdout);
    bloqqi_deadline += BLOQQI_DRIVER_PERIOD;
    long long spare = bloqqi_deadline - bloqqi_system_time();
    if (spare >= 0) {
        bloqqi_sleep(spare);
        return;
    }
    fprintf(stderr, "warning: overrun: period %ld ended %.3f ms late\n", bloqqi_periods, (double)-spare / 1e6);
    bloqqi_deadline -= spare;
    bloqqi_overruns++;
}

static int bloqqi_exit_status(void) { return bloqqi_overruns > 0 ? 3 : 0; }


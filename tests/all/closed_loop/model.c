/* A small FMU that does what those of other tools do, and holds its master to the standard.
   It sums up its input over time. Its parameter `mishap` names what goes wrong in its third step. */

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum { OK, WARNING, DISCARD, ERROR };
enum { FLOW, VOLUME, GAIN, STEP, BIAS, REALS };
enum { LABEL, ECHO, MISHAP, STRINGS };
enum { INSTANTIATED, INITIALISING, RUNNING };

typedef void (*Logger)(void *, const char *, int, const char *, const char *, ...);
typedef const unsigned References[];

static Logger logger;
static double reals[REALS] = {[GAIN] = 1}, now;
static int integers[2] = {10, 10}, booleans[2], state, steps, is_set, is_logging, has_ended;
static char strings[STRINGS][100];

#define LOG(status, ...) (is_logging ? logger(NULL, "plant", status, "logStatusError", __VA_ARGS__) : (void)0, status)
#define EACH for (size_t i = 0; i < count; i++)
#define IS(mishap) (strcmp(strings[MISHAP], mishap) == 0)

/* Reads the bias from a file among the resources. */
void *fmi2Instantiate(const char *name, int type, const char *guid, const char *uri, const Logger *callbacks) {
    char path[1000] = "", *end = path;
    logger = *callbacks;
    if (type != 1 || strcmp(guid, "{1}") != 0 || strncmp(uri, "file:///", 8) != 0 || strchr(uri, ' ')) {
        logger(NULL, name, ERROR, "logStatusError", "no licence for %s", guid);
        return NULL;
    }
    for (uri += 7; *uri; uri += *uri == '%' ? 3 : 1, end++)
        if (sscanf(uri, "%%%2hhx", (unsigned char *)end) != 1) *end = *uri;
    FILE *file = fopen(strcat(path, "/bias.txt"), "r");
    if (!file || fscanf(file, "%lf", &reals[BIAS]) != 1) return NULL;
    fclose(file);
    return reals;
}

int fmi2SetDebugLogging(void *c, int is_on, size_t count, const char *const categories[]) {
    is_logging = is_on && count == 1 && strcmp(categories[0], "logStatusError") == 0;
    return OK;
}

int fmi2SetupExperiment(void *c, int has_tolerance, double tolerance, double start) { return now = start, OK; }
int fmi2EnterInitializationMode(void *c) { return state = INITIALISING, OK; }
int fmi2ExitInitializationMode(void *c) { return state = RUNNING, is_set = 0, IS("start") ? ERROR : OK; }
int fmi2Terminate(void *c) { return OK; }
void fmi2FreeInstance(void *c) {}
int fmi2GetBooleanStatus(void *c, int kind, int *value) { return *value = kind == 3 && has_ended, OK; }

int fmi2DoStep(void *c, double time, double step) {
    if (state != RUNNING || time - now > 1e-9 || now - time > 1e-9) return LOG(ERROR, "no step can start at %g", time);
    if (++steps == 3) {
        if (IS("error")) return LOG(ERROR, "#r1# is %.2f at %g s, in %s %d of %lu (%5.3s, 100%%)", reals[VOLUME], time, "step", -steps, 7ul, "abcdef");
        if (IS("discard")) return DISCARD;
        if (IS("end")) return has_ended = 1, DISCARD;
        if (IS("warning")) (void)LOG(WARNING, "the tank is %s", "cold");
        if (IS("print")) puts("chatter");
        if (IS("crash")) abort();
        if (IS("exit")) exit(0);
        if (IS("hang")) for (fclose(fopen("hanging", "w"));;) {}
    }
    reals[VOLUME] += (reals[GAIN] * reals[FLOW] + reals[BIAS]) * step;
    reals[STEP] = step;
    integers[1] = integers[0];
    booleans[1] = booleans[0];
    strcpy(strings[ECHO], strings[LABEL]);
    now += step;
    is_set = 0;
    return OK;
}

static int may_get(void) { return state == RUNNING && !is_set ? OK : LOG(ERROR, "nothing may be read now"); }

static int may_set(int is_input) {
    is_set = 1;
    return is_input == (state != INSTANTIATED) ? OK : LOG(ERROR, "this may not be set now");
}

int fmi2GetReal(void *c, References r, size_t count, double v[]) { EACH v[i] = reals[r[i]]; return may_get(); }
int fmi2GetInteger(void *c, References r, size_t count, int v[]) { EACH v[i] = integers[r[i]]; return may_get(); }
int fmi2GetBoolean(void *c, References r, size_t count, int v[]) { EACH v[i] = -booleans[r[i]]; return may_get(); }
int fmi2GetString(void *c, References r, size_t count, const char *v[]) { EACH v[i] = strings[r[i]]; return may_get(); }
int fmi2SetReal(void *c, References r, size_t count, const double v[]) { EACH reals[r[i]] = v[i]; return may_set(r[0] == FLOW); }
int fmi2SetInteger(void *c, References r, size_t count, const int v[]) { EACH integers[r[i]] = v[i]; return may_set(1); }
int fmi2SetBoolean(void *c, References r, size_t count, const int v[]) { EACH booleans[r[i]] = v[i]; return may_set(1); }

int fmi2SetString(void *c, References r, size_t count, const char *const v[]) {
    EACH snprintf(strings[r[i]], sizeof strings[0], "%s", v[i]);
    return may_set(r[0] == LABEL);
}

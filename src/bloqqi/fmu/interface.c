/* The functions of FMI 2.0 for co-simulation. Their types are spelt out, so that no header is needed. */

#include <string.h>

#ifdef FMI2_FUNCTION_PREFIX
#define BLOQQI_JOIN(prefix, name) prefix##name
#define BLOQQI_PREFIXED(prefix, name) BLOQQI_JOIN(prefix, name)
#define BLOQQI_FMI(type, name) type BLOQQI_PREFIXED(FMI2_FUNCTION_PREFIX, name)
#elif defined _WIN32
#define BLOQQI_FMI(type, name) __declspec(dllexport) type name
#elif defined __GNUC__
#define BLOQQI_FMI(type, name) __attribute__((visibility("default"))) type name
#else
#define BLOQQI_FMI(type, name) type name
#endif

#define BLOQQI_COUNT(references) (sizeof references / sizeof references[0] - 1)

enum { BLOQQI_OK = 0, BLOQQI_DISCARD = 2, BLOQQI_ERROR = 3 };
enum { BLOQQI_CO_SIMULATION = 1, BLOQQI_LAST_TIME = 2, BLOQQI_TERMINATED = 3 };

typedef struct {
    void (*log)(void *environment, const char *instance, int status, const char *category, const char *format, ...);
    void *(*allocate)(size_t count, size_t size);
    void (*release)(void *memory);
    void (*finished)(void *environment, int status);
    void *environment;
} bloqqi_callbacks;

/* All that a master can save and restore. */
typedef struct {
    Main_VARS program;
    /* The inputs as they were set, and the outputs as they were published. */
    Main_VARS shown;
    /* The sampling period, and the execution time. */
    double parameters[2];
    double origin, now, periods, finish, stop;
    bool is_pending, has_begun, has_stop, has_ended;
} bloqqi_state;

typedef struct {
    bloqqi_state state;
    bloqqi_callbacks callbacks;
    char name[128];
} bloqqi_instance;

static int bloqqi_report(bloqqi_instance *fmu, int status, const char *message) {
    const char *category = status == BLOQQI_DISCARD ? "logStatusDiscard" : "logStatusError";
    if (fmu && fmu->callbacks.log) fmu->callbacks.log(fmu->callbacks.environment, fmu->name, status, category, "%s", message);
    return status;
}

static void bloqqi_start(bloqqi_state *state) {
    memset(state, 0, sizeof *state);
    state->parameters[0] = BLOQQI_PERIOD;
}

static void bloqqi_copy(Main_VARS *to, const Main_VARS *from, bool outputs) {
    for (size_t port = 0; bloqqi_ports[port].name; port++) {
        char type = bloqqi_ports[port].type;
        size_t size = type == 'I' ? sizeof(int) : type == 'R' ? sizeof(double) : type == 'B' ? sizeof(bool) : sizeof(char *);
        size_t offset = bloqqi_ports[port].offset;
        if (bloqqi_ports[port].is_output == outputs) memcpy((char *)to + offset, (const char *)from + offset, size);
    }
}

/* NULL if there is no such variable, or it cannot be set now. */
static void *bloqqi_find(bloqqi_instance *fmu, const size_t *ports, size_t count, unsigned reference, bool is_set) {
    if (!fmu) return NULL;
    if (reference < count && !(is_set && fmu->state.has_begun && bloqqi_ports[ports[reference]].is_output))
        return (char *)&fmu->state.shown + bloqqi_ports[ports[reference]].offset;
    if (ports == bloqqi_reals && reference >= count && reference - count < 2 && !(is_set && fmu->state.has_begun))
        return &fmu->state.parameters[reference - count];
    bloqqi_report(fmu, BLOQQI_ERROR, is_set ? "this variable cannot be set now" : "there is no such variable");
    return NULL;
}

#define BLOQQI_ACCESS(name, references, qualifier, outer, inner, is_set, assignment)                     \
    BLOQQI_FMI(int, name)(void *fmu, const unsigned wanted[], size_t count, qualifier outer values[]) {  \
        for (size_t i = 0; i < count; i++) {                                                             \
            inner *variable = bloqqi_find(fmu, references, BLOQQI_COUNT(references), wanted[i], is_set); \
            if (!variable) return BLOQQI_ERROR;                                                          \
            assignment;                                                                                  \
        }                                                                                                \
        return BLOQQI_OK;                                                                                \
    }

BLOQQI_ACCESS(fmi2GetReal, bloqqi_reals, , double, double, false, values[i] = *variable)
BLOQQI_ACCESS(fmi2GetInteger, bloqqi_integers, , int, int, false, values[i] = *variable)
BLOQQI_ACCESS(fmi2GetBoolean, bloqqi_booleans, , int, bool, false, values[i] = *variable)
BLOQQI_ACCESS(fmi2GetString, bloqqi_strings, const, char *, const char *, false, values[i] = *variable ? *variable : "")
BLOQQI_ACCESS(fmi2SetReal, bloqqi_reals, const, double, double, true, *variable = values[i])
BLOQQI_ACCESS(fmi2SetInteger, bloqqi_integers, const, int, int, true, *variable = values[i])
BLOQQI_ACCESS(fmi2SetBoolean, bloqqi_booleans, const, int, bool, true, *variable = values[i] != 0)

/* Strings are outputs, and start empty. */
BLOQQI_FMI(int, fmi2SetString)(void *fmu, const unsigned wanted[], size_t count, const char *const values[]) {
    for (size_t i = 0; i < count; i++)
        if (!bloqqi_find(fmu, bloqqi_strings, BLOQQI_COUNT(bloqqi_strings), wanted[i], true) || (values[i] && *values[i]))
            return bloqqi_report(fmu, BLOQQI_ERROR, "no String can be set");
    return BLOQQI_OK;
}

BLOQQI_FMI(const char *, fmi2GetTypesPlatform)(void) { return "default"; }

BLOQQI_FMI(const char *, fmi2GetVersion)(void) { return "2.0"; }

BLOQQI_FMI(int, fmi2SetDebugLogging)(void *fmu, int is_on, size_t count, const char *const categories[]) {
    (void)is_on, (void)count, (void)categories;
    return fmu ? BLOQQI_OK : BLOQQI_ERROR;
}

BLOQQI_FMI(void *, fmi2Instantiate)(const char *name, int type, const char *guid, const char *resources,
                                    const bloqqi_callbacks *callbacks, int is_visible, int is_logging) {
    bloqqi_instance *fmu = callbacks && callbacks->allocate && callbacks->release ? callbacks->allocate(1, sizeof *fmu) : NULL;
    (void)resources, (void)is_visible, (void)is_logging;
    if (!fmu) return NULL;
    memset(fmu, 0, sizeof *fmu);
    fmu->callbacks = *callbacks;
    for (size_t i = 0; name && name[i] && i + 1 < sizeof fmu->name; i++) fmu->name[i] = name[i];
    bloqqi_start(&fmu->state);
    if (type == BLOQQI_CO_SIMULATION && guid && strcmp(guid, BLOQQI_GUID) == 0) return fmu;
    bloqqi_report(fmu, BLOQQI_ERROR, "this FMU is for co-simulation, with the GUID " BLOQQI_GUID);
    callbacks->release(fmu);
    return NULL;
}

BLOQQI_FMI(void, fmi2FreeInstance)(bloqqi_instance *fmu) {
    if (fmu) fmu->callbacks.release(fmu);
}

BLOQQI_FMI(int, fmi2SetupExperiment)(bloqqi_instance *fmu, int has_tolerance, double tolerance, double start, int has_stop, double stop) {
    (void)has_tolerance, (void)tolerance;
    if (!fmu) return BLOQQI_ERROR;
    fmu->state.origin = fmu->state.now = start;
    fmu->state.has_stop = has_stop != 0;
    fmu->state.stop = stop;
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2EnterInitializationMode)(void *fmu) { return fmu ? BLOQQI_OK : BLOQQI_ERROR; }

BLOQQI_FMI(int, fmi2ExitInitializationMode)(bloqqi_instance *fmu) {
    const double *times = fmu ? fmu->state.parameters : NULL;
    if (!times || !(times[0] > 0 && times[1] >= 0 && times[1] <= times[0]))
        return bloqqi_report(fmu, BLOQQI_ERROR, "sampling-period must be above 0, and execution-time from 0 to sampling-period");
    fmu->state.has_begun = true;
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2Terminate)(bloqqi_instance *fmu) {
    if (fmu) fmu->state.has_ended = true;
    return fmu ? BLOQQI_OK : BLOQQI_ERROR;
}

BLOQQI_FMI(int, fmi2Reset)(bloqqi_instance *fmu) {
    if (fmu) bloqqi_start(&fmu->state);
    return fmu ? BLOQQI_OK : BLOQQI_ERROR;
}

static void bloqqi_publish(bloqqi_state *state, double time) {
    if (!state->is_pending || state->finish > time) return;
    bloqqi_copy(&state->shown, &state->program, true);
    state->is_pending = false;
}

BLOQQI_FMI(int, fmi2DoStep)(bloqqi_instance *fmu, double time, double step, int is_final) {
    (void)is_final;
    if (!fmu || !fmu->state.has_begun || fmu->state.has_ended || !(step >= 0))
        return bloqqi_report(fmu, BLOQQI_ERROR, "no such step can be taken now");
    bloqqi_state *state = &fmu->state;
    /* Times that differ only by rounding are equal. */
    double period = state->parameters[0], slack = 1e-6 * period, end = time + step;
    double start = state->origin + state->periods * period;
    if (state->has_stop && end > state->stop + slack) return bloqqi_report(fmu, BLOQQI_ERROR, "the step ends after the stop time");
    if (step > period + slack) return bloqqi_report(fmu, BLOQQI_DISCARD, "the step is longer than sampling-period");
    bloqqi_publish(state, end + slack);
    if (start < end - slack) {
        bloqqi_copy(&state->program, &state->shown, false);
        bloqqi_main(&state->program);
        if (bloqqi_fault) return bloqqi_report(fmu, BLOQQI_ERROR, bloqqi_fault);
        state->finish = start + state->parameters[1];
        state->is_pending = true;
        state->periods++;
        bloqqi_publish(state, end + slack);
    }
    state->now = end;
    return BLOQQI_OK;
}

static int bloqqi_keep(bloqqi_instance *fmu, const void *state, void **saved) {
    if (!*saved) *saved = fmu->callbacks.allocate(1, sizeof(bloqqi_state));
    if (!*saved) return bloqqi_report(fmu, BLOQQI_ERROR, "there is no memory for the state");
    memcpy(*saved, state, sizeof(bloqqi_state));
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2GetFMUstate)(bloqqi_instance *fmu, void **saved) {
    return fmu && saved ? bloqqi_keep(fmu, &fmu->state, saved) : BLOQQI_ERROR;
}

BLOQQI_FMI(int, fmi2SetFMUstate)(bloqqi_instance *fmu, const bloqqi_state *saved) {
    if (fmu && saved) fmu->state = *saved;
    return fmu && saved ? BLOQQI_OK : BLOQQI_ERROR;
}

BLOQQI_FMI(int, fmi2FreeFMUstate)(bloqqi_instance *fmu, void **saved) {
    if (!fmu || !saved) return BLOQQI_ERROR;
    if (*saved) fmu->callbacks.release(*saved);
    *saved = NULL;
    return BLOQQI_OK;
}

/* The GUID comes first, so that the state of another program is refused. */
#define BLOQQI_SERIALISED (sizeof BLOQQI_GUID + sizeof(bloqqi_state))

BLOQQI_FMI(int, fmi2SerializedFMUstateSize)(void *fmu, void *saved, size_t *size) {
    if (!BLOQQI_CAN_SERIALISE || !saved || !size) return bloqqi_report(fmu, BLOQQI_ERROR, "this state cannot be serialised");
    *size = BLOQQI_SERIALISED;
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2SerializeFMUstate)(void *fmu, void *saved, char bytes[], size_t size) {
    if (!BLOQQI_CAN_SERIALISE || !saved || size < BLOQQI_SERIALISED) return bloqqi_report(fmu, BLOQQI_ERROR, "this state cannot be serialised");
    memcpy(bytes, BLOQQI_GUID, sizeof BLOQQI_GUID);
    memcpy(bytes + sizeof BLOQQI_GUID, saved, sizeof(bloqqi_state));
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2DeSerializeFMUstate)(void *fmu, const char bytes[], size_t size, void **saved) {
    if (!fmu || !saved || size != BLOQQI_SERIALISED || memcmp(bytes, BLOQQI_GUID, sizeof BLOQQI_GUID))
        return bloqqi_report(fmu, BLOQQI_ERROR, "this is no state of this FMU");
    *saved = NULL;
    return bloqqi_keep(fmu, bytes + sizeof BLOQQI_GUID, saved);
}

BLOQQI_FMI(int, fmi2GetRealStatus)(bloqqi_instance *fmu, int kind, double *value) {
    if (!fmu || kind != BLOQQI_LAST_TIME) return BLOQQI_DISCARD;
    *value = fmu->state.now;
    return BLOQQI_OK;
}

BLOQQI_FMI(int, fmi2GetBooleanStatus)(void *fmu, int kind, int *value) {
    if (!fmu || kind != BLOQQI_TERMINATED) return BLOQQI_DISCARD;
    *value = 0;
    return BLOQQI_OK;
}

/* What this FMU does not do. A master needs these to be there all the same. */

#define BLOQQI_NO_STATUS(name)                          \
    BLOQQI_FMI(int, name)(void *fmu, int kind, void *value) { \
        (void)fmu, (void)kind, (void)value;             \
        return BLOQQI_DISCARD;                          \
    }

BLOQQI_NO_STATUS(fmi2GetStatus)
BLOQQI_NO_STATUS(fmi2GetIntegerStatus)
BLOQQI_NO_STATUS(fmi2GetStringStatus)

BLOQQI_FMI(int, fmi2CancelStep)(void *fmu) { return bloqqi_report(fmu, BLOQQI_ERROR, "no step is running"); }

BLOQQI_FMI(int, fmi2SetRealInputDerivatives)(void *fmu, const unsigned wanted[], size_t count, const int orders[], const double values[]) {
    (void)wanted, (void)count, (void)orders, (void)values;
    return bloqqi_report(fmu, BLOQQI_ERROR, "inputs have no derivatives");
}

BLOQQI_FMI(int, fmi2GetRealOutputDerivatives)(void *fmu, const unsigned wanted[], size_t count, const int orders[], double values[]) {
    (void)wanted, (void)count, (void)orders, (void)values;
    return bloqqi_report(fmu, BLOQQI_ERROR, "outputs have no derivatives");
}

BLOQQI_FMI(int, fmi2GetDirectionalDerivative)(void *fmu, const unsigned unknowns[], size_t unknown_count, const unsigned knowns[],
                                              size_t known_count, const double seeds[], double values[]) {
    (void)unknowns, (void)unknown_count, (void)knowns, (void)known_count, (void)seeds, (void)values;
    return bloqqi_report(fmu, BLOQQI_ERROR, "outputs have no derivatives");
}

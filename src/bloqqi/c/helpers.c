/* An Int wraps round, where C's own arithmetic would be undefined. */
static inline int bloqqi_wrap(unsigned bits) {
    return bits <= ~0u / 2 ? (int)bits : -(int)~bits - 1;
}

static inline int bloqqi_add(int a, int b) {
    return bloqqi_wrap((unsigned)a + (unsigned)b);
}

static inline int bloqqi_sub(int a, int b) {
    return bloqqi_wrap((unsigned)a - (unsigned)b);
}

static inline int bloqqi_mul(int a, int b) {
    return bloqqi_wrap((unsigned)a * (unsigned)b);
}

static inline int bloqqi_fail(const char *fault) {
    if (!bloqqi_fault) bloqqi_fault = fault;
    return 0;
}

static inline int bloqqi_div(int a, int b, const char *fault) {
    return b == 0 ? bloqqi_fail(fault) : b == -1 ? bloqqi_sub(0, a) : a / b;
}

static inline int bloqqi_mod(int a, int b, const char *fault) {
    return b == 0 ? bloqqi_fail(fault) : b == -1 ? 0 : a % b;
}

/* bloqqi_enter() counts the calls of recursive functions, which keeps them within the stack. */
static BLOQQI_THREAD_LOCAL int bloqqi_calls;
static inline bool bloqqi_enter(const char *fault) {
    if (bloqqi_calls >= MAX_CALLS) bloqqi_fail(fault);
    if (!bloqqi_fault) bloqqi_calls++;
    return !bloqqi_fault;
}

/* A String that was never stored is empty. */
static inline const char *bloqqi_text(const char *text) {
    return text ? text : "";
}

static inline bool bloqqi_differ(const char *a, const char *b) {
    for (a = bloqqi_text(a), b = bloqqi_text(b); *a && *a == *b; a++) b++;
    return *a != *b;
}

/* The unit that is next, or -1 if its time lies after this period. The pattern repeats each second. */
static int bloqqi_take_due(Main_VARS *vars) {
    const long long second = 1000000000;
    const int count = (int)(sizeof bloqqi_hertz / sizeof bloqqi_hertz[0]);
    int next = 0;
    for (int unit = 1; unit < count; unit++) {
        if (vars->runs[unit] * bloqqi_hertz[next] < vars->runs[next] * bloqqi_hertz[unit]) next = unit;
    }
    long long due = (vars->runs[next] * second + bloqqi_hertz[next] - 1) / bloqqi_hertz[next];
    if (due > vars->now) return -1;
    if (due == second) {
        vars->now -= second;
        for (int unit = 0; unit < count; unit++) vars->runs[unit] = 0;
    }
    vars->runs[next]++;
    return next;
}


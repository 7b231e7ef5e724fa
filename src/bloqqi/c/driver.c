/* The driver. With a number as its argument it runs so many periods. Otherwise it reads CSV from standard input: a
 * header that names inputs, and a row for each period. It prints the outputs of each period as CSV. With
 * --real-time it waits for the end of each period, and reports an overrun.
 */

#include <limits.h>

#define BLOQQI_COLUMNS (sizeof bloqqi_ports / sizeof bloqqi_ports[0])

static Main_VARS bloqqi_vars;
static long bloqqi_line = 1;

static void bloqqi_refuse(const char *cell, const char *cause) {
    fprintf(stderr, "<stdin>:%ld: error: `%s` %s\n", bloqqi_line, cell, cause);
    exit(1);
}

/* Returns what ends the cell: a comma, a newline or EOF. */
static int bloqqi_read_cell(char *cell, size_t size) {
    size_t length = 0;
    int next;
    cell[0] = 0;
    while ((next = getchar()) != EOF && next != ',' && next != '\n') {
        if (next == '"' || next == '\r' || (next == ' ' && length == 0)) continue;
        if (length + 1 == size) bloqqi_refuse(cell, "is too long");
        cell[length++] = (char)next;
        cell[length] = 0;
        if (strcmp(cell, "\357\273\277") == 0) cell[length = 0] = 0;
    }
    while (length > 0 && cell[length - 1] == ' ') cell[--length] = 0;
    return next;
}

static void bloqqi_store(size_t port, const char *cell) {
    void *target = (char *)&bloqqi_vars + bloqqi_ports[port].offset;
    char *end;
    if (bloqqi_ports[port].type == 'B') {
        bool truth = !strcmp(cell, "true") || !strcmp(cell, "TRUE") || !strcmp(cell, "1");
        if (!truth && strcmp(cell, "false") && strcmp(cell, "FALSE") && strcmp(cell, "0")) bloqqi_refuse(cell, "is no Bool");
        *(bool *)target = truth;
    } else if (bloqqi_ports[port].type == 'I') {
        long long number = strtoll(cell, &end, 10);
        if (*end || number < INT_MIN || number > INT_MAX) bloqqi_refuse(cell, "is no Int");
        *(int *)target = (int)number;
    } else {
        *(double *)target = strtod(cell, &end);
        if (*end) bloqqi_refuse(cell, "is no Real");
    }
}

static void bloqqi_print_value(size_t port) {
    const void *source = (char *)&bloqqi_vars + bloqqi_ports[port].offset;
    if (bloqqi_ports[port].type == 'B') {
        fputs(*(const bool *)source ? "true" : "false", stdout);
    } else if (bloqqi_ports[port].type == 'I') {
        printf("%d", *(const int *)source);
    } else if (bloqqi_ports[port].type == 'R') {
        char digits[32];
        for (int count = 15; count <= 17; count++) {
            snprintf(digits, sizeof digits, "%.*g", count, *(const double *)source);
            if (strtod(digits, NULL) == *(const double *)source) break;
        }
        fputs(digits, stdout);
    } else {
        const char *text = *(const char *const *)source;
        /* After an apostrophe, a spreadsheet does not take it for a formula. */
        fputs(text && *text && strchr("=+-@\t\r", *text) ? "\"'" : "\"", stdout);
        for (; text && *text; text++) printf(*text == '"' ? "\"%c" : "%c", *text);
        putchar('"');
    }
}

static void bloqqi_print_row(bool is_header) {
    bool has_begun = false;
    for (size_t port = 0; bloqqi_ports[port].name; port++) {
        if (!bloqqi_ports[port].is_output) continue;
        if (has_begun) putchar(',');
        has_begun = true;
        if (is_header) fputs(bloqqi_ports[port].name, stdout);
        else bloqqi_print_value(port);
    }
    if (has_begun) putchar('\n');
}

static void bloqqi_period(void) {
    bloqqi_begin_period();
    bloqqi_main(&bloqqi_vars);
    if (bloqqi_fault) {
        fprintf(stderr, "%s\n", bloqqi_fault);
        exit(1);
    }
    bloqqi_print_row(false);
    bloqqi_end_period();
}

/* A dot may stand for the `$` after the name of an inline block. */
static bool bloqqi_is_name(const char *heading, const char *name) {
    for (; *name && (*heading == *name || (*heading == '.' && *name == '$')); name++) heading++;
    return !*name && !*heading;
}

/* The number of its port. For a column that only counts the rows, that of the table's end. */
static size_t bloqqi_port_under(const char *heading) {
    static const char *const counters[] = {"#", "scan", "cycle", "step", "row", "time", "t", NULL};
    size_t port = 0, counter = 0;
    while (bloqqi_ports[port].name && (bloqqi_ports[port].is_output || !bloqqi_is_name(heading, bloqqi_ports[port].name))) port++;
    while (counters[counter] && strcmp(counters[counter], heading)) counter++;
    if (!bloqqi_ports[port].name && !counters[counter]) bloqqi_refuse(heading, "is no input of the program");
    return port;
}

int main(int count, char **arguments) {
    /* Beside one for each input, there is room for a few that count. */
    static size_t columns[BLOQQI_COLUMNS + 8];
    long periods = bloqqi_take_arguments(count, arguments);
    size_t width = 0;
    char cell[1024];
    int end = ',';
    while (periods < 0 && end == ',') {
        end = bloqqi_read_cell(cell, sizeof cell);
        if (width == BLOQQI_COLUMNS + 8) bloqqi_refuse(cell, "is a heading too many");
        columns[width++] = bloqqi_port_under(cell);
    }
    bloqqi_print_row(true);
    for (; periods > 0; periods--) bloqqi_period();
    while (end == '\n') {
        size_t column = 0;
        bloqqi_line++;
        do {
            end = bloqqi_read_cell(cell, sizeof cell);
            if (*cell && column >= width) bloqqi_refuse(cell, "has no heading");
            if (*cell && bloqqi_ports[columns[column]].name) bloqqi_store(columns[column], cell);
            column++;
        } while (end == ',');
        if (*cell || column > 1) bloqqi_period();
    }
    return bloqqi_exit_status();
}

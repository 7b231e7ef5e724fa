/* The driver. With a number as its argument it runs so many scans. Otherwise it reads CSV from
 * standard input: a header that names variables, and a row for each scan. It prints the outputs of
 * each scan as CSV. With --real-time it waits for the end of each period, and reports an overrun.
 */

#define BLOQQI_COLUMNS (sizeof bloqqi_columns / sizeof bloqqi_columns[0])

static long bloqqi_line = 1;

static void bloqqi_refuse(const char *cell, const char *cause, const char *name) {
    fprintf(stderr, "<stdin>:%ld: error: `%s` %s%s\n", bloqqi_line, cell, cause, name);
    exit(1);
}

/* Returns what ends the cell: a comma, a newline or EOF. */
static int bloqqi_next_cell(char *cell, size_t size) {
    size_t length = 0;
    bool is_quoted = false;
    int next, before = 0;
    cell[0] = 0;
    for (; (next = getchar()) != EOF; before = next) {
        if (!is_quoted && (next == ',' || next == '\n')) break;
        if (next == '"') is_quoted = !is_quoted;
        /* Within quotes, two of them stand for one. */
        if (next == '"' && !(is_quoted && before == '"')) continue;
        if (next == '\r' || (next == ' ' && length == 0)) continue;
        if (length + 1 == size) bloqqi_refuse(cell, "is too long", "");
        cell[length++] = (char)next;
        cell[length] = 0;
        if (strcmp(cell, "\357\273\277") == 0) cell[length = 0] = 0;
    }
    while (length > 0 && cell[length - 1] == ' ') cell[--length] = 0;
    return next;
}

/* NULL for a column that only counts the rows. */
static const bloqqi_column *bloqqi_column_under(const char *heading) {
    for (const bloqqi_column *column = bloqqi_columns; column->name; column++) {
        if (strcmp(heading, column->name) == 0) return column;
    }
    for (const bloqqi_column *column = bloqqi_columns; column->name; column++) {
        if (bloqqi_is_word(heading, column->name) || bloqqi_is_among(heading, column->aliases))
            return column;
    }
    if (!bloqqi_is_among(heading, "|#|scan|cycle|step|row|time|t|"))
        bloqqi_refuse(heading, "is no input of the program", "");
    return NULL;
}

static void bloqqi_put_row(bool is_header) {
    bool has_begun = false;
    for (const bloqqi_column *column = bloqqi_columns; column->name; column++) {
        if (!column->print) continue;
        if (has_begun) putchar(',');
        has_begun = true;
        if (is_header) fputs(column->name, stdout);
        else column->print(column->variable);
    }
    if (has_begun) putchar('\n');
}

static void bloqqi_next_scan(void) {
    bloqqi_begin_period();
    bloqqi_scan(&bloqqi_vars.state);
    if (bloqqi_fault) {
        fprintf(stderr, "%s\n", bloqqi_fault);
        exit(1);
    }
    bloqqi_put_row(false);
    bloqqi_end_period();
}

int main(int count, char **arguments) {
    /* Beside one for each variable, there is room for a few that count. */
    static const bloqqi_column *columns[BLOQQI_COLUMNS + 8];
    long scans = bloqqi_take_arguments(count, arguments);
    char cell[1024];
    size_t width = 0;
    int end = ',';
    bloqqi_init(&bloqqi_vars);
    while (scans < 0 && end == ',') {
        end = bloqqi_next_cell(cell, sizeof cell);
        if (width == BLOQQI_COLUMNS + 8) bloqqi_refuse(cell, "is a heading too many", "");
        columns[width++] = bloqqi_column_under(cell);
    }
    bloqqi_put_row(true);
    for (; scans > 0; scans--) bloqqi_next_scan();
    while (end == '\n') {
        size_t position = 0;
        bloqqi_line++;
        do {
            end = bloqqi_next_cell(cell, sizeof cell);
            if (*cell && position >= width) bloqqi_refuse(cell, "has no heading", "");
            const bloqqi_column *column = *cell ? columns[position] : NULL;
            if (column && !column->read(cell, column->variable))
                bloqqi_refuse(cell, "is no value for ", column->name);
            position++;
        } while (end == ',');
        if (*cell || position > 1) bloqqi_next_scan();
    }
    return bloqqi_exit_status();
}

#include "harness/likwid/tables.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"

typedef struct {
    int n;
    char **at;
    bool decimal_comma; // may stand for the point, since commas do not separate the cells
} cells;

typedef enum { OTHER_ROWS, REGION_INFO, EVENTS, METRICS } section;

typedef struct {
    sb_likwid_table_sink *sink;
    void *context;
    const char *host, *cpu_name, *cpu_type; // the latest that the text has named
    bool recognised;

    bool open; // a heading has begun `table`
    sb_likwid_table table;
    section section;
    double fine_seconds, coarse_seconds; // to six places from the region's info, and to four from its metrics
} reader;

static bool is(const char *text, const char *word) {
    return strcasecmp(text, word) == 0;
}

// What follows the prefix, or NULL if the text does not begin with it.
static char *after(char *text, const char *prefix) {
    return strncasecmp(text, prefix, strlen(prefix)) == 0 ? sb_trim(text + strlen(prefix)) : NULL;
}

static char *unquote(char *cell) {
    const size_t length = strlen(cell);
    if (length < 2 || cell[0] != '"' || cell[length - 1] != '"')
        return cell;
    cell[length - 1] = '\0';
    return sb_trim(cell + 1);
}

// A drawn row begins with a bar. CSV has commas, or the semicolons or tabs of a spreadsheet that has saved it again,
// and is padded with empty cells.
static cells split(char *line) {
    line = sb_trim(line);
    const bool drawn = *line == '|';
    const char separator[] = {drawn ? '|' : line[strcspn(line, ",;\t")], '\0'};
    cells row = {.decimal_comma = *separator != ','};
    line += drawn;
    for (char *cell; (cell = strsep(&line, separator));)
        SB_APPEND(row.at, row.n, unquote(sb_trim(cell)));
    while (row.n > 0 && !*row.at[row.n - 1])
        row.n--;
    return row;
}

// LIKWID prints a dash or nan where it has no value.
static double value_of(const cells *row, int c) {
    char *comma = strchr(row->at[c], ',');
    if (comma && row->decimal_comma)
        *comma = '.';
    double value;
    if (sb_parse_double(row->at[c], &value))
        return value;
    return strcasestr(row->at[c], "inf") ? INFINITY : NAN;
}

static void close_table(reader *r) {
    sb_likwid_table *table = &r->table;
    table->seconds = isnan(r->fine_seconds) ? r->coarse_seconds : r->fine_seconds;
    if (r->open && (table->n_events > 0 || !isnan(table->seconds))) {
        r->recognised = true;
        r->sink(r->context, table);
    }
    for (int m = 0; m < table->n_metrics; m++)
        free(table->metrics[m].values);
    free(table->columns);
    free(table->events);
    free(table->metrics);
}

static void open_table(reader *r, const char *region, const char *group) {
    close_table(r);
    r->table = (sb_likwid_table){.region = region, .group = group, .cpu_name = r->cpu_name, .cpu_type = r->cpu_type};
    r->open = true;
    r->section = OTHER_ROWS;
    r->fine_seconds = r->coarse_seconds = NAN;
}

// The text of "KEY: text" or "KEY:,text", or NULL for another line.
static const char *field(const cells *row, const char *key) {
    const char *rest = after(row->at[0], key);
    return rest && !*rest && row->n > 1 ? row->at[1] : rest;
}

static bool read_banner(reader *r, const cells *row) {
    const char *text;
    if ((text = field(row, "Host:")))
        r->host = text;
    else if ((text = field(row, "CPU name:")))
        r->cpu_name = text;
    else if ((text = field(row, "CPU type:")))
        r->cpu_type = text;
    else if ((text = field(row, "CPU clock:")))
        r->recognised |= *r->cpu_name && *r->cpu_type;
    return text != NULL;
}

// TABLE,Region NAME,Group 1 Raw,MEM_DP,12. Its Metric and STAT tables go on with the same counts.
static void read_csv_heading(reader *r, const cells *row) {
    const char *region = after(row->at[1], "Region ");
    const int kind = region ? 2 : 1;
    if (kind + 1 >= row->n || !after(row->at[kind], "Group "))
        return;
    const char *group = row->at[kind + 1];
    const bool same_region = region && r->table.region ? !strcmp(region, r->table.region) : region == r->table.region;
    if (sb_ends_with(row->at[kind], " Raw") || !r->open || !same_region || strcmp(group, r->table.group) != 0)
        open_table(r, region, group);
    r->section = OTHER_ROWS;
}

// The name in "Group 1: MEM_DP", or NULL for other text.
static const char *group_in(char *text) {
    char *number = after(text, "Group ");
    const size_t digits = number ? strspn(number, "0123456789") : 0;
    return digits > 0 ? after(number + digits, ":") : NULL;
}

//                   with markers                        without
// likwid-perfctr    Region NAME, Group 1: MEM_DP        Group 1: MEM_DP
// likwid-mpirun     Region: NAME, and then Group: 1     Group: 1
// Before version 5, likwid-mpirun's CSV has commas for those colons.
static bool read_heading(reader *r, const cells *row) {
    char *first = row->at[0];
    if (is(first, "TABLE") && row->n > 1) {
        read_csv_heading(r, row);
    } else if (after(first, "Region ") && row->n == 2 && group_in(row->at[1])) {
        open_table(r, after(first, "Region "), group_in(row->at[1]));
    } else if (after(first, "Region:") || (is(first, "Region") && row->n == 2)) {
        open_table(r, row->n == 2 ? row->at[1] : after(first, "Region:"), "");
    } else if (group_in(first)) {
        open_table(r, NULL, group_in(first));
    } else if (after(first, "Group:") || is(first, "Group")) {
        if (!r->open || r->table.n_columns > 0)
            open_table(r, NULL, "");
    } else {
        return false;
    }
    return true;
}

// "HWThread 3", "Core 3" or "host:rank:3".
static void add_column(reader *r, char *heading) {
    sb_likwid_column column = {.host = r->host, .cpu = -1};
    char *colon = strrchr(heading, ':');
    const char *number = colon ? colon + 1 : heading + strcspn(heading, "0123456789");
    long cpu;
    if (sb_parse_integer(number, &cpu) && cpu >= 0 && cpu <= SB_INDEX_MAX)
        column.cpu = (int)cpu;
    if (colon) {
        heading[strcspn(heading, ":")] = '\0';
        column.host = heading;
        r->table.by_mpirun = true;
    }
    SB_APPEND(r->table.columns, r->table.n_columns, column);
}

static int first_value(section s) {
    return s == EVENTS ? 2 : 1;
}

static bool read_column_headings(reader *r, const cells *row) {
    section s;
    if (is(row->at[0], "Region Info"))
        s = REGION_INFO;
    else if (is(row->at[0], "Event") && row->n > 1 && is(row->at[1], "Counter"))
        s = EVENTS;
    else if (is(row->at[0], "Metric"))
        s = METRICS;
    else
        return false;
    const int first = first_value(s);
    r->section = OTHER_ROWS;
    if (row->n <= first || is(row->at[first], "Sum"))
        return true;
    if (r->table.n_columns == 0)
        for (int c = first; c < row->n; c++)
            add_column(r, row->at[c]);
    if (row->n - first == r->table.n_columns)
        r->section = s;
    return true;
}

// A row with too few cells is the program's own output, or the end of a file that was cut short.
static void read_row(reader *r, const cells *row) {
    sb_likwid_table *table = &r->table;
    const int first = first_value(r->section);
    if (r->section == OTHER_ROWS || row->n - first != table->n_columns)
        return;
    const bool fine = is(row->at[0], "RDTSC Runtime [s]");
    if (fine || is(row->at[0], "Runtime (RDTSC) [s]")) {
        double *seconds = fine ? &r->fine_seconds : &r->coarse_seconds;
        for (int c = first; c < row->n; c++)
            *seconds = fmax(*seconds, value_of(row, c));
    } else if (r->section == EVENTS) {
        sb_likwid_event event = {.name = row->at[0], .counter = row->at[1]};
        for (int c = first; c < row->n; c++)
            event.has_value |= !isnan(value_of(row, c));
        SB_APPEND(table->events, table->n_events, event);
    } else if (r->section == METRICS) {
        double *values = sb_alloc(table->n_columns, sizeof *values);
        for (int c = first; c < row->n; c++)
            values[c - first] = value_of(row, c);
        SB_APPEND(table->metrics, table->n_metrics, (sb_likwid_metric){.label = row->at[0], .values = values});
    }
}

bool sb_likwid_read_tables(char *text, sb_likwid_table_sink *sink, void *context) {
    reader r = {.sink = sink, .context = context, .host = "", .cpu_name = "", .cpu_type = ""};
    for (char *line; (line = sb_next_line(&text));) {
        const cells row = split(line);
        const bool taken = row.n == 0 || read_banner(&r, &row) || read_heading(&r, &row);
        if (!taken && r.open && !read_column_headings(&r, &row))
            read_row(&r, &row);
        free(row.at);
    }
    close_table(&r);
    return r.recognised;
}

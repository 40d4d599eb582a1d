// The format is that of "Callgrind Format Specification" in valgrind's manual.
#include "harness/callgrind/profile.h"

#include <string.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

enum { MOST_CALLERS = 63, MOST_COLUMNS = 16 };

const char *const sb_callgrind_options[] = {
    "--tool=callgrind",      "--quiet",           "--instr-atstart=no", "--collect-atstart=no",
    "--combine-dumps=yes",   "--compress-pos=no", "--separate-recs=1",  "--compress-strings=no",
    "--separate-callers=63", "--vgdb=no",         "--dump-line=no",     NULL,
};

// Where a function, under its chain of callers, stands in the tree.
typedef struct {
    json_t *node;      // NULL if it does not count
    bool is_node;      // the node is the function's own, and not that of the caller to which it is booked
    bool within_mpi;   // only the probe's tallies count here
    const char *tally; // NULL, or "WEIGHT_EVENT" if the function is one of these tallies
} place;

typedef struct {
    json_t *trees;
    json_t *root;                     // of the current benchmark, or NULL
    const char *events[MOST_COLUMNS]; // of each column of costs; NULL for one that is not kept
    const char *file;                 // of the code that the next costs belong to
    const char *object;               // the executable or library that holds the next functions
    place function, callee;
    bool after_call; // the next line repeats the callee's costs
} reader;

static json_t *member(json_t *object, const char *key) {
    if (!json_object_get(object, key))
        json_object_set_new_nocheck(object, key, json_object());
    return json_object_get(object, key);
}

static void add(json_t *object, const char *key, json_int_t amount) {
    if (amount != 0)
        json_object_set_new(object, key, json_integer(json_integer_value(json_object_get(object, key)) + amount));
}

static bool is_mpi(const char *function) {
    return sb_starts_with(function, "MPI_") || sb_starts_with(function, "PMPI_");
}

// A solve's check is not timed either. The other two would be charged to whichever benchmark runs first.
static bool is_left_out(const char *function) {
    return !strcmp(function, "sb_equilibrium_error") || sb_starts_with(function, "PetscInitialize") ||
           sb_starts_with(function, "_dl_runtime_resolve");
}

// OpenMP's runtime stands between a function and its own parallel region.
static bool is_glue(const char *function) {
    return !*function || sb_starts_with(function, "GOMP_parallel") || sb_starts_with(function, "__kmp");
}

// `chain` is "function'caller'caller's caller...". The compiler's copies of f, such as f._omp_fn.0 and f.part.1, are f.
static place locate(json_t *root, char *chain) {
    char *frames[MOST_CALLERS + 1];
    int depth = 0;
    while (chain && depth < SB_LENGTH(frames))
        frames[depth++] = strsep(&chain, "'");
    place p = {.node = root};
    const char *caller = "";
    for (int f = depth - 1; p.node && f >= 0; f--) {
        char *name = frames[f];
        name[strcspn(name, ".@")] = '\0';
        p.within_mpi |= is_mpi(name);
        p.is_node = false;
        if (is_left_out(name)) {
            p.node = NULL;
        } else if (sb_starts_with(name, "sb_tally_")) {
            p.tally = name + strlen("sb_tally_");
        } else if (sb_ends_with(name, "sb_timed_calls")) { // or the probe's wrapper of it
            p.node = root;
        } else if (!p.within_mpi && !is_glue(name) && strcmp(name, caller) != 0) {
            p.node = member(member(p.node, "callees"), name);
            p.is_node = true;
            caller = name;
        }
    }
    return p;
}

static void read_events(reader *r, char *names) {
    memset(r->events, 0, sizeof r->events);
    for (int column = 0; names && column < MOST_COLUMNS; column++) {
        const char *name = strsep(&names, " ");
        if (!strcmp(name, "Ir"))
            r->events[column] = "instructions";
        else if (!strcmp(name, "D1mr") || !strcmp(name, "D1mw"))
            r->events[column] = "cache_misses";
    }
}

static void read_costs(const reader *r, char *line) {
    if (!r->function.node || r->function.within_mpi)
        return;
    json_t *own = member(member(r->function.node, "own"), r->file);
    line += strcspn(line, " "); // the position
    for (int column = 0; *line && column < MOST_COLUMNS; column++) {
        const json_int_t cost = strtoll(line, &line, 10);
        if (r->events[column])
            add(own, r->events[column], cost);
    }
}

static void read_calls(reader *r, json_int_t calls) {
    r->after_call = true;
    if (r->callee.node && r->callee.tally) {
        char *event;
        const json_int_t weight = strtoll(r->callee.tally, &event, 10);
        add(member(member(r->callee.node, "own"), ""), event + (*event == '_'), weight * calls);
    } else if (r->callee.node && r->callee.is_node) {
        add(r->callee.node, "calls", calls);
    }
}

// Without its folders, which differ between the two builds. "" if the code has no debug information.
static const char *file_name(const char *path) {
    const char *slash = strrchr(path, '/');
    return !strcmp(path, "???") ? "" : slash ? slash + 1 : path;
}

static void describe_function(const reader *r) {
    if (!r->function.node || !r->function.is_node)
        return;
    sb_json_set_text(r->function.node, "file", r->file);
    sb_json_set_text(r->function.node, "object", r->object);
}

static char *after(char *line, const char *prefix) {
    return sb_starts_with(line, prefix) ? line + strlen(prefix) : NULL;
}

static void read_line(reader *r, char *line) {
    char *rest;
    if (*line >= '0' && *line <= '9') {
        if (!r->after_call)
            read_costs(r, line);
        r->after_call = false;
    } else if ((rest = after(line, "fl=")) || (rest = after(line, "fi=")) || (rest = after(line, "fe="))) {
        r->file = file_name(rest);
    } else if ((rest = after(line, "fn="))) {
        r->function = locate(r->root, rest);
        describe_function(r);
    } else if ((rest = after(line, "ob="))) {
        r->object = file_name(rest);
    } else if ((rest = after(line, "cfn="))) {
        r->callee = locate(r->root, rest);
    } else if ((rest = after(line, "calls="))) {
        read_calls(r, strtoll(rest, NULL, 10));
    } else if ((rest = after(line, "events: "))) {
        read_events(r, rest);
    } else if ((rest = after(line, "desc: Trigger: "))) {
        const char *benchmark = after(rest, "Client Request: ");
        r->root = benchmark ? member(r->trees, benchmark) : NULL;
        r->function = r->callee = (place){0};
    }
}

bool sb_callgrind_read(const char *path, json_t *trees, sb_error *error) {
    sb_bytes bytes;
    if (!sb_file_read(path, &bytes, error))
        return false;
    reader r = {.trees = trees, .file = "", .object = ""};
    char *rest = sb_repair_utf8(bytes.data);
    for (char *line; (line = sb_next_line(&rest));)
        read_line(&r, line);
    free(bytes.data);
    return true;
}

static void add_totals(const json_t *node, json_t *totals) {
    const char *name;
    json_t *part;
    json_object_foreach (json_object_get(node, "own"), name, part) {
        const char *event;
        json_t *count;
        json_object_foreach (part, event, count)
            add(totals, event, json_integer_value(count));
    }
    json_object_foreach (json_object_get(node, "callees"), name, part)
        add_totals(part, totals);
}

json_t *sb_call_tree_totals(const json_t *node) {
    json_t *totals = json_object();
    add_totals(node, totals);
    return totals;
}

// Returns whether the node and all below it lie outside the program.
static bool fold(json_t *node, const char *program) {
    const char *object = sb_json_text(node, "object");
    const bool in_library = *object && strcmp(object, program) != 0;
    if (in_library)
        sb_json_set_text(node, "file", object);
    json_object_del(node, "object");
    bool is_foreign = in_library;
    const char *name;
    json_t *callee;
    json_object_foreach (json_object_get(node, "callees"), name, callee)
        is_foreign &= fold(callee, program);
    if (is_foreign) {
        json_object_set_new(node, "own", json_pack("{s:o}", "", sb_call_tree_totals(node)));
        json_object_del(node, "callees");
    }
    return is_foreign;
}

// The root's callee is the benchmark's own function, and so lies in the program.
void sb_call_tree_fold_libraries(json_t *root) {
    const json_t *first = json_object_iter_value(json_object_iter(json_object_get(root, "callees")));
    char *program = sb_format("%s", sb_json_text(first, "object"));
    fold(root, program);
    free(program);
}

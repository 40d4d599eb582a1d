#include "harness/likwid/output.h"

#include <dirent.h>
#include <string.h>
#include <sys/stat.h>

#include "base/file.h"
#include "base/memory.h"
#include "base/text.h"

typedef struct {
    sb_likwid_output *output;
    int marked, unmarked; // tables in this file
    int latest;           // region
} reading;

// Every rank lists the regions in one order, so the search begins at the latest.
static sb_likwid_region *region_named(reading *file, const char *text) {
    sb_likwid_output *output = file->output;
    char *name = sb_repair_utf8(sb_format("%s", text));
    for (int i = 0; i < output->n_regions; i++) {
        const int r = (file->latest + i) % output->n_regions;
        if (strcmp(output->regions[r].name, name) == 0) {
            free(name);
            file->latest = r;
            return &output->regions[r];
        }
    }
    file->latest = output->n_regions;
    SB_APPEND(output->regions, output->n_regions, (sb_likwid_region){.name = name});
    return &output->regions[file->latest];
}

static void add_table(void *context, const sb_likwid_table *table) {
    reading *file = context;
    if (!table->region) {
        file->unmarked++;
        return;
    }
    file->marked++;
    sb_likwid_region *region = region_named(file, table->region);
    SB_APPEND(region->counts, region->n_counts, sb_likwid_count_from(table));
}

void sb_likwid_parse(const char *file_name, char *text, sb_likwid_output *output) {
    reading file = {.output = output};
    if (sb_likwid_read_tables(text, add_table, &file) && file.marked == 0)
        SB_APPEND(output->unused, output->n_unused,
                  (sb_likwid_unused_file){.name = sb_repair_utf8(sb_format("%s", file_name)),
                                          .without_markers = file.unmarked > 0});
}

static int by_name(const struct dirent **a, const struct dirent **b) {
    return strcmp((*a)->d_name, (*b)->d_name);
}

// Any file may be LIKWID's, whatever the user called it, except for the kinds that we write.
static bool is_candidate(const char *path) {
    static const char *const ours[] = {".json", ".jsonl", ".svg", ".html", ".md", ".gnuplot", ".bak", ".tmp", ".vtu"};
    for (int k = 0; k < SB_LENGTH(ours); k++)
        if (sb_ends_with(path, ours[k]))
            return false;
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) && status.st_size < 1 << 30;
}

// `inner` is "", or a folder within the run's and a slash.
static void read_folder(const char *run, const char *inner, sb_likwid_output *output) {
    char *folder = sb_format("%s/%s", run, inner);
    struct dirent **entries;
    const int n = scandir(folder, &entries, NULL, by_name);
    for (int e = 0; e < n; e++) {
        char *path = sb_format("%s%s", folder, entries[e]->d_name);
        sb_bytes bytes = {0};
        if (is_candidate(path) && sb_file_read_decoded(path, &bytes, &(sb_error){{0}}))
            sb_likwid_parse(path + strlen(run) + 1, bytes.data, output);
        free(bytes.data);
        free(path);
        free(entries[e]);
    }
    if (n >= 0)
        free(entries);
    free(folder);
}

void sb_likwid_read_run(const char *folder, sb_likwid_output *output) {
    read_folder(folder, "", output);
    read_folder(folder, "likwid/", output);
}

bool sb_likwid_is_empty(const sb_likwid_output *output) {
    return output->n_regions == 0 && output->n_unused == 0;
}

const sb_likwid_region *sb_likwid_find(const sb_likwid_output *output, const char *name) {
    SB_EACH (const sb_likwid_region, region, output->regions, output->n_regions)
        if (strcmp(region->name, name) == 0)
            return region;
    return NULL;
}

void sb_likwid_clear(sb_likwid_output *output) {
    SB_EACH (sb_likwid_region, region, output->regions, output->n_regions) {
        SB_EACH (sb_likwid_count, count, region->counts, region->n_counts)
            free(count->threads);
        free(region->counts);
        free(region->name);
    }
    SB_EACH (sb_likwid_unused_file, file, output->unused, output->n_unused)
        free(file->name);
    free(output->regions);
    free(output->unused);
    *output = (sb_likwid_output){0};
}

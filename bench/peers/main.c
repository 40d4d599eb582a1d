// strainbench-peers: our products beside deal.II's and PETSc's. All contestants on a mesh are set up first and then
// timed round by round, so that a drifting machine treats them alike.
#include <petscversion.h>
#include <time.h>

#include "base/file.h"
#include "base/text.h"
#include "base/world.h"
#include "bench/benchmarks/cost.h"
#include "bench/commands/commands.h"
#include "bench/commands/options.h"
#include "bench/peers/dealii.h"
#include "bench/peers/families.h"
#include "bench/peers/huge_pages.h"
#include "bench/suite/build_info.h"
#include "bench/suite/entries.h"
#include "bench/suite/measure.h"
#include "bench/suite/run_folder.h"
#include "bench/suite/suite.h"
#include "harness/results.h"
#include "solver/operator/tangent.h"

typedef struct {
    const char *path;
    int rounds;
    json_t *root;
    int contests, failures;
    double huge_page_share; // in the latest contest
} tournament;

static void add(sb_benchmark_list *list, const sb_benchmark *ours, const sb_family *family, sb_variant variant,
                const char *group, const char *name) {
    const sb_case c = {.dim = ours->problem->mesh->dim, .degree = ours->degree};
    const sb_body body = {.problem = ours->problem, .refine = ours->refine};
    char *prefix = sb_format("%s/%s", group, name);
    sb_benchmark_add(list, family, &c, body, prefix, "")->variant = variant;
    free(prefix);
}

// Who competes with one of our benchmarks: spmv/csr, or tangent/tensor4.
static sb_benchmark_list contestants(const sb_benchmark *ours) {
    sb_benchmark_list list = {0};
    if (ours->family == &sb_family_spmv) {
        add(&list, ours, &sb_family_spmv, SB_VARIANT_AUTO, "spmv", "csr");
        add(&list, ours, &sb_family_petsc_aij, SB_VARIANT_AUTO, "spmv", "petsc-aij");
        add(&list, ours, &sb_family_petsc_baij, SB_VARIANT_AUTO, "spmv", "petsc-baij");
        return list;
    }
    for (sb_variant v = 0; v < SB_VARIANT_COUNT; v++)
        if (sb_tangent_kernel_for(ours->problem, v, ours->degree, SB_DOUBLE))
            add(&list, ours, &sb_family_tangent, v, "tangent", sb_variant_name(v));
    add(&list, ours, &sb_family_dealii, SB_VARIANT_tensor2, "tangent", "dealii-tensor2");
    add(&list, ours, &sb_family_dealii, SB_VARIANT_tensor4, "tangent", "dealii-tensor4");
    return list;
}

// Of all contestants together.
static sb_footprint footprint(const sb_benchmark_list *list) {
    sb_footprint sum = {.distributed = sb_fixture_footprint(list->items).distributed, .replicated = 2e8};
    SB_EACH (const sb_benchmark, b, list->items, list->count)
        sum.distributed += b->family->footprint(b).distributed;
    return sum;
}

// The contestants on our benchmark's mesh, or on the finest one below it on which they fit into memory together.
static bool fit_contest(sb_benchmark ours, sb_benchmark_list *list, sb_error *why_not) {
    for (;; ours.refine--) {
        *list = contestants(&ours);
        const bool fits = sb_check_memory(sb_world(), footprint(list), why_not);
        if (fits || ours.refine == 0)
            return fits;
        sb_say("%s takes a coarser mesh: %s\n", ours.name, why_not->message);
        free(list->items);
    }
}

static void note_huge_pages(void *context, int round, int rounds) {
    tournament *t = context;
    if (round == rounds - 1)
        t->huge_page_share = sb_huge_page_share();
}

static void print_results(const tournament *t, json_t *entries) {
    sb_results *results = sb_results_from_json(json_pack("{s:O}", "benchmarks", entries), "peers", &(sb_error){{0}});
    SB_EACH (const sb_record, record, results->records, results->n_records) {
        const double dofs = sb_record_counter(record, "dofs");
        sb_say("%-32s %9.0f DoFs %8.1f MDoF/s %s\n", record->name, dofs, dofs / record->median / 1e6,
               record->failure ? record->failure : "");
    }
    sb_say("%.0f%% of their memory was on huge pages\n", 100 * t->huge_page_share);
    sb_results_destroy(results);
}

static void compete(tournament *t, const sb_benchmark_list *list) {
    sb_fixture *fixture = sb_fixture_create(list->items->problem, sb_benchmark_grid(list->items));
    sb_contestant *all = sb_alloc(list->count, sizeof *all);
    for (int i = 0; i < list->count; i++)
        all[i] = (sb_contestant){.benchmark = &list->items[i], .fixture = fixture, .repetitions = t->rounds};
    char *mark = sb_format("peers-%ld-%d", (long)time(NULL), t->contests++);
    const sb_timing timing = {.min_seconds = 0.05, .interleaved = mark, .after_round = note_huge_pages, .context = t};
    json_t *entries = json_array();
    t->failures += sb_measure_interleaved(all, list->count, &timing, entries);
    size_t i;
    json_t *entry;
    json_array_foreach (entries, i, entry)
        sb_json_set_number(entry, "huge_page_share", t->huge_page_share);
    print_results(t, entries);
    sb_entries_record(json_object_get(t->root, "benchmarks"), entries, false);
    json_decref(entries);
    free(mark);
    free(all);
    sb_fixture_destroy(fixture);
}

static bool opens_a_contest(const sb_benchmark *b) {
    if (sb_starts_with(b->name, "spmv/"))
        return true;
    return sb_starts_with(b->name, "tangent/tensor4/") && b->precision == SB_DOUBLE &&
           !sb_ends_with(b->name, "/csr-mesh") && sb_dealii_has_degree(b->problem->mesh->dim, b->degree);
}

static bool run_contests(tournament *t, const sb_suite *suite, sb_error *error) {
    json_t *context = json_object_get(t->root, "context");
    json_t *entries = json_object_get(t->root, "benchmarks");
    const bool inherits = suite->selection.filter && sb_rank() == 0;
    bool ok = sb_agree(!inherits || sb_run_inherit(t->path, context, entries, error), error);
    SB_EACH (const sb_benchmark, b, suite->list.items, suite->list.count) {
        if (!ok || !opens_a_contest(b))
            continue;
        sb_benchmark_list list;
        sb_error why_not;
        if (fit_contest(*b, &list, &why_not)) {
            compete(t, &list);
            sb_mark_provenance(entries, json_object_get(context, "provenance"));
            ok = sb_agree(sb_rank() > 0 || sb_json_write(t->path, t->root, error), error);
        } else {
            sb_say("skipping %s: %s\n", b->name, why_not.message);
        }
        free(list.items);
    }
    return ok && (t->contests > 0 ||
                  SB_FAIL(error, "nothing was timed: a filter must match tangent/tensor4/... or spmv/csr/..."));
}

static json_t *describe(const sb_selection *selection, const sb_binding *binding) {
    json_t *petsc = json_sprintf("%d.%d.%d", PETSC_VERSION_MAJOR, PETSC_VERSION_MINOR, PETSC_VERSION_SUBMINOR);
    json_t *context = json_pack("{s:s, s:o, s:s, s:{}}", "dealii_version", sb_dealii_version(), "petsc_version", petsc,
                                "size", sb_size_name(selection->size), "provenance");
    sb_describe_run(context, binding);
    if (selection->dofs_per_core > 0)
        sb_json_set_number(context, "dofs_per_core", selection->dofs_per_core);
    return context;
}

static int peers(int argc, char **argv, const sb_binding *binding, sb_error *error) {
    sb_selection selection = {.degree = -1, .refine = -1};
    tournament t = {.path = "peers.json", .rounds = 9};
    int size = SB_SIZE_NODE;
    const sb_option options[] = {
        {.name = "size",
         .argument = "S",
         .help = "as for strainbench bench",
         .integer = &size,
         .choices = SB_CHOICES("node", "quick", "paper")},
        sb_option_dofs_per_core(&selection.dofs_per_core),
        {.name = "filter",
         .argument = "REGEX",
         .help = "on the names tangent/tensor4/... and spmv/csr/...; the file keeps its other results",
         .text = &selection.filter},
        {.name = "rounds",
         .argument = "N",
         .help = "of interleaved timings (default: 9)",
         .integer = &t.rounds,
         .low = 1,
         .high = 1000},
        {.name = "json", .argument = "FILE", .help = "the results (default: peers.json)", .text = &t.path},
        {0},
    };
    sb_command_line line = {
        .usage = "-peers [OPTIONS]",
        .about = "Times our products beside deal.II's and PETSc's.",
        .example = "make peers",
        .options = options,
    };
    if (!sb_command_line_read(&line, argc, argv, error))
        return line.status;
    selection.size = size;
    t.root = json_pack("{s:o, s:[]}", "context", describe(&selection, binding), "benchmarks");
    sb_suite suite = {0};
    const bool ok =
        (sb_threads() == 1 || SB_FAIL(error, "the peers run on ranks, not threads: set OMP_NUM_THREADS=1")) &&
        sb_agree(sb_rank() > 0 || sb_file_check_writable(t.path, error), error) &&
        sb_suite_init(&suite, &selection, error) && run_contests(&t, &suite, error);
    sb_suite_clear(&suite);
    json_decref(t.root);
    if (ok && t.failures > 0)
        sb_error_set(error, "some results failed their check");
    return !ok ? SB_EXIT_INPUT : t.failures > 0 ? SB_EXIT_VERDICT : SB_EXIT_SUCCESS;
}

int main(int argc, char **argv) {
    sb_huge_pages_for_malloc(argv);
    return sb_command_run(peers, true, argc, argv, 0);
}

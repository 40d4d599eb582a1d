// The paper's table of speedups from MPI and SIMD, from the runs in speedup/.
#include "roofline/report/data.h"

typedef enum { NOT_IN_PAPER = -1, PAPER_SERIAL, PAPER_MPI, PAPER_SIMD, PAPER_MPI_SIMD, PAPER_COLUMNS } paper_column;

enum { PAPER_RANKS = 10 };

// A row of the paper's Tables 3 and 4: one tensor4 product.
typedef struct {
    int dim, degree;
    double dofs;
    double seconds[PAPER_COLUMNS];
    double gflops[PAPER_COLUMNS];
} paper_speedups;

static const paper_speedups rows[] = {
    {.dim = 2,
     .degree = 2,
     .dofs = 2887680,
     .seconds = {0.71685, 0.07427, 0.3939, 0.04142},
     .gflops = {0.8748, 8.573, 1.653, 16.01}},
    {.dim = 2,
     .degree = 4,
     .dofs = 2887680,
     .seconds = {0.47603, 0.0511, 0.25747, 0.02786},
     .gflops = {1.309, 12.39, 2.369, 22.24}},
    {.dim = 2,
     .degree = 6,
     .dofs = 1625088,
     .seconds = {0.24683, 0.02636, 0.13089, 0.01487},
     .gflops = {1.550, 14.81, 2.854, 26.05}},
    {.dim = 3,
     .degree = 2,
     .dofs = 4442880,
     .seconds = {1.82927, 0.19184, 1.24738, 0.13397},
     .gflops = {1.441, 13.76, 2.239, 21.02}},
    {.dim = 3,
     .degree = 4,
     .dofs = 4442880,
     .seconds = {1.14988, 0.1211, 0.74974, 0.08166},
     .gflops = {1.748, 16.62, 2.753, 25.49}},
};

// NULL if the paper has no such row.
static const paper_speedups *paper_speedups_for(int dim, int degree) {
    for (int r = 0; r < SB_LENGTH(rows); r++)
        if (rows[r].dim == dim && rows[r].degree == degree)
            return &rows[r];
    return NULL;
}

static const struct {
    const char *folder, *label;
    paper_column in_paper;
} configurations[] = {
    {.folder = "serial", .label = "serial", .in_paper = PAPER_SERIAL},
    {.folder = "mpi", .label = "MPI", .in_paper = PAPER_MPI},
    {.folder = "openmp", .label = "OpenMP", .in_paper = NOT_IN_PAPER},
    {.folder = "simd", .label = "SIMD", .in_paper = PAPER_SIMD},
    {.folder = "mpi-simd", .label = "MPI+SIMD", .in_paper = PAPER_MPI_SIMD},
    {.folder = "openmp-simd", .label = "OpenMP+SIMD", .in_paper = NOT_IN_PAPER},
    {.folder = "hybrid-simd", .label = "hybrid+SIMD", .in_paper = NOT_IN_PAPER},
};

enum { CONFIGURATIONS = SB_LENGTH(configurations) };

static void write_row(sb_report *report, int dim, int degree, int c, const sb_record *record, const sb_record *serial) {
    sb_document *doc = &report->doc;
    const paper_speedups *paper = paper_speedups_for(dim, degree);
    const int column = configurations[c].in_paper;
    const bool in_paper = paper && column != NOT_IN_PAPER;
    sb_document_cell(doc, "%dD p%d", dim, degree);
    sb_document_cell(doc, "%s", configurations[c].label);
    sb_document_cell(doc, "%s × %s", sb_grouped(sb_record_counter(record, "ranks")).text,
                     sb_grouped(sb_record_counter(record, "threads")).text);
    sb_document_count(doc, sb_record_counter(record, "dofs"));
    sb_document_cell(doc, "%s", sb_duration(record->median).text);
    sb_document_number(doc, sb_record_counter(record, "flops") / record->median / 1e9);
    if (record == serial)
        sb_document_cell(doc, "1");
    else
        sb_report_figure_cell(report, sb_speedup(record, serial));
    sb_document_number(doc, in_paper ? paper->seconds[PAPER_SERIAL] / paper->seconds[column] : NAN);
    sb_document_count(doc, !in_paper ? NAN : column == PAPER_MPI || column == PAPER_MPI_SIMD ? PAPER_RANKS : 1);
    sb_document_number(doc, in_paper ? paper->gflops[column] : NAN);
    sb_document_number(doc, in_paper ? paper->dofs / paper->seconds[column] / 1e6 : NAN);
}

static void tabulate(sb_report *report, sb_results *const runs[CONFIGURATIONS]) {
    sb_document_table(
        &report->doc,
        "One tensor4 product, with measured times and modelled flops. The speedup is in DoFs per second, over the "
        "serial run. A hybrid run "
        "needs four cores. The paper's figures were measured on its hardware: Ivy Bridge Xeon E5-2660 "
        "v2 at 2.2 GHz, with AVX, and flops by LIKWID.",
        "case|run|ranks × threads|DoFs|time|GFlop/s|speedup|the paper's speedup|its cores|its GFlop/s|its MDoF/s");
    for (int dim = 2; dim <= 3; dim++)
        for (int degree = 1; degree <= SB_REPORT_DEGREES; degree++)
            for (int c = 0; c < CONFIGURATIONS; c++) {
                const sb_record *record = sb_find_product(runs[c], "tensor4", dim, degree);
                if (record)
                    write_row(report, dim, degree, c, record, sb_find_product(runs[0], "tensor4", dim, degree));
            }
}

void sb_report_parallel(sb_report *report) {
    sb_document_section(&report->doc, "Speedup from SIMD, MPI and OpenMP");
    sb_results *runs[CONFIGURATIONS];
    bool any = false;
    for (int c = 0; c < CONFIGURATIONS; c++) {
        runs[c] = sb_report_side_run(report, "speedup", configurations[c].folder, true);
        any |= runs[c] != NULL;
    }
    if (any)
        tabulate(report, runs);
    else
        sb_document_text(
            &report->doc,
            "These runs are missing. make bench makes them at the sizes node and paper, or with SPEEDUP=yes.");
    for (int c = 0; c < CONFIGURATIONS; c++)
        sb_results_destroy(runs[c]);
}

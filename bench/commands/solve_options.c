#include "bench/commands/solve_options.h"

// Fills in what the command line gives, and leaves the rest of the settings as they are.
static bool read_over(sb_solve_options *o, int argc, char **argv, sb_error *error) {
    const sb_option_table of_solver = sb_solver_option_table(&o->solver);
    const sb_option options[] = {
        {.name = "json", .argument = "FILE", .help = "write the results", .text = &o->json},
        {.name = "vtu", .argument = "DIR", .help = "write each load step for ParaView", .text = &o->vtu},
        sb_option_plan(&o->plan_ranks, "RANKS", "do not solve: give sizes, memory and halos for that many ranks"),
        {.name = "quiet", .help = "print no progress", .flag = &o->quiet},
        {.group = of_solver.rows},
        {0},
    };
    sb_command_line line = {
        .usage = "solve PROBLEM [OPTIONS]",
        .about = "Solves a problem by load steps and Newton's method. PROBLEM is a problem file, or one of\n"
                 "holes-2d, holes-3d, holes-3d-clamped, cook-2d and squeezed-block.",
        .example = "mpirun -np 2 strainbench solve holes-3d --degree 2 --refine 2 --json holes.json",
        .options = options,
        .n_operands = 1,
        .operands = &o->problem,
    };
    const bool run = sb_command_line_read(&line, argc, argv, error);
    o->status = line.status;
    return run;
}

bool sb_solve_options_read(sb_solve_options *options, int argc, char **argv, sb_error *error) {
    *options = (sb_solve_options){.solver = sb_solver_options_default(SB_SOLVER_GMG)};
    if (!read_over(options, argc, argv, error))
        return false;
    options->solver = sb_solver_options_default(options->solver.settings.solver);
    return read_over(options, argc, argv, error);
}

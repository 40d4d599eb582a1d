#include "solver/space/work.h"

void sb_count_pass(const sb_space *space, sb_pass pass) {
    const double share = 1. / space->team->ranks;
    const sb_tally work = {
        .flops = share * pass.flops,
        .float_flops = pass.precision == SB_FLOAT ? share * pass.flops : 0,
        .bytes = share * (pass.read + 2 * pass.written),
        .stored = share * pass.written,
        .working_set = share * (pass.read + pass.written),
    };
    sb_profile_count(space->profile, work);
}

void sb_count_vectors(const sb_space *space, sb_precision precision, double flops, double read, double written) {
    const double vector = sb_displacement_bytes(space, precision);
    sb_count_pass(space, (sb_pass){.precision = precision,
                                   .flops = flops * space->global_dofs,
                                   .read = read * vector,
                                   .written = written * vector});
}

void sb_count_conversion(const sb_space *space, sb_precision from, sb_precision to) {
    sb_count_pass(space, (sb_pass){.flops = space->global_dofs,
                                   .read = sb_displacement_bytes(space, from),
                                   .written = sb_displacement_bytes(space, to)});
}

double sb_geometry_bytes(const sb_space *space) {
    const int dim = space->dim;
    const int reals = (dim << dim) + (space->cells.jacobians ? space->cell_nodes * dim * dim : 0);
    return space->global_cells * (double)(reals * sizeof(double) + sizeof *space->cells.material);
}

double sb_law_kernel_flops(const sb_space *space, sb_cell_flops *flops) {
    const int regions = space->problem->n_regions;
    double sum = 0;
    for (int r = 0; r < regions; r++)
        sum += flops(sb_material_energy(&space->cells.materials[r], space->dim));
    return space->global_cells * sum / regions;
}

// A norm sums the squares of forces, and a force is about modulus x length^2 x strain. If those squares underflowed or
// overflowed, any displacement would pass for an equilibrium. These limits keep the forces between 1e-130 and 1e130.
#include "solver/problem/units.h"

#include <math.h>

#include "solver/mesh/shape.h"

static const double MODULUS_LIMIT = 1e50, LENGTH_LIMIT = 1e25, STRAIN_LIMIT = 1e30;

static bool check_range(const sb_problem *problem, int line, const char *what, double value, double limit,
                        sb_error *error) {
    if (value >= 1 / limit && value <= limit)
        return true;
    sb_error_set(error, "%s %.3g, outside the range of %g to %g: check the units", what, value, 1 / limit, limit);
    return sb_problem_blame(problem, line, error);
}

static double largest_component(const double vector[3]) {
    return fmax(fabs(vector[0]), fmax(fabs(vector[1]), fabs(vector[2])));
}

static double body_size(const sb_mesh *mesh) {
    const sb_extent extent = mesh->extent;
    double size = 0;
    for (int a = 0; a < mesh->dim; a++)
        size = fmax(size, extent.high[a] - extent.low[a]);
    return size;
}

// The largest strain that any load causes, by its order of magnitude.
typedef struct {
    bool loaded;
    double strain;
    int line;
} largest_load;

static void add_load(largest_load *largest, int line, double load, double load_for_unit_strain) {
    const double strain = fabs(load) / load_for_unit_strain;
    if (load != 0 && strain >= largest->strain)
        *largest = (largest_load){.loaded = true, .strain = strain, .line = line};
}

static bool check_loads(const sb_problem *problem, double modulus, double size, sb_error *error) {
    largest_load largest = {0};
    add_load(&largest, problem->body_force_line, largest_component(problem->body_force), modulus / size);
    SB_EACH (const sb_boundary, boundary, problem->boundaries, problem->n_boundaries) {
        add_load(&largest, boundary->line, largest_component(boundary->displacement), size);
        add_load(&largest, boundary->line, boundary->rotation.degrees, 180 / M_PI);
        add_load(&largest, boundary->line, largest_component(boundary->traction), modulus);
        add_load(&largest, boundary->line, boundary->pressure, modulus);
    }
    return !largest.loaded || check_range(problem, largest.line, "the largest load gives strains near", largest.strain,
                                          STRAIN_LIMIT, error);
}

bool sb_units_check(const sb_problem *problem, sb_error *error) {
    double stiffest = 0;
    SB_EACH (const sb_region, region, problem->regions, problem->n_regions) {
        const double mu = region->material.moduli[SB_MU];
        const double longitudinal = region->material.moduli[SB_LAMBDA] + 2 * mu;
        if (!check_range(problem, region->line, "the shear modulus is", mu, MODULUS_LIMIT, error) ||
            !check_range(problem, region->line, "the modulus lambda + 2 mu is", longitudinal, MODULUS_LIMIT, error))
            return false;
        stiffest = fmax(stiffest, mu);
    }
    const double size = body_size(problem->mesh);
    return check_range(problem, problem->mesh_line, "the body's size is", size, LENGTH_LIMIT, error) &&
           check_loads(problem, stiffest, size, error);
}

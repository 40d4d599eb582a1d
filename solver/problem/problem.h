// A boundary value problem, as a problem file states it. Nothing changes a problem once it has been read and bound.
#pragma once

#include "kernels/laws/material.h"
#include "solver/mesh/grid.h"
#include "solver/mesh/node_memory.h"
#include "solver/mesh/readers/builtin.h"
#include "solver/problem/selection.h"

enum { SB_MAX_BOUNDARIES = 255, SB_MAX_REFINE = 26, SB_MAX_STEPS = 100000 };
enum { SB_MAX_ROTATION = 36000 }; // in degrees

typedef enum { SB_FORMULATION_DISPLACEMENT, SB_FORMULATION_MIXED } sb_formulation;

// A right-handed rotation about the axis through the centre.
typedef struct {
    bool given, has_axis;
    double degrees;
    double axis[3]; // of length 1
    int centre_components;
    double centre[3];
} sb_rotation;

// Sections keep the line that they begin on, for messages. Loads are those at the end of the last step.
typedef struct {
    char *group; // only a label, if there is a selection
    sb_ranges selection;
    int line;
    int displacement_components, traction_components; // how many the file gave; 0 without the key
    bool prescribed[3];
    double displacement[3], traction[3];
    sb_rotation rotation;
    bool has_pressure;
    double pressure; // on the deformed face; positive pushes into the body
    uint8_t *faces;  // from sb_problem_bind, if it is loaded: see sb_boundary_faces
} sb_boundary;

typedef struct {
    char *group; // only a label if there is a selection. Without either, the region has all unclaimed cells.
    sb_ranges selection;
    int line;
    sb_material material;
} sb_region;

typedef struct {
    char *name;
    int line, components;
    double point[3];
} sb_probe;

typedef struct {
    char *source; // the file's path or the shipped name
    char *mesh_file, *mesh_builtin;
    sb_box_mesh box;   // its dim is 0 unless the mesh is the built-in box
    bool corners_only; // geometry = straight
    int copies;        // of a built-in body, end to end
    int mesh_line;
    int degree, refine, steps; // the file's; a solve takes its own from its grid and its settings
    sb_formulation formulation;
    bool names_formulation;
    int n_regions, n_boundaries, n_probes;
    sb_region *regions;
    sb_material *materials; // [region]: copies of the regions' materials, in one array for the kernels
    sb_boundary *boundaries;
    sb_probe *probes;
    int body_force_components, body_force_line;
    double body_force[3];                                         // per undeformed volume
    void (*body_force_field)(const double x[3], double force[3]); // if set, in place of the constant

    // From sb_problem_bind:
    sb_mesh *mesh;
    uint16_t *cell_material; // [coarse cell]
    uint8_t (*held_by)[3];   // [sb_mesh_entity_id][component]: 1 + the boundary that prescribes it, or 0
    sb_node_memory shared;   // if it has data, the arrays of the mesh and these lie within it
} sb_problem;

// Collective, over the team that loaded its mesh.
void sb_problem_destroy(sb_problem *problem);

static inline sb_grid sb_problem_grid_at(const sb_problem *problem, int degree, int refine) {
    return (sb_grid){.mesh = problem->mesh, .refine = refine, .degree = degree};
}

// The grid that the file asks for.
static inline sb_grid sb_problem_grid(const sb_problem *problem) {
    return sb_problem_grid_at(problem, problem->degree, problem->refine);
}

// The narrowest class that has the laws of all regions.
sb_law_class sb_problem_law_class(const sb_problem *problem);

static inline bool sb_problem_can_be_lengthened(const sb_problem *problem) {
    return problem->mesh_builtin && sb_mesh_builtin_has_copies(problem->mesh_builtin);
}

bool sb_problem_has_face_load(const sb_problem *problem);

// The largest angle by which any boundary turns at full load, in degrees.
double sb_problem_largest_rotation(const sb_problem *problem);

static inline bool sb_boundary_is_loaded(const sb_boundary *boundary) {
    return boundary->traction_components > 0 || boundary->has_pressure;
}

// The bit 2 * axis + side for each face of a coarse cell that bears the boundary's traction and pressure. A face
// between two cells counts in one of them, and never has a pressure.
static inline unsigned sb_boundary_faces(const sb_boundary *boundary, sb_index coarse) {
    return boundary->faces ? boundary->faces[coarse] : 0;
}

// How the boundary moves the undeformed point x: along the arc of load * rotation, and by load * displacement. Only
// the components that it prescribes count.
void sb_boundary_displacement(const sb_boundary *boundary, double load, const double x[3], double u[3]);

// Puts the file and that line before the error's message, and returns false.
bool sb_problem_blame(const sb_problem *problem, int line, sb_error *error);

// Checks that a vector that the file gave, if it did, has a component for each of the mesh's dimensions.
bool sb_problem_check_components(const sb_problem *problem, const char *key, int given, sb_error *error);

// Sets the error for a probe outside the body, and returns false.
bool sb_probe_refuse(const sb_problem *problem, const sb_probe *probe, sb_error *error);

static inline void sb_cross(const double a[3], const double b[3], double out[3]) {
    out[0] = a[1] * b[2] - a[2] * b[1];
    out[1] = a[2] * b[0] - a[0] * b[2];
    out[2] = a[0] * b[1] - a[1] * b[0];
}

// What the fuzzers of the mesh readers share. A mesh that is accepted goes on to meet a problem.
#pragma once

#include <string.h>

#include "base/memory.h"
#include "solver/mesh/readers/read.h"
#include "solver/problem/bind.h"
#include "solver/problem/file.h"

static inline void fuzz_mesh_file(const char *path, const char *boundary, const uint8_t *data, size_t size) {
    char *text = memcpy(sb_alloc(size + 1, 1), data, size);
    sb_error error;
    sb_mesh *mesh =
        sb_mesh_parse(&(sb_mesh_source){.path = path, .data = text, .size = size, .self_contained = true}, &error);
    free(text);
    if (!mesh)
        return;
    const char *third = mesh->dim == 3 ? ", 0" : "";
    text = sb_format("[mesh]\nfile = m\n[material]\nshear_modulus = 1\npoisson_ratio = 0\n"
                     "[boundary %s]\ndisplacement = 0, 0%s\npressure = 1\n[probe]\npoint = 0.5, 0.5%s\n",
                     boundary, third, third);
    sb_problem *problem = sb_problem_parse("problem", text, &error);
    sb_problem_bind(problem, mesh, &error);
    sb_problem_destroy(problem);
    free(text);
}

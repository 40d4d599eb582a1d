#include "solver/problem/material.h"

#include <math.h>
#include <string.h>

#include "base/memory.h"
#include "base/text.h"
#include "solver/problem/formulas/energy.h"
#include "solver/problem/formulas/formula.h"
#include "solver/problem/formulas/rest_state.h"
#include "solver/problem/formulas/volume_split.h"

// Puts "source:line:column: " before the error, and yields false.
static bool place_error(sb_error *error, const char *source, int line, int column) {
    sb_error_prefix(error, "%s:%d:%d", source, line, column);
    return false;
}

// The formula's first symbols become the invariants. On an error, *column is where it lies.
static bool compile(const sb_formula *formula, int dim, sb_material *material, int *column, sb_error *error) {
    sb_graph graph;
    sb_graph_init(&graph);
    for (int a = 0; a < SB_INVARIANTS; a++)
        formula->symbols[a] = (sb_symbol){.name = sb_invariant_names[a], .value = sb_invariant_term(&graph, a, dim)};
    sb_term psi;
    *column = formula->column;
    bool ok = sb_formula_parse(formula, &graph, &psi, column, error);
    if (ok) {
        sb_energy *energy = sb_energy_compile(&graph, psi);
        material->energies[dim - 2] = energy;
        ok = (energy && sb_volume_split(&graph, psi, dim, energy)) ||
             SB_FAIL(error, "the formula is too large: its derivatives may take %d operations, and %d values at a time",
                     SB_MAX_NODES, SB_MAX_REGISTERS);
    }
    sb_graph_clear(&graph);
    return ok;
}

static sb_symbol constant(const char *name, double value) {
    return (sb_symbol){.name = name, .value = sb_term_constant(value)};
}

// Fails only on moduli that are beyond the range of double.
static bool compile_built_in(sb_material *material, sb_error *error) {
    const sb_law_info *law = sb_law_describe(material->law);
    const double *moduli = material->moduli;
    for (int dim = 2; dim <= 3; dim++) {
        sb_symbol symbols[SB_INVARIANTS + 4 + SB_MAX_OWN_MODULI];
        int n = SB_INVARIANTS;
        symbols[n++] = constant("mu", moduli[SB_MU]);
        symbols[n++] = constant("lambda", moduli[SB_LAMBDA]);
        symbols[n++] = constant("kappa", moduli[SB_LAMBDA] + 2 * moduli[SB_MU] / 3);
        symbols[n++] = constant("d", dim);
        for (int m = 0; m < SB_MAX_OWN_MODULI && law->keys[m]; m++)
            symbols[n++] = constant(law->keys[m], moduli[SB_OWN_MODULI + m]);
        const sb_formula formula = {.text = law->energy, .column = 1, .n_symbols = n, .symbols = symbols};
        int column;
        if (!compile(&formula, dim, material, &column, error)) {
            sb_error_prefix(error, "%s cannot take these moduli; in column %d of %s", law->name, column, law->energy);
            return false;
        }
    }
    return true;
}

void sb_material_compile(sb_material *material) {
    sb_error error;
    sb_material_clear(material);
    if (!compile_built_in(material, &error))
        sb_abort("%s", error.message);
}

void sb_material_clear(sb_material *material) {
    for (int e = 0; e < SB_LENGTH(material->energies); e++) {
        sb_energy_destroy(material->energies[e]);
        material->energies[e] = NULL;
    }
}

static bool read_law(const sb_keys *keys, sb_law *law) {
    const sb_ini_entry *model = sb_keys_find(keys, "model");
    char list[300] = "";
    for (*law = 0; *law < SB_LAW_COUNT; (*law)++) {
        if (!model || strcasecmp(model->value, sb_law_describe(*law)->name) == 0)
            return true;
        sb_list_append(list, sizeof list, sb_law_describe(*law)->name);
    }
    return SB_KEYS_FAIL(keys, model->line, "unknown model '%s'; there are: %s", model->value, list);
}

static bool read_moduli(const sb_keys *keys, const sb_law_info *law, double moduli[SB_MODULI]) {
    const int line = keys->section->line;
    double mu = NAN;
    double young = NAN;
    double nu = NAN;
    double *own = moduli + SB_OWN_MODULI;
    bool ok = sb_keys_number(keys, "shear_modulus", &mu) && sb_keys_number(keys, "youngs_modulus", &young) &&
              sb_keys_number(keys, "poisson_ratio", &nu);
    for (int m = 0; ok && m < SB_MAX_OWN_MODULI && law->keys[m]; m++) {
        own[m] = NAN;
        ok = sb_keys_number(keys, law->keys[m], &own[m]);
    }
    if (!ok)
        return false;
    if (isnan(nu))
        return SB_KEYS_FAIL(keys, line, "the material needs a poisson_ratio");
    if (nu <= -1 || nu >= 0.5)
        return SB_KEYS_FAIL(keys, sb_keys_find(keys, "poisson_ratio")->line,
                            "poisson_ratio = %g must be above -1 and below 0.5", nu);
    if (!isnan(mu) && !isnan(young))
        return SB_KEYS_FAIL(keys, line, "give shear_modulus or youngs_modulus, not both");
    if (mu <= 0 || young <= 0)
        return SB_KEYS_FAIL(keys, sb_keys_find(keys, mu <= 0 ? "shear_modulus" : "youngs_modulus")->line,
                            "the modulus must be positive");
    mu = isnan(young) ? mu : young / (2 * (1 + nu));
    const char *complaint = law->complete ? law->complete(nu, &mu, own) : NULL;
    if (complaint || isnan(mu))
        return SB_KEYS_FAIL(keys, line, "%s",
                            complaint ? complaint : "the material needs a shear_modulus or a youngs_modulus");
    for (int m = 0; m < SB_MAX_OWN_MODULI; m++)
        if (isnan(own[m]))
            return SB_KEYS_FAIL(keys, line, "%s needs %s", law->name, law->keys[m]);
    moduli[SB_MU] = mu;
    moduli[SB_LAMBDA] = 2 * mu * nu / (1 - 2 * nu);
    return true;
}

static bool read_built_in(const sb_keys *keys, sb_material *material) {
    if (!read_law(keys, &material->law))
        return false;
    const sb_law_info *law = sb_law_describe(material->law);
    const char *known[6 + SB_MAX_OWN_MODULI] = {"model", "energy", "shear_modulus", "youngs_modulus", "poisson_ratio"};
    memcpy(known + 5, law->keys, sizeof law->keys);
    if (!sb_keys_check(keys, known) || !read_moduli(keys, law, material->moduli))
        return false;
    sb_error error;
    return compile_built_in(material, &error) || SB_KEYS_FAIL(keys, keys->section->line, "%s", error.message);
}

static const char *const fibre_keys[SB_FIBRES] = {"fibre_1", "fibre_2"};

static bool read_fibre(const sb_keys *keys, const char *key, sb_fibre *fibre) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    double *a = fibre->direction;
    if (!entry)
        return true;
    if (!sb_keys_vector(keys, key, a, NULL, &fibre->components))
        return false;
    const double length = hypot(hypot(a[0], a[1]), a[2]);
    if (length == 0 || isinf(length))
        return SB_KEYS_FAIL(keys, entry->line, "%s = %s has no direction", key, entry->value);
    for (int i = 0; i < 3; i++)
        a[i] /= length;
    fibre->line = entry->line;
    return true;
}

static bool is_among(const char *key, const char *const *names, int n) {
    for (int i = 0; i < n; i++)
        if (strcasecmp(key, names[i]) == 0)
            return true;
    return false;
}

// Every key but the formula and its fibres is a constant.
static bool read_constants(const sb_keys *keys, sb_formula *formula) {
    SB_EACH (const sb_ini_entry, entry, keys->section->entries, keys->section->n_entries) {
        const char *key = entry->key;
        double value = 0;
        if (strcasecmp(key, "energy") == 0 || is_among(key, fibre_keys, SB_FIBRES))
            continue;
        if (strcasecmp(key, "model") == 0)
            return SB_KEYS_FAIL(keys, entry->line, "give a model or an energy, not both");
        if (strncasecmp(key, "fiber_", 6) == 0 || strncasecmp(key, "fibre_", 6) == 0)
            return SB_KEYS_FAIL(keys, entry->line, "unknown key '%s': the fibres are fibre_1 and fibre_2", key);
        if (!sb_formula_takes_name(key) || is_among(key, sb_invariant_names, SB_INVARIANTS))
            return SB_KEYS_FAIL(keys, entry->line,
                                "'%s' cannot name a constant: use a letter and then letters, digits or _, and not the "
                                "name of an invariant or a function",
                                key);
        if (!sb_keys_number(keys, key, &value))
            return false;
        formula->symbols[formula->n_symbols++] = constant(key, value);
    }
    return true;
}

static bool refuse_unused(const sb_keys *keys, const char *key, const char *name) {
    const sb_ini_entry *entry = sb_keys_find(keys, key);
    sb_error_set(keys->error, "%s is unused: the energy has no %s", key, name);
    return place_error(keys->error, keys->source, entry->line, entry->column);
}

static bool check_names(const sb_keys *keys, const sb_formula *formula, const sb_material *material) {
    for (int f = 0; f < SB_FIBRES; f++) {
        const sb_symbol *invariant = &formula->symbols[SB_I4 + f];
        const bool given = material->fibres[f].components > 0;
        if (given && !invariant->column)
            return refuse_unused(keys, fibre_keys[f], invariant->name);
        if (!given && invariant->column) {
            sb_error_set(keys->error, "%s needs a direction, as in %s = 1, 0, 0", invariant->name, fibre_keys[f]);
            return place_error(keys->error, keys->source, material->line, invariant->column);
        }
    }
    for (const sb_symbol *s = formula->symbols + SB_INVARIANTS; s < formula->symbols + formula->n_symbols; s++)
        if (!s->column)
            return refuse_unused(keys, s->name, "such name");
    return true;
}

static bool read_formula(const sb_keys *keys, const sb_ini_entry *energy, sb_material *material) {
    material->law = SB_LAW_FORMULA;
    material->line = energy->line;
    material->column = energy->column;
    sb_formula formula = {
        .text = energy->value,
        .column = energy->column,
        .n_symbols = SB_INVARIANTS,
        .symbols = sb_alloc(SB_INVARIANTS + keys->section->n_entries, sizeof(sb_symbol)),
    };
    bool ok = sb_keys_check(keys, NULL) && read_constants(keys, &formula);
    for (int f = 0; ok && f < SB_FIBRES; f++)
        ok = read_fibre(keys, fibre_keys[f], &material->fibres[f]);
    for (int dim = 2; ok && dim <= 3; dim++) {
        int column;
        ok = compile(&formula, dim, material, &column, keys->error) ||
             place_error(keys->error, keys->source, energy->line, column);
    }
    ok = ok && check_names(keys, &formula, material);
    free(formula.symbols);
    return ok;
}

bool sb_material_read(const sb_keys *keys, sb_material *material) {
    const sb_ini_entry *energy = sb_keys_find(keys, "energy");
    return energy ? read_formula(keys, energy, material) : read_built_in(keys, material);
}

// In plane strain a fibre may leave the plane, so there it may have three components too.
bool sb_material_bind(sb_material *material, int dim, const char *source, sb_error *error) {
    if (material->law != SB_LAW_FORMULA)
        return true;
    for (int f = 0; f < SB_FIBRES; f++) {
        const sb_fibre *fibre = &material->fibres[f];
        if (fibre->components > 0 && fibre->components < dim)
            return SB_FAIL(error, "%s:%d: %s has %d of the %d components that this mesh needs", source, fibre->line,
                           fibre_keys[f], fibre->components, dim);
    }
    return sb_rest_state_check(material, dim, &material->moduli[SB_MU], &material->moduli[SB_LAMBDA], error) ||
           place_error(error, source, material->line, material->column);
}

#include "solver/mesh/readers/foreign.h"

#include <string.h>

#include "base/memory.h"
#include "base/text.h"

typedef struct {
    const char *name;
    const char *beginnings[3]; // after any white space
    const char *extensions[5];
    const char *meshio; // its name there, or NULL if Gmsh is to convert it
} format;

// An extension decides before a beginning, because several formats are kept in HDF5 or XML.
static const format formats[] = {
    {.name = "an Exodus",
     .beginnings = {"CDF\x01", "CDF\x02", "CDF\x05"},
     .extensions = {".e", ".exo", ".ex2", ".g", ".gen"},
     .meshio = "exodus"},
    {.name = "a MED", .extensions = {".med", ".mmed", ".rmed"}, .meshio = "med"},
    {.name = "an Exodus or other HDF5", .beginnings = {"\x89HDF"}, .meshio = "exodus"},
    {.name = "a VTK", .beginnings = {"# vtk DataFile"}, .extensions = {".vtk"}, .meshio = "vtk"},
    {.name = "a VTK XML", .beginnings = {"<VTKFile"}, .extensions = {".vtu"}, .meshio = "vtu"},
    {.name = "a Gmsh version 1", .beginnings = {"$NOD\n", "$NOD\r", "$NOD "}},
    {.name = "an I-DEAS universal", .extensions = {".unv"}},
    {.name = "a Nastran", .extensions = {".bdf", ".nas"}},
    {.name = "a Medit", .beginnings = {"MeshVersionFormatted"}},
};

static const char *extension_of(const char *path) {
    const char *dot = strrchr(path, '.');
    return dot && !strchr(dot, '/') ? dot : path + strlen(path);
}

static const format *find_format(const sb_mesh_source *source) {
    const char *beginning = source->data + strspn(source->data, " \t\r\n");
    if (sb_starts_with(beginning, "$MeshFormat") || *beginning == '*') // ours, whatever it is called
        return NULL;
    for (int f = 0; f < SB_LENGTH(formats); f++)
        for (int e = 0; e < SB_LENGTH(formats[f].extensions) && formats[f].extensions[e]; e++)
            if (strcasecmp(extension_of(source->path), formats[f].extensions[e]) == 0)
                return &formats[f];
    if (sb_starts_with(beginning, "<?xml") && strchr(beginning + 1, '<'))
        beginning = strchr(beginning + 1, '<');
    for (int f = 0; f < SB_LENGTH(formats); f++)
        for (int b = 0; b < SB_LENGTH(formats[f].beginnings) && formats[f].beginnings[b]; b++)
            if (sb_starts_with(beginning, formats[f].beginnings[b]))
                return &formats[f];
    return NULL;
}

// The path as one word of a shell, with `ending` in place of its extension if that is given. The caller frees it.
static char *shell_word(const char *path, const char *ending) {
    const int kept = (int)(ending ? extension_of(path) - path : (ptrdiff_t)strlen(path));
    char *plain = sb_format("%s%.*s%s", *path == '-' ? "./" : "", kept, path, ending ? ending : "");
    if (!plain[strspn(plain, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789+,-./_")])
        return plain;
    char *word = sb_alloc(4 * strlen(plain) + 3, 1);
    char *out = stpcpy(word, "'");
    for (const char *c = plain; *c; c++)
        out = stpcpy(out, *c == '\'' ? "'\\''" : (char[]){*c, '\0'});
    *out = '\'';
    free(plain);
    return word;
}

char *sb_gmsh_conversion(const char *path) {
    char *from = shell_word(path, NULL);
    char *to = shell_word(path, "-converted.msh");
    char *command = sb_format("gmsh %s -save -format msh41 -o %s", from, to);
    free(from);
    free(to);
    return command;
}

// Of the formats that meshio writes and we read, Abaqus's keeps the most sets.
static char *meshio_conversion(const char *path, const char *name) {
    char *from = shell_word(path, NULL);
    char *to = shell_word(path, "-converted.inp");
    char *command = sb_format("meshio convert -i %s %s %s", name, from, to);
    free(from);
    free(to);
    return command;
}

bool sb_foreign_recognise(const sb_mesh_source *source) {
    return find_format(source);
}

bool sb_foreign_refuse(const sb_mesh_source *source, sb_mesh *mesh, sb_error *error) {
    (void)mesh;
    const format *found = find_format(source);
    char *command = found->meshio ? meshio_conversion(source->path, found->meshio) : sb_gmsh_conversion(source->path);
    sb_error_set(error, "%s is %s file, which is not supported; convert it with: %s", source->path, found->name,
                 command);
    free(command);
    return false;
}

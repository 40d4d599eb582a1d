#include "solver/mesh/readers/abaqus_keywords.h"

#include <ctype.h>
#include <string.h>

enum { MAX_PARAMETERS = 7 };

// The parameters are those that the reader obeys, and those that cannot change the mesh, such as UNSORTED.
static const struct {
    const char *name;
    const char *parameters[MAX_PARAMETERS];
} keywords[SB_INP_KEY_OTHER] = {
    [SB_INP_KEY_NODE] = {.name = "NODE", .parameters = {"INPUT", "NSET", "SYSTEM"}},
    [SB_INP_KEY_ELEMENT] = {.name = "ELEMENT", .parameters = {"ELSET", "INPUT", "TYPE"}},
    [SB_INP_KEY_NSET] = {.name = "NSET",
                         .parameters = {"ELSET", "GENERATE", "INSTANCE", "INTERNAL", "NSET", "UNSORTED"}},
    [SB_INP_KEY_ELSET] = {.name = "ELSET", .parameters = {"ELSET", "GENERATE", "INSTANCE", "INTERNAL", "UNSORTED"}},
    [SB_INP_KEY_SURFACE] = {.name = "SURFACE",
                            .parameters = {"COMBINE", "CROP", "INSTANCE", "INTERNAL", "NAME", "TRIM", "TYPE"}},
    [SB_INP_KEY_PART] = {.name = "PART", .parameters = {"NAME"}},
    [SB_INP_KEY_END_PART] = {.name = "END PART"},
    [SB_INP_KEY_INSTANCE] = {.name = "INSTANCE", .parameters = {"NAME", "PART"}},
    [SB_INP_KEY_END_INSTANCE] = {.name = "END INSTANCE"},
    [SB_INP_KEY_ASSEMBLY] = {.name = "ASSEMBLY", .parameters = {"NAME"}},
    [SB_INP_KEY_END_ASSEMBLY] = {.name = "END ASSEMBLY"},
    [SB_INP_KEY_HEADING] = {.name = "HEADING"},
    [SB_INP_KEY_INCLUDE] = {.name = "INCLUDE", .parameters = {"INPUT"}},
    [SB_INP_KEY_SYSTEM] = {.name = "SYSTEM"},
    [SB_INP_KEY_NGEN] = {.name = "NGEN"},
    [SB_INP_KEY_NFILL] = {.name = "NFILL"},
    [SB_INP_KEY_NCOPY] = {.name = "NCOPY"},
    [SB_INP_KEY_NMAP] = {.name = "NMAP"},
    [SB_INP_KEY_ELGEN] = {.name = "ELGEN"},
    [SB_INP_KEY_ELCOPY] = {.name = "ELCOPY"},
};

static bool is_at_end(const char *word) {
    return !*word || *word == '=';
}

// Whether `name` begins with `word`.
static bool begins_with(const char *name, const char *word) {
    for (;; word++, name++) {
        word += strspn(word, " \t");
        name += strspn(name, " \t");
        if (is_at_end(word))
            return true;
        if (toupper((unsigned char)*word) != toupper((unsigned char)*name))
            return false;
    }
}

bool sb_inp_same(const char *a, const char *b) {
    return begins_with(a, b) && begins_with(b, a);
}

bool sb_inp_abbreviates(const char *word, const char *name) {
    return !is_at_end(word + strspn(word, " \t")) && begins_with(name, word);
}

// No name is the beginning of another, so a name in full never has a rival.
static void try_name(sb_inp_match *match, const char *word, int index, const char *name) {
    if (!name || !sb_inp_abbreviates(word, name))
        return;
    if (match->name)
        match->rival = name;
    else
        *match = (sb_inp_match){.index = index, .name = name};
}

sb_inp_match sb_inp_match_keyword(const char *word) {
    sb_inp_match match = {.index = SB_INP_KEY_OTHER};
    if (sb_inp_same(word, "END")) // some programs close their files with it
        return match;
    for (int k = 0; k < SB_INP_KEY_OTHER; k++)
        try_name(&match, word, k, keywords[k].name);
    return match;
}

sb_inp_match sb_inp_match_parameter(sb_inp_keyword keyword, const char *word) {
    sb_inp_match match = {.index = -1};
    for (int p = 0; keyword != SB_INP_KEY_OTHER && p < MAX_PARAMETERS; p++)
        try_name(&match, word, p, keywords[keyword].parameters[p]);
    return match;
}

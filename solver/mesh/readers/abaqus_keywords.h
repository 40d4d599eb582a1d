// The keywords of an Abaqus file that bear on its mesh, and their parameters. A file may shorten each to any beginning
// that tells it from the others. Letter case and spaces do not count.
#pragma once

#include <stdbool.h>

typedef enum {
    SB_INP_KEY_NODE,
    SB_INP_KEY_ELEMENT,
    SB_INP_KEY_NSET,
    SB_INP_KEY_ELSET,
    SB_INP_KEY_SURFACE,
    SB_INP_KEY_PART,
    SB_INP_KEY_END_PART,
    SB_INP_KEY_INSTANCE,
    SB_INP_KEY_END_INSTANCE,
    SB_INP_KEY_ASSEMBLY,
    SB_INP_KEY_END_ASSEMBLY,
    SB_INP_KEY_HEADING,
    SB_INP_KEY_INCLUDE,
    SB_INP_KEY_SYSTEM,
    SB_INP_KEY_NGEN,
    SB_INP_KEY_NFILL,
    SB_INP_KEY_NCOPY,
    SB_INP_KEY_NMAP,
    SB_INP_KEY_ELGEN,
    SB_INP_KEY_ELCOPY,
    SB_INP_KEY_OTHER,
} sb_inp_keyword;

// What a word stands for.
typedef struct {
    int index;         // among the keywords, or among a keyword's parameters
    const char *name;  // in full, or NULL if the word is unknown
    const char *rival; // another name that the word fits as well, or NULL
} sb_inp_match;

// In all of these, a word ends at an equals sign.
sb_inp_match sb_inp_match_keyword(const char *word);
sb_inp_match sb_inp_match_parameter(sb_inp_keyword keyword, const char *word);

// Whether the word is the name, or a beginning of it that is not empty.
bool sb_inp_abbreviates(const char *word, const char *name);

bool sb_inp_same(const char *a, const char *b);

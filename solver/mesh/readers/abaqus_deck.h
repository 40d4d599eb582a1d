// What an Abaqus input file says about its mesh, before any number or name is looked up: elements may come before
// their nodes, and a part is only placed by its instances.
#pragma once

#include "solver/mesh/readers/abaqus_elements.h"
#include "solver/mesh/readers/abaqus_lines.h"

enum { SB_INP_MAX_INSTANCES = 1000000 };

typedef struct {
    sb_count number;
    double x[3];
    sb_inp_place place;
} sb_inp_node;

typedef struct {
    sb_count number;
    int type;       // into sb_inp_deck.types
    sb_range nodes; // into sb_inp_scope.element_nodes
    sb_inp_place place;
} sb_inp_element;

// Members of a set: those of another set, or the numbers from first to last.
typedef struct {
    char *name; // of the other set, or "instance.number"; or NULL
    sb_count first, last, step;
    bool generated; // so that some of the numbers need not exist
    char face[6];   // in a surface; may be empty
    sb_inp_place place;
} sb_inp_entry;

typedef enum {
    SB_INP_NODE_SET,
    SB_INP_NODES_OF_ELEMENTS,
    SB_INP_ELEMENT_SET,
    SB_INP_NODE_SURFACE,
    SB_INP_SURFACE
} sb_inp_set_kind;

// One keyword's additions to a set.
typedef struct {
    sb_inp_set_kind kind;
    char *name;
    char *instance; // that the members are in, or NULL
    bool internal;
    sb_range entries;
    sb_inp_place place;
} sb_inp_set_block;

// The model, a part or an instance, each of which has its own numbers and names.
typedef struct {
    char *name;
    char *part; // of an instance; NULL for the model and for a part
    sb_inp_place place;
    double shift[3], axis[2][3], degrees; // an instance is shifted, then turned about the line through two points
    sb_index n_nodes, n_elements, n_element_nodes, n_blocks, n_entries;
    sb_inp_node *nodes;
    sb_inp_element *elements;
    sb_count *element_nodes;
    sb_inp_set_block *blocks;
    sb_inp_entry *entries;
} sb_inp_scope;

typedef struct {
    int n_scopes, n_types, n_skipped;
    sb_inp_scope *scopes; // the model first
    sb_inp_type *types;
    char **skipped; // keywords, each once
} sb_inp_deck;

// Reads all lines. Clear the deck whether or not they have failed.
void sb_inp_deck_read(sb_inp_lines *lines, sb_inp_deck *deck);
void sb_inp_deck_clear(sb_inp_deck *deck);

// A plane cuts a piece of the body in two, and the s unknowns at the plane are eliminated after both halves. They are
// then coupled with each other and with the b unknowns of earlier cuts that border the piece. That takes
// s (s + 1) / 2 + s b entries, and s^3 / 3 + s^2 b + s b^2 flops.
#include "solver/linear/background/fill.h"

#include <math.h>

#include "base/memory.h"

// Pieces with less than this share of the points follow only one of their halves, which then stands for both.
static const double SAMPLED_SHARE = 1. / 16;

typedef struct {
    const sb_fill_point *points;
    sb_index count;
    double unknowns;
    sb_fill sum;
} dissection;

// Indices of points: those within, and then those of the border.
typedef struct {
    sb_index *members;
    sb_index inner, all;
    double copies; // how many pieces it stands for
    int depth;
} piece;

typedef struct {
    int axis;
    double at;
} plane;

// Through the centre, and across the axis along which the piece has the most layers.
static plane choose_cut(const dissection *d, const piece *p) {
    plane cut = {0};
    double most_layers = -1;
    for (int a = 0; a < 3; a++) {
        double sum = 0, squares = 0, reach = 0;
        const double origin = d->points[p->members[0]].x[a];
        for (sb_index i = 0; i < p->inner; i++) {
            const sb_fill_point *point = &d->points[p->members[i]];
            sum += point->x[a] - origin;
            squares += (point->x[a] - origin) * (point->x[a] - origin);
            reach += point->reach[a];
        }
        const double layers = reach > 0 ? sqrt(fmax(p->inner * squares - sum * sum, 0)) / reach : 0;
        if (layers > most_layers) {
            most_layers = layers;
            cut = (plane){.axis = a, .at = origin + sum / p->inner};
        }
    }
    return cut;
}

// -1 below the cut, 1 above it, and 0 within the separator.
static int side_of(const sb_fill_point *point, plane cut) {
    const double layers = (point->x[cut.axis] - cut.at) / point->reach[cut.axis];
    return (layers >= 0.5) - (layers < -0.5);
}

static piece take_half(const dissection *d, const piece *whole, plane cut, int side) {
    piece half = {
        .members = sb_alloc(whole->all, sizeof(sb_index)), .copies = whole->copies, .depth = whole->depth + 1};
    for (sb_index i = 0; i < whole->inner; i++)
        if (side_of(&d->points[whole->members[i]], cut) == side)
            half.members[half.inner++] = whole->members[i];
    half.all = half.inner;
    for (sb_index i = 0; i < whole->all; i++) {
        const int own_side = side_of(&d->points[whole->members[i]], cut);
        if (own_side == 0 || (own_side == side && i >= whole->inner))
            half.members[half.all++] = whole->members[i];
    }
    return half;
}

// Frees the piece.
static void dissect(dissection *d, piece p) {
    if (p.inner == 0) {
        free(p.members);
        return;
    }
    const plane cut = choose_cut(d, &p);
    piece halves[2] = {take_half(d, &p, cut, -1), take_half(d, &p, cut, 1)};
    free(p.members);
    if (halves[0].inner == p.inner || halves[1].inner == p.inner) // no cut is left that round-off can resolve
        halves[0].inner = halves[1].inner = 0;
    const sb_index left = halves[0].inner + halves[1].inner;
    const double s = d->unknowns * (p.inner - left);
    const double b = d->unknowns * (p.all - p.inner);
    d->sum.entries += p.copies * (s * (s + 1) / 2 + s * b);
    d->sum.flops += p.copies * (s * s * s / 3 + s * s * b + s * b * b);
    if (p.inner < SAMPLED_SHARE * d->count && halves[0].inner > 0 && halves[1].inner > 0) {
        const int followed = p.depth % 2;
        halves[followed].copies *= (double)left / halves[followed].inner;
        halves[1 - followed].inner = 0;
    }
    dissect(d, halves[0]);
    dissect(d, halves[1]);
}

sb_fill sb_fill_estimate(const sb_fill_point *points, sb_index count, double unknowns) {
    dissection d = {.points = points, .count = count, .unknowns = unknowns};
    const piece whole = {.members = sb_alloc(count, sizeof(sb_index)), .inner = count, .all = count, .copies = 1};
    for (sb_index i = 0; i < count; i++)
        whole.members[i] = i;
    dissect(&d, whole);
    return d.sum;
}

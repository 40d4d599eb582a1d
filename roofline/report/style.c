// Okabe and Ito's colours and two of Tol's, which stay apart under colour blindness. Markers tell the series apart in
// grey as well.
#include <string.h>

#include "roofline/report/plot.h"

#define BLACK "#000000"
#define ORANGE "#e69f00"
#define SKY "#56b4e9"
#define GREEN "#009e73"
#define YELLOW "#f0e442"
#define BLUE "#0072b2"
#define VERMILION "#d55e00"
#define PURPLE "#cc79a7"
#define INDIGO "#332288"
#define OLIVE "#999933"
#define GREY "#777777"

enum {
    PLUS = 1,
    CROSS = 2,
    STAR = 3,
    HOLLOW_SQUARE = 4,
    SQUARE = 5,
    HOLLOW_CIRCLE = 6,
    CIRCLE = 7,
    UP = 9,
    DOWN = 11,
    DIAMOND = 13,
    PENTAGON = 15
};

static const struct {
    const char *name;
    sb_style style;
} styles[] = {
    {.name = "csr", .style = {.colour = BLACK, .marker = CROSS, .dash = 1}},
    {.name = "scalar", .style = {.colour = ORANGE, .marker = UP, .dash = 1}},
    {.name = "tensor2", .style = {.colour = SKY, .marker = SQUARE, .dash = 1}},
    {.name = "tensor4", .style = {.colour = BLUE, .marker = CIRCLE, .dash = 1}},
    {.name = "tensor4-ns", .style = {.colour = PURPLE, .marker = DIAMOND, .dash = 1}},
    {.name = "jacobian", .style = {.colour = GREEN, .marker = PENTAGON, .dash = 1}},
    {.name = "recompute", .style = {.colour = VERMILION, .marker = DOWN, .dash = 1}},
    {.name = "invariant", .style = {.colour = INDIGO, .marker = STAR, .dash = 1}},
    {.name = "coefficients", .style = {.colour = OLIVE, .marker = PLUS, .dash = 1}},
    {.name = "cellwise", .style = {.colour = GREY, .marker = HOLLOW_CIRCLE, .dash = 2}},
    {.name = "dealii-tensor2", .style = {.colour = SKY, .marker = HOLLOW_SQUARE, .dash = 2}},
    {.name = "dealii-tensor4", .style = {.colour = BLUE, .marker = HOLLOW_CIRCLE, .dash = 2}},
    {.name = "petsc-aij", .style = {.colour = GREY, .marker = PLUS, .dash = 2}},
    {.name = "petsc-baij", .style = {.colour = GREY, .marker = STAR, .dash = 3}},

    {.name = "read_write", .style = {.colour = ORANGE, .marker = PLUS, .dash = 1}},
    {.name = "sum_factorization", .style = {.colour = GREEN, .marker = STAR, .dash = 1}},
    {.name = "quadrature", .style = {.colour = PURPLE, .marker = CROSS, .dash = 1}},

    {.name = "arithmetic", .style = {.colour = BLUE, .dash = 1}},
    {.name = "other instructions", .style = {.colour = SKY, .dash = 1}},
    {.name = "memory", .style = {.colour = ORANGE, .dash = 1}},

    {.name = "gmg", .style = {.colour = BLUE, .marker = CIRCLE, .dash = 1}},
    {.name = "gmg-paper", .style = {.colour = SKY, .marker = SQUARE, .dash = 1}},
    {.name = "pmg-amg", .style = {.colour = GREEN, .marker = PENTAGON, .dash = 1}},
    {.name = "amg-ml", .style = {.colour = VERMILION, .marker = DOWN, .dash = 1}},
    {.name = "amg-gamg", .style = {.colour = ORANGE, .marker = UP, .dash = 1}},
    {.name = "amg-hypre", .style = {.colour = PURPLE, .marker = DIAMOND, .dash = 1}},

    {.name = "setup", .style = {.colour = GREY, .dash = 1}},
    {.name = "residual", .style = {.colour = ORANGE, .dash = 1}},
    {.name = "tangent", .style = {.colour = SKY, .dash = 1}},
    {.name = "smoothing", .style = {.colour = BLUE, .dash = 1}},
    {.name = "transfer", .style = {.colour = GREEN, .dash = 1}},
    {.name = "coarse_solve", .style = {.colour = VERMILION, .dash = 1}},
    {.name = "halo", .style = {.colour = YELLOW, .dash = 1}},
    {.name = "dot_products", .style = {.colour = PURPLE, .dash = 1}},
};

sb_style sb_style_of(const char *name) {
    for (int s = 0; s < SB_LENGTH(styles); s++)
        if (strcmp(name, styles[s].name) == 0)
            return styles[s].style;
    return (sb_style){.colour = GREY, .marker = STAR, .dash = 1};
}

sb_style sb_style_of_phase(const char *name) {
    return (sb_style){.colour = sb_style_of(name).colour, .marker = CIRCLE};
}

sb_style sb_style_ring(void) {
    return (sb_style){.colour = BLACK, .marker = HOLLOW_CIRCLE};
}

// gnuplot numbers each hollow marker one below the filled one.
sb_style sb_style_hollow(sb_style style) {
    if (style.marker >= SQUARE && style.marker % 2 == 1)
        style.marker--;
    return style;
}

sb_style sb_style_number(int i) {
    static const char *const order[] = {"tensor4", "recompute", "jacobian",  "tensor4-ns",  "scalar",
                                        "tensor2", "csr",       "invariant", "coefficients"};
    return sb_style_of(order[i % SB_LENGTH(order)]);
}

sb_style sb_style_of_plugin(int i) {
    sb_style style = sb_style_number(i + 1);
    style.marker = i % 2 ? HOLLOW_CIRCLE : HOLLOW_SQUARE;
    style.dash = 2;
    return style;
}

#include "tests/sample_laws.h"

#include "base/memory.h"
#include "kernels/laws/material.h"

static const char *const formulas[] = {
    // Every second derivative by I1, I2 and J.
    "0.1*(I1/J^(2/3) - 3)*(I2/J^(4/3) + 1) + 0.4*exp(I2/J^(4/3) - 3) + 0.3*sqrt(I2/J^(4/3)) + (J - 1)^2",
    // No I1 at all.
    "0.5*(I2/J^2 + 2*J - 5) + 0.7*log(J)^2",
    // Gent's law.
    "-4*log(1 - (I1 - 3)/8) - log(J) + 2*(J - 1)^2",
    // Yeoh's, with a reciprocal and an exponent that varies.
    "0.5*(J^(-2/3)*I1 - 3) - 0.02*(J^(-2/3)*I1 - 3)^2 + 0.4*(J^(-2/3)*I1 - 3)^3 + J + 1/J + I1^((J - 1)^2)",
    // Van der Waals's, with roots of a mean of both invariants. With mixed elements only its last term takes theta.
    "-46*(log(1 - sqrt((0.7*I1/J^(2/3) + 0.3*I2/J^(4/3) - 3)/46)) + sqrt((0.7*I1/J^(2/3) + 0.3*I2/J^(4/3) - 3)/46))"
    " - 0.1*(I1/J^(2/3) - 3)^1.5 + 2*(J - 1)^2",
    // Saint Venant and Kirchhoff's, of which no term takes theta.
    "1.5/8*(I1 - 3)^2 + (I1^2 - 2*I2 - 2*I1 + 3)/4",
    // One fibre, behind a switch that is not at rest, and a smooth one.
    "0.5*(I1 - 3) - log(J) + log(J)^2 + 3*max(I4 - 1.01, 0)^3.5 + 0.1*log(1 + exp(9*(I4 - 1))) - 0.45*I4\n"
    "fibre_1 = 2, -1, 0.5",
    // Two fibres, and every mixed derivative.
    "0.5*(I1 - 3) - log(J) + 0.2*(I1 - 0.3*I2 + 2*J + 3*I4 - 2*I6 - 5.1)^2 + exp((I6/J^(2/3) - 1)^2)\n"
    "fibre_1 = 0.8, 0.6, 0\nfibre_2 = -1, 3, 2",
};

int sample_law_count(void) {
    return SB_LAW_COUNT + SB_LENGTH(formulas);
}

char *sample_law(int index) {
    if (index >= SB_LAW_COUNT)
        return sb_format("energy = %s\n", formulas[index - SB_LAW_COUNT]);
    const sb_law_info *law = sb_law_describe(index);
    char *text = sb_format("model = %s\npoisson_ratio = 0.3\n%s", law->name, law->keys[0] ? "" : "shear_modulus = 1\n");
    for (int m = 0; m < SB_MAX_OWN_MODULI && law->keys[m]; m++) {
        char *longer = sb_format("%s%s = %.17g\n", text, law->keys[m], law->example[m]);
        free(text);
        text = longer;
    }
    if (!law->keys[0] || law->complete)
        return text;
    char *whole = sb_format("%sshear_modulus = 1\n", text); // nothing derives it from the law's own moduli
    free(text);
    return whole;
}

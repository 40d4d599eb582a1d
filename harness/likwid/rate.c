#include "harness/likwid/rate.h"

#include <math.h>
#include <stdarg.h>
#include <stdio.h>

void sb_likwid_doubt(sb_likwid_rate *rate, const char *format, ...) {
    if (*rate->doubt)
        return;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(rate->doubt, sizeof rate->doubt, format, arguments);
    va_end(arguments);
}

double sb_likwid_believed(const sb_likwid_rate *rate) {
    return *rate->doubt ? NAN : rate->per_second;
}

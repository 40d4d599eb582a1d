// A run in the formats of CI trackers and spreadsheets: one median for each benchmark.
#pragma once

#include "harness/results.h"

typedef enum { SB_FOR_GITHUB, SB_FOR_BENCHER, SB_FOR_JUNIT, SB_FOR_SPREADSHEETS } sb_export_format;

void sb_export(const sb_results *run, sb_export_format format, FILE *stream);

// Writes a number and then `separator`. A number that is not finite leaves its field empty.
void sb_write_csv_number(FILE *stream, double value, char separator);

// What `strainbench explain` prints and writes.
#pragma once

#include "roofline/model/explanation.h"

void sb_explanation_print(const sb_record *record, const sb_explanation *e);
json_t *sb_explanation_to_json(const sb_record *record, const sb_explanation *e);

// Names what limits a kernel, in words that suggest a remedy.
#pragma once

#include "roofline/model/explanation.h"

// The cause within the largest of the explanation's shares.
sb_limiter sb_limiter_of(const sb_explanation *e);

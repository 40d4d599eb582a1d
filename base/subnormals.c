#include "base/subnormals.h"

#if defined(__x86_64__)
#include <pmmintrin.h>

void sb_subnormals_flush(void) {
    _MM_SET_FLUSH_ZERO_MODE(_MM_FLUSH_ZERO_ON);
    _MM_SET_DENORMALS_ZERO_MODE(_MM_DENORMALS_ZERO_ON);
}
#else
// Other server CPUs compute with them at full speed, or nearly so.
void sb_subnormals_flush(void) {}
#endif

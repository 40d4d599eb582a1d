// Counting a kernel's instructions on a CPU that QEMU emulates. QEMU has no ptrace, so its log of the executed
// instructions stands in for the stepping.
#pragma once

#include <stdbool.h>

// Runs one product, for QEMU to log.
void run_logged_product(void);

// Counts that product from the log, and prints its flops beside the model's. Returns whether they agree within 10%.
bool count_logged_product(const char *log);

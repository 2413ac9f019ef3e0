/* The suite as a program, for a library built with the default features. tests/c_suite.rs is the other way
 * in. */
#include "suite.h"

int main(void) {
#if defined(__x86_64__) || defined(__aarch64__)
    return run_c_suite(true) != 0;
#else
    return run_c_suite(false) != 0;
#endif
}

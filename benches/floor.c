/* Compiled twice: with -O2 for the calls, and with -O3 and FLOOR_LOOPS for the loops. */
#include "floor.h"

#include <math.h>

#define HELPER static inline __attribute__((always_inline, unused)) double

HELPER smaller(double left, double right) { return right < left ? right : left; }
HELPER larger(double left, double right) { return right > left ? right : left; }
HELPER power1(double base) { return base; }

#define POWERS(half, even, odd)                                                                              \
    HELPER power##even(double base) { return power##half(base) * power##half(base); }                        \
    HELPER power##odd(double base) { return power##even(base) * base; }
POWERS(1, 2, 3)
POWERS(2, 4, 5)
POWERS(3, 6, 7)
POWERS(4, 8, 9)
POWERS(5, 10, 11)
POWERS(6, 12, 13)
POWERS(7, 14, 15)
POWERS(8, 16, 17)

#define VARIABLES(read)                                                                                      \
    __attribute__((unused)) const double a = read(0), b = read(1), c = read(2), x = read(3), y = read(4),    \
                                         z = read(5), w = read(6)

#ifdef FLOOR_LOOPS
#define CELL(index) columns[index][row]
#define FORMULA(line, text, used, computes, expression)                                                      \
    static void line_##line(size_t rows, const double *const *columns, double *restrict out) {               \
        for (size_t row = 0; row < rows; row++) {                                                            \
            VARIABLES(CELL);                                                                                 \
            out[row] = expression;                                                                           \
        }                                                                                                    \
    }
#define TABLE const floor_loop floor_loops[]
#else
#define ARGUMENT(index) variables[index]
#define FORMULA(line, text, used, computes, expression)                                                      \
    static double line_##line(const double *variables) {                                                     \
        VARIABLES(ARGUMENT);                                                                                 \
        return expression;                                                                                   \
    }
#define TABLE const floor_call floor_calls[]
#endif

#include "formulas.inc"

#undef FORMULA
#define FORMULA(line, text, used, computes, expression) line_##line,
TABLE = {
#include "formulas.inc"
};

/* The formulas as the C compiler builds them: the floor that the engines are measured against.
 * formulas.inc is generated, with one FORMULA(line, text, variables, computes, expression) for each. */
#ifndef FLOOR_H
#define FLOOR_H

#include <stddef.h>

#ifdef __cplusplus
extern "C" {
#endif

/* Both take a, b, c, x, y, z and w, and are in the order of the file. */
typedef double (*floor_call)(const double *variables);
typedef void (*floor_loop)(size_t rows, const double *const *columns, double *out);

extern const floor_call floor_calls[];
extern const floor_loop floor_loops[];

#ifdef __cplusplus
}
#endif

#endif

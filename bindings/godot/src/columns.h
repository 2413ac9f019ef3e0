/* Godot's arrays as a kernel's columns. Each function gives NULL or false, with a failure, when it cannot. */
#ifndef LIBEXPR_COLUMNS_H
#define LIBEXPR_COLUMNS_H

#include "call.h"

typedef struct {
    expr_input *inputs;
    size_t count, rows;
} Columns;

/* The numbers in an Array. They last until the call ends. */
const double *numbers_in(Call *call, const godot_array *array);

/* Reads `wanted` columns, all of one length. They last until the call ends, whatever a callback does. */
bool gather_columns(Call *call, const godot_array *given, size_t wanted, Columns *columns);

/* Fills the rows of a column. */
typedef bool (*Filler)(Call *call, const Columns *columns, const expr_output *output);

/* Makes the call's result a new array of that type, with as many rows as `columns`. */
void give_column(Call *call, int64_t type, const Columns *columns, Filler fill);

#endif

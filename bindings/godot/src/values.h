/* Copies between Variants and the library's values. Each function gives NULL or false when it cannot. */
#ifndef LIBEXPR_VALUES_H
#define LIBEXPR_VALUES_H

#include "godot.h"

#include <expr.h>

/* Why not. The message is static. */
typedef struct {
    expr_status status;
    const char *message;
} Refusal;

/* The caller owns the value. */
expr_value *to_value(const godot_variant *variant, Refusal *refusal);
/* `*variant` is nil, and stays so after a refusal. */
bool to_variant(const expr_value *value, godot_variant *variant, Refusal *refusal);
bool to_double(const godot_variant *variant, double *number, Refusal *refusal);

#endif

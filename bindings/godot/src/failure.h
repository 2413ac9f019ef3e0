/* What went wrong in a call, kept for `get_error`. */
#ifndef LIBEXPR_FAILURE_H
#define LIBEXPR_FAILURE_H

#include "godot.h"

#include <expr.h>

/* All zeros is no failure. */
typedef struct {
    expr_status status;
    godot_variant message, excerpt, text;
    int64_t start, end, line, column, row;
} Failure;

void set_failure(Failure *failure, expr_status status, const char *message);
/* `source` is the UTF-8 text that the report's span refers to, or NULL if there is none. */
void set_reported_failure(Failure *failure, expr_status status, const expr_report *report,
                          const char *source);
void clear_failure(Failure *failure);
/* To the debugger and the console, for a mistake in the script and not in a formula. */
void print_failure(const Failure *failure, const char *method);

/* Empty for no failure. */
godot_variant failure_dictionary(const Failure *failure);

#endif

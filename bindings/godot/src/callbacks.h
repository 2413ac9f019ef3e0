/* Calls from the library back to GDScript. The user data of each is a FuncRef, which does not keep its
 * target alive, so no callback can make a cycle. */
#ifndef LIBEXPR_CALLBACKS_H
#define LIBEXPR_CALLBACKS_H

#include "call.h"

/* User data from the arguments at `*index`, which it moves past them: a FuncRef, or an object and the name
 * of a method. NULL, with a failure, if they are neither. */
void *new_callback(Call *call, int *index);
void free_callback(void *callback);

double call_with_numbers(void *callback, const double *args, size_t count);
expr_value *call_with_values(void *callback, const expr_value *const *args, size_t count);
expr_value *call_resolver(void *callback, const char *name);

#endif

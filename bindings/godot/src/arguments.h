/* A call's arguments and result in the library's terms. Each function gives NULL or false, with a failure,
 * when it cannot convert. What it gives lasts until the call ends. */
#ifndef LIBEXPR_ARGUMENTS_H
#define LIBEXPR_ARGUMENTS_H

#include "call.h"

/* A source may hold a NUL, so it has a length. */
typedef struct {
    const char *text;
    ptrdiff_t length;
} Source;

typedef struct {
    const char **items;
    size_t count;
} Names;

const expr_value *value_of(Call *call, const godot_variant *variant);
const char *name_of(Call *call, const godot_variant *variant);
bool source_of(Call *call, const godot_variant *variant, Source *source);
/* The names in an argument; none if the call ends before it. */
bool names_in(Call *call, int index, Names *names);
/* The Array in the first argument, or an empty one if there is none. */
const godot_array *inputs_of(Call *call);
bool require_count(Call *call, size_t given, size_t wanted);

/* Makes `value` the call's result, and frees it. */
void give_value(Call *call, expr_value *value);

#endif

#include "arguments.h"

#include "values.h"

#include <string.h>

static void free_value(void *value) { expr_value_free(*(expr_value **)value); }

const expr_value *value_of(Call *call, const godot_variant *variant) {
    expr_value **value = scratch(call, 1, sizeof *value, free_value);
    if (!value) return NULL;
    Refusal refusal;
    *value = to_value(variant, &refusal);
    if (!*value) refuse(call, refusal.status, "%s", refusal.message);
    return *value;
}

bool source_of(Call *call, const godot_variant *variant, Source *source) {
    size_t length;
    source->text = expr_value_string(value_of(call, variant), &length);
    source->length = (ptrdiff_t)length;
    return source->text;
}

const char *name_of(Call *call, const godot_variant *variant) {
    Source name;
    if (type_of(variant) != TYPE(STRING))
        refuse(call, EXPR_ERR_ARGUMENT, "a name must be a String");
    else if (!source_of(call, variant, &name))
        return NULL;
    else if (memchr(name.text, 0, (size_t)name.length))
        refuse(call, EXPR_ERR_ARGUMENT, "a name cannot hold a NUL");
    else
        return name.text;
    return NULL;
}

static void destroy_array(void *array) { core->godot_array_destroy(array); }

static const godot_array *array_in(Call *call, int index) {
    godot_array *array = scratch(call, 1, sizeof *array, destroy_array);
    if (array && index < call->count)
        *array = core->godot_variant_as_array(call->args[index]);
    else if (array)
        core->godot_array_new(array);
    return array;
}

bool names_in(Call *call, int index, Names *names) {
    const godot_array *array = array_in(call, index);
    if (!array) return false;
    names->count = (size_t)core->godot_array_size(array);
    names->items = scratch(call, names->count, sizeof *names->items, NULL);
    for (size_t at = 0; names->items && at < names->count; at++) {
        names->items[at] = name_of(call, core->godot_array_operator_index_const(array, (godot_int)at));
        if (!names->items[at]) return false;
    }
    return names->items;
}

const godot_array *inputs_of(Call *call) { return array_in(call, 0); }

bool require_count(Call *call, size_t given, size_t wanted) {
    return given == wanted ||
           refuse(call, EXPR_ERR_ARGUMENT,
                  "the formula was parsed with %zu input names, but is given %zu inputs", wanted, given);
}

void give_value(Call *call, expr_value *value) {
    Refusal refusal;
    if (!to_variant(value, &call->result, &refusal)) refuse(call, refusal.status, "%s", refusal.message);
    expr_value_free(value);
}

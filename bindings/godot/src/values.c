#include "values.h"

#include <string.h>

/* Godot recurses to print, compare and free a container, so it must never be given a very deep one. */
#define MAX_DEPTH 256
/* Containers that share their parts can stand for a value of any size. */
#define MAX_BYTES (256 << 20)
#define BYTES_PER_ITEM 32

typedef struct {
    Refusal *refusal;
    size_t bytes_left;
} Copy;

static void *refuse_copy(Refusal *refusal, expr_status status, const char *message) {
    *refusal = (Refusal){status, message};
    return NULL;
}

static bool charge(Copy *copy, size_t bytes) {
    if (bytes > copy->bytes_left)
        return refuse_copy(copy->refusal, EXPR_ERR_LIMIT, "a value is larger than 256 MiB");
    copy->bytes_left -= bytes;
    return true;
}

static bool may_descend(int depth, Refusal *refusal) {
    return depth < MAX_DEPTH ||
           refuse_copy(refusal, EXPR_ERR_LIMIT, "a value contains itself, or is more than 256 levels deep");
}

static expr_value *copy_in(Copy *copy, const godot_variant *variant, int depth);

static expr_value *string_in(Copy *copy, const godot_variant *variant) {
    godot_string string = core->godot_variant_as_string(variant);
    godot_char_string utf8 = core->godot_string_utf8(&string);
    const godot_int length = core->godot_char_string_length(&utf8);
    expr_value *value = NULL;
    if (charge(copy, (size_t)length)) {
        value = expr_value_new_string(length ? core->godot_char_string_get_data(&utf8) : "", length);
        if (!value) refuse_copy(copy->refusal, EXPR_ERR_ARGUMENT, "a String is not valid Unicode");
    }
    core->godot_char_string_destroy(&utf8);
    core->godot_string_destroy(&string);
    return value;
}

/* A vector or a colour is that many floats and nothing else. */
static expr_value *components_in(const void *vector, size_t size) {
    float components[4];
    memcpy(components, vector, size);
    expr_value *list = expr_value_new_list();
    for (size_t index = 0; index < size / sizeof(float); index++) {
        expr_value *component = expr_value_new_float(components[index]);
        expr_value_push(list, component);
        expr_value_free(component);
    }
    return list;
}

static expr_value *array_in(Copy *copy, const godot_variant *variant, int depth) {
    godot_array array = core->godot_variant_as_array(variant);
    expr_value *list = expr_value_new_list();
    for (godot_int index = 0, size = core->godot_array_size(&array); list && index < size; index++) {
        expr_value *item = copy_in(copy, core->godot_array_operator_index_const(&array, index), depth);
        if (item) {
            expr_value_push(list, item);
        } else {
            expr_value_free(list);
            list = NULL;
        }
        expr_value_free(item);
    }
    core->godot_array_destroy(&array);
    return list;
}

static bool entry_in(Copy *copy, expr_value *map, const godot_variant *key, const godot_variant *item,
                     int depth) {
    if (type_of(key) != TYPE(STRING) && type_of(key) != TYPE(INT) && type_of(key) != TYPE(REAL))
        return refuse_copy(copy->refusal, EXPR_ERR_TYPE, "a Dictionary's key must be a String or a number");
    const size_t size = expr_value_len(map);
    expr_value *key_copy = copy_in(copy, key, depth);
    expr_value *item_copy = key_copy ? copy_in(copy, item, depth) : NULL;
    if (item_copy && expr_value_insert(map, key_copy, item_copy) == EXPR_OK && expr_value_len(map) == size)
        refuse_copy(copy->refusal, EXPR_ERR_TYPE, "a Dictionary has one key both as an int and as a float");
    expr_value_free(key_copy);
    expr_value_free(item_copy);
    return expr_value_len(map) > size;
}

static expr_value *dictionary_in(Copy *copy, const godot_variant *variant, int depth) {
    godot_dictionary dictionary = core->godot_variant_as_dictionary(variant);
    godot_array keys = core->godot_dictionary_keys(&dictionary),
                items = core->godot_dictionary_values(&dictionary);
    expr_value *map = expr_value_new_map();
    for (godot_int index = 0, size = core->godot_array_size(&keys); map && index < size; index++) {
        if (entry_in(copy, map, core->godot_array_operator_index_const(&keys, index),
                     core->godot_array_operator_index_const(&items, index), depth))
            continue;
        expr_value_free(map);
        map = NULL;
    }
    core->godot_array_destroy(&keys);
    core->godot_array_destroy(&items);
    core->godot_dictionary_destroy(&dictionary);
    return map;
}

static expr_value *copy_in(Copy *copy, const godot_variant *variant, int depth) {
    if (!charge(copy, BYTES_PER_ITEM)) return NULL;
    switch (type_of(variant)) {
    case TYPE(NIL): return expr_value_new_none();
    case TYPE(BOOL):
    case TYPE(INT): return expr_value_new_int(core->godot_variant_as_int(variant));
    case TYPE(REAL): return expr_value_new_float(core->godot_variant_as_real(variant));
    case TYPE(STRING): return string_in(copy, variant);
    case TYPE(VECTOR2): {
        const godot_vector2 vector = core->godot_variant_as_vector2(variant);
        return components_in(&vector, sizeof vector);
    }
    case TYPE(VECTOR3): {
        const godot_vector3 vector = core->godot_variant_as_vector3(variant);
        return components_in(&vector, sizeof vector);
    }
    case TYPE(COLOR): {
        const godot_color color = core->godot_variant_as_color(variant);
        return components_in(&color, sizeof color);
    }
    case TYPE(DICTIONARY):
        return may_descend(depth, copy->refusal) ? dictionary_in(copy, variant, depth + 1) : NULL;
    case TYPE(ARRAY):
    case TYPE(POOL_BYTE_ARRAY):
    case TYPE(POOL_INT_ARRAY):
    case TYPE(POOL_REAL_ARRAY):
    case TYPE(POOL_STRING_ARRAY):
    case TYPE(POOL_VECTOR2_ARRAY):
    case TYPE(POOL_VECTOR3_ARRAY):
    case TYPE(POOL_COLOR_ARRAY):
        return may_descend(depth, copy->refusal) ? array_in(copy, variant, depth + 1) : NULL;
    default:
        return refuse_copy(
            copy->refusal, EXPR_ERR_TYPE,
            "a value must be null, a bool, a number, a String, a vector, a Color, an array or a Dictionary");
    }
}

expr_value *to_value(const godot_variant *variant, Refusal *refusal) {
    return copy_in(&(Copy){refusal, MAX_BYTES}, variant, 0);
}

static bool copy_out(const expr_value *value, godot_variant *variant, Refusal *refusal, int depth);

static bool list_out(const expr_value *list, godot_variant *variant, Refusal *refusal, int depth) {
    godot_array array;
    core->godot_array_new(&array);
    const size_t size = expr_value_len(list);
    if (size <= INT32_MAX) core->godot_array_resize(&array, (godot_int)size);
    bool copied = (size_t)core->godot_array_size(&array) == size ||
                  refuse_copy(refusal, EXPR_ERR_OUT_OF_MEMORY, "a list is too long for an Array");
    for (size_t index = 0; copied && index < size; index++)
        copied = copy_out(expr_value_at(list, index),
                          core->godot_array_operator_index(&array, (godot_int)index), refusal, depth);
    if (copied)
        *variant = array_variant(&array);
    else
        core->godot_array_destroy(&array);
    return copied;
}

static bool map_out(const expr_value *map, godot_variant *variant, Refusal *refusal, int depth) {
    godot_dictionary dictionary;
    core->godot_dictionary_new(&dictionary);
    bool copied = true;
    for (size_t index = 0; copied && index < expr_value_len(map); index++) {
        godot_variant key = nil_variant();
        copied = copy_out(expr_value_key_at(map, index), &key, refusal, depth) &&
                 copy_out(expr_value_at(map, index), core->godot_dictionary_operator_index(&dictionary, &key),
                          refusal, depth);
        core->godot_variant_destroy(&key);
    }
    if (copied)
        *variant = dictionary_variant(&dictionary);
    else
        core->godot_dictionary_destroy(&dictionary);
    return copied;
}

static bool string_out(const expr_value *string, godot_variant *variant, Refusal *refusal) {
    size_t length;
    const char *utf8 = expr_value_string(string, &length);
    if (strlen(utf8) != length)
        return refuse_copy(refusal, EXPR_ERR_TYPE, "a string holds a NUL, where Godot would end it");
    if (length > MAX_BYTES)
        return refuse_copy(refusal, EXPR_ERR_STRING_TOO_LONG, "a string is larger than 256 MiB");
    *variant = string_variant(utf8);
    return true;
}

static bool copy_out(const expr_value *value, godot_variant *variant, Refusal *refusal, int depth) {
    switch (expr_value_type(value)) {
    case EXPR_FLOAT: core->godot_variant_new_real(variant, expr_value_float(value)); return true;
    case EXPR_INT: core->godot_variant_new_int(variant, expr_value_int(value)); return true;
    case EXPR_STRING: return string_out(value, variant, refusal);
    case EXPR_LIST: return may_descend(depth, refusal) && list_out(value, variant, refusal, depth + 1);
    case EXPR_MAP: return may_descend(depth, refusal) && map_out(value, variant, refusal, depth + 1);
    default: return true;
    }
}

bool to_variant(const expr_value *value, godot_variant *variant, Refusal *refusal) {
    return copy_out(value, variant, refusal, 0);
}

bool to_double(const godot_variant *variant, double *number, Refusal *refusal) {
    if (!is_number(variant)) return refuse_copy(refusal, EXPR_ERR_TYPE, "a number is needed");
    *number = core->godot_variant_as_real(variant);
    if (type_of(variant) != TYPE(INT) ||
        (*number < 0x1p63 && (int64_t)*number == core->godot_variant_as_int(variant)))
        return true;
    return refuse_copy(refusal, EXPR_ERR_OVERFLOW, "no float holds that int exactly");
}

#include "godot.h"

#include <string.h>

const godot_gdnative_core_api_struct *core;
const godot_gdnative_ext_nativescript_api_struct *nativescript;
const godot_gdnative_ext_nativescript_1_1_api_struct *nativescript_1_1;
static const godot_gdnative_core_1_1_api_struct *core_1_1;

static const void *version_1_1(const godot_gdnative_api_struct *api) {
    while (api && !(api->version.major == 1 && api->version.minor == 1)) api = api->next;
    return api;
}

bool find_godot_functions(const godot_gdnative_core_api_struct *api) {
    core = api;
    core_1_1 = version_1_1(core->next);
    for (unsigned index = 0; index < core->num_extensions; index++) {
        if (core->extensions[index]->type != GDNATIVE_EXT_NATIVESCRIPT) continue;
        nativescript = (const void *)core->extensions[index];
        nativescript_1_1 = version_1_1(nativescript->next);
    }
    return core_1_1 && nativescript_1_1;
}

godot_variant nil_variant(void) {
    godot_variant variant;
    core->godot_variant_new_nil(&variant);
    return variant;
}

godot_variant bool_variant(bool truth) {
    godot_variant variant;
    core->godot_variant_new_bool(&variant, truth);
    return variant;
}

godot_variant int_variant(int64_t number) {
    godot_variant variant;
    core->godot_variant_new_int(&variant, number);
    return variant;
}

godot_variant float_variant(double number) {
    godot_variant variant;
    core->godot_variant_new_real(&variant, number);
    return variant;
}

godot_variant string_variant(const char *utf8) {
    godot_string string = core->godot_string_chars_to_utf8(utf8);
    /* Godot drops a leading byte-order mark, which here is a character like any other. */
    if (strncmp(utf8, "\xEF\xBB\xBF", 3) == 0) {
        godot_string mark = core->godot_string_chr(0xFEFF), rest = string;
        string = core->godot_string_operator_plus(&mark, &rest);
        core->godot_string_destroy(&mark);
        core->godot_string_destroy(&rest);
    }
    godot_variant variant;
    core->godot_variant_new_string(&variant, &string);
    core->godot_string_destroy(&string);
    return variant;
}

godot_variant array_variant(godot_array *array) {
    godot_variant variant;
    core->godot_variant_new_array(&variant, array);
    core->godot_array_destroy(array);
    return variant;
}

godot_variant dictionary_variant(godot_dictionary *dictionary) {
    godot_variant variant;
    core->godot_variant_new_dictionary(&variant, dictionary);
    core->godot_dictionary_destroy(dictionary);
    return variant;
}

godot_object *live_object(const godot_variant *variant) {
    godot_object *object = type_of(variant) == TYPE(OBJECT) ? core->godot_variant_as_object(variant) : NULL;
    return object && core_1_1->godot_is_instance_valid(object) ? object : NULL;
}

bool call_method(godot_variant *object, const char *method, const godot_variant *argument) {
    godot_string name = core->godot_string_chars_to_utf8(method);
    godot_variant_call_error error;
    godot_variant result = core->godot_variant_call(object, &name, &argument, 1, &error);
    const bool truth = core->godot_variant_booleanize(&result);
    core->godot_variant_destroy(&result);
    core->godot_string_destroy(&name);
    return truth;
}

/* Godot's functions, and a few conveniences over them. */
#ifndef LIBEXPR_GODOT_H
#define LIBEXPR_GODOT_H

#include <gdnative_api_struct.gen.h>

#define TYPE(name) GODOT_VARIANT_TYPE_##name

extern const godot_gdnative_core_api_struct *core;
extern const godot_gdnative_ext_nativescript_api_struct *nativescript;
extern const godot_gdnative_ext_nativescript_1_1_api_struct *nativescript_1_1;

/* False if this Godot lacks a part that the addon needs. */
bool find_godot_functions(const godot_gdnative_core_api_struct *api);

static inline godot_variant_type type_of(const godot_variant *variant) {
    return core->godot_variant_get_type(variant);
}

static inline bool is_number(const godot_variant *variant) {
    const godot_variant_type type = type_of(variant);
    return type == TYPE(REAL) || type == TYPE(INT) || type == TYPE(BOOL);
}

/* Each of these gives a variant that the caller owns. */
godot_variant nil_variant(void);
godot_variant bool_variant(bool truth);
godot_variant int_variant(int64_t number);
godot_variant float_variant(double number);
godot_variant string_variant(const char *utf8);
/* These two take over their argument. */
godot_variant array_variant(godot_array *array);
godot_variant dictionary_variant(godot_dictionary *dictionary);

/* NULL for what is no object, or has been freed. */
godot_object *live_object(const godot_variant *variant);

/* Calls a method that takes one argument, and tells whether it gave a true value. */
bool call_method(godot_variant *object, const char *method, const godot_variant *argument);

#endif

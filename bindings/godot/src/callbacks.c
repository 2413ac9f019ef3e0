#include "callbacks.h"

#include "values.h"

#include <stdlib.h>

typedef struct {
    godot_variant funcref;
    godot_method_bind *call_func;
} Callback;

static bool is_funcref(godot_variant *variant) {
    godot_variant class = string_variant("FuncRef");
    const bool is = live_object(variant) && call_method(variant, "is_class", &class);
    core->godot_variant_destroy(&class);
    return is;
}

void *new_callback(Call *call, int *index) {
    godot_variant *target = call->args[(*index)++];
    const bool by_name = *index < call->count && type_of(call->args[*index]) == TYPE(STRING);
    const godot_variant *method = by_name ? call->args[(*index)++] : NULL;
    if (by_name ? !live_object(target) || !call_method(target, "has_method", method) : !is_funcref(target)) {
        refuse(call, EXPR_ERR_ARGUMENT,
               "a callback must be a FuncRef, or an object and the name of one of its methods");
        return NULL;
    }
    Callback *callback = malloc(sizeof *callback);
    if (!callback) {
        refuse_memory(call);
        return NULL;
    }
    callback->call_func = core->godot_method_bind_get_method("FuncRef", "call_func");
    if (by_name) {
        core->godot_variant_new_object(&callback->funcref, core->godot_get_class_constructor("FuncRef")());
        call_method(&callback->funcref, "set_instance", target);
        call_method(&callback->funcref, "set_function", method);
    } else {
        core->godot_variant_new_copy(&callback->funcref, target);
    }
    return callback;
}

void free_callback(void *callback) {
    core->godot_variant_destroy(&((Callback *)callback)->funcref);
    free(callback);
}

static const char *reason_for(godot_variant_call_error_error error) {
    switch (error) {
    case GODOT_CALL_ERROR_CALL_ERROR_INSTANCE_IS_NULL: return "its object has been freed";
    case GODOT_CALL_ERROR_CALL_ERROR_INVALID_METHOD: return "its object has no such method";
    case GODOT_CALL_ERROR_CALL_ERROR_INVALID_ARGUMENT: return "its method takes an argument of another type";
    case GODOT_CALL_ERROR_CALL_ERROR_TOO_MANY_ARGUMENTS: return "its method takes fewer arguments";
    default: return "its method takes more arguments";
    }
}

/* Makes the variant for one of a callback's arguments. */
typedef bool (*Converter)(const void *args, size_t index, godot_variant *variant, Refusal *refusal);

/* The caller owns the result. If the method cannot be called, the run fails and the result is nil. The
 * library keeps only the first reason that `expr_fail` gives it. */
static godot_variant invoke(const Callback *callback, Converter convert, const void *args, size_t count) {
    godot_variant result = nil_variant();
    godot_variant *variants = calloc(count + 1, sizeof *variants);
    const godot_variant **pointers = calloc(count + 1, sizeof *pointers);
    Refusal refusal = {EXPR_ERR_OUT_OF_MEMORY, "the system has no more memory"};
    bool converted = variants && pointers;
    size_t made = 0;
    for (; converted && made < count; made++) {
        variants[made] = nil_variant();
        pointers[made] = &variants[made];
        converted = convert(args, made, &variants[made], &refusal);
    }
    if (converted) {
        hold_called_object();
        godot_variant_call_error error;
        result = core->godot_method_bind_call(callback->call_func,
                                              core->godot_variant_as_object(&callback->funcref), pointers,
                                              (int)count, &error);
        if (error.error != GODOT_CALL_ERROR_CALL_OK) expr_fail(reason_for(error.error));
    } else {
        expr_fail(refusal.message);
    }
    while (made > 0) core->godot_variant_destroy(&variants[--made]);
    free(variants);
    free(pointers);
    return result;
}

static bool from_number(const void *args, size_t index, godot_variant *variant, Refusal *refusal) {
    (void)refusal;
    *variant = float_variant(((const double *)args)[index]);
    return true;
}

static bool from_value(const void *args, size_t index, godot_variant *variant, Refusal *refusal) {
    return to_variant(((const expr_value *const *)args)[index], variant, refusal);
}

static bool from_name(const void *name, size_t index, godot_variant *variant, Refusal *refusal) {
    (void)index, (void)refusal;
    *variant = string_variant(name);
    return true;
}

static expr_value *take_result(godot_variant result) {
    Refusal refusal;
    expr_value *value = to_value(&result, &refusal);
    if (!value) expr_fail(refusal.message);
    core->godot_variant_destroy(&result);
    return value;
}

double call_with_numbers(void *callback, const double *args, size_t count) {
    godot_variant result = invoke(callback, from_number, args, count);
    double number = 0;
    Refusal refusal;
    if (!to_double(&result, &number, &refusal))
        expr_fail(is_number(&result) ? refusal.message : "it returned no number");
    core->godot_variant_destroy(&result);
    return number;
}

expr_value *call_with_values(void *callback, const expr_value *const *args, size_t count) {
    return take_result(invoke(callback, from_value, args, count));
}

expr_value *call_resolver(void *callback, const char *name) {
    const godot_variant result = invoke(callback, from_name, name, 1);
    return type_of(&result) == TYPE(NIL) ? NULL : take_result(result);
}

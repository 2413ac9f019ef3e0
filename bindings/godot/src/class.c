#include "class.h"

#include <stdlib.h>
#include <string.h>

static bool is_whole(const godot_variant *argument, double bound) {
    if (!is_number(argument)) return false;
    const double number = core->godot_variant_as_real(argument);
    if (type_of(argument) == TYPE(INT) && bound == 0x1p63) return true;
    /* A float will do, since Godot reads every number in JSON as one. */
    return number >= -bound && number < bound && number == (double)(int64_t)number;
}

static bool fits(const godot_variant *argument, char letter) {
    const godot_variant_type type = type_of(argument);
    switch (letter) {
    case 's': return type == TYPE(STRING);
    case 'i': return is_whole(argument, 0x1p63);
    case 'c': return type != TYPE(BOOL) && is_whole(argument, 0x1p31);
    case 'b': return type == TYPE(BOOL);
    case 'a': return type == TYPE(ARRAY);
    case 'n': return type == TYPE(ARRAY) || type == TYPE(POOL_STRING_ARRAY);
    case 'o': return type == TYPE(OBJECT) || type == TYPE(NIL);
    default: return letter == 'v';
    }
}

static bool fits_form(const Call *call, const char *form) {
    bool optional = false;
    for (int index = 0;; index++, form++) {
        if (*form == '|') optional = true, form++;
        if (index == call->count) return optional || *form == ',' || *form == '\0';
        if (!fits(call->args[index], *form)) return false;
    }
}

static bool fits_any_form(const Call *call, const char *forms) {
    while (!fits_form(call, forms)) {
        forms = strchr(forms, ',');
        if (!forms++) return false;
    }
    return true;
}

static godot_variant dispatch(godot_object *object, void *entry, void *self, int count,
                              godot_variant **args) {
    const Method *method = entry;
    if (!self) return nil_variant();
    Call call = {.object = object, .self = self, .args = args, .count = count, .result = nil_variant()};
    max_align_t room[16];
    call.room = room;
    call.room_end = room + sizeof room / sizeof *room;
    begin_call(&call);
    if (fits_any_form(&call, method->forms)) {
        method->run(&call);
    } else {
        refuse(&call, EXPR_ERR_ARGUMENT, "the arguments do not fit %s(%s)", method->name, method->usage);
        print_failure(&call.failure, method->name);
    }

    const bool failed = call.failure.status != EXPR_OK;
    Failure *last = &((Instance *)self)->failure;
    if (method->outcome == KEEPS_FAILURE) {
        clear_failure(&call.failure);
    } else if (failed || last->status != EXPR_OK) {
        clear_failure(last);
        *last = call.failure;
    }
    end_call(&call);
    if (method->outcome == GIVES_ERROR) return int_variant(failed ? GODOT_ERR_INVALID_PARAMETER : GODOT_OK);
    return call.result;
}

static const Failure *last_failure(const Call *call) { return &((const Instance *)call->self)->failure; }

static void has_failed(Call *call) { call->result = bool_variant(last_failure(call)->status != EXPR_OK); }

static void get_error(Call *call) { call->result = failure_dictionary(last_failure(call)); }

static void get_error_text(Call *call) {
    if (last_failure(call)->status == EXPR_OK)
        call->result = string_variant("");
    else
        core->godot_variant_new_copy(&call->result, &last_failure(call)->text);
}

static const Method common_methods[] = {
    {"has_execute_failed", "", "", KEEPS_FAILURE, has_failed},
    {"get_error", "", "", KEEPS_FAILURE, get_error},
    {"get_error_text", "", "", KEEPS_FAILURE, get_error_text},
    {0},
};

static void *create(godot_object *object, void *class) {
    (void)object;
    return calloc(1, ((const Class *)class)->size);
}

static void destroy(godot_object *object, void *class, void *self) {
    (void)object;
    if (!self) return;
    ((const Class *)class)->destroy(self);
    clear_failure(&((Instance *)self)->failure);
    free(self);
}

static void register_methods(void *handle, const Class *class, const Method *method) {
    const godot_method_attributes local = {GODOT_METHOD_RPC_MODE_DISABLED};
    for (; method->name; method++) {
        const godot_instance_method entry = {dispatch, (void *)method, NULL};
        nativescript->godot_nativescript_register_method(handle, class->name, method->name, local, entry);
    }
}

void register_class(void *handle, const Class *class) {
    const godot_instance_create_func creator = {create, (void *)class, NULL};
    const godot_instance_destroy_func destroyer = {destroy, (void *)class, NULL};
    nativescript->godot_nativescript_register_tool_class(handle, class->name, "Reference", creator,
                                                         destroyer);
    nativescript_1_1->godot_nativescript_set_type_tag(handle, class->name, class);
    register_methods(handle, class, common_methods);
    register_methods(handle, class, class->methods);
}

void *instance_of(const Class *class, const godot_variant *variant) {
    godot_object *object = live_object(variant);
    if (!object || nativescript_1_1->godot_nativescript_get_type_tag(object) != class) return NULL;
    return nativescript->godot_nativescript_get_userdata(object);
}

/* What Godot looks for in a GDNative library. */
#include "class.h"

#define EXPORTED __attribute__((visibility("default")))

static bool usable;

EXPORTED void godot_gdnative_init(godot_gdnative_init_options *options) {
    usable = find_godot_functions(options->api_struct);
    if (!usable) options->report_loading_error(options->gd_native_library, "libexpr needs a later Godot 3");
}

EXPORTED void godot_nativescript_init(void *handle) {
    if (!usable) return;
    register_class(handle, &context_class);
    register_class(handle, &program_class);
    register_class(handle, &kernel_class);
}

EXPORTED void godot_nativescript_frame(void) { free_dropped_objects(); }

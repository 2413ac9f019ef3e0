#include "call.h"

#include <pthread.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

typedef struct Cleanup {
    struct Cleanup *next;
    void (*finish)(void *);
    bool on_heap;
    max_align_t memory[];
} Cleanup;

typedef struct Dropped {
    struct Dropped *next;
    godot_object *object;
} Dropped;

static _Thread_local Call *innermost;
static Dropped *dropped;
static pthread_mutex_t dropped_lock = PTHREAD_MUTEX_INITIALIZER;

static bool count_reference(godot_object *object, const char *method) {
    bool result;
    core->godot_method_bind_ptrcall(core->godot_method_bind_get_method("Reference", method), object, NULL,
                                    &result);
    return result;
}

void hold_called_object(void) {
    if (!innermost->holds_object) innermost->holds_object = count_reference(innermost->object, "reference");
}

/* Godot still touches the object after its method has returned, so it must last until the next frame. */
static void free_later(godot_object *object) {
    Dropped *entry = malloc(sizeof *entry);
    if (!entry) return;
    pthread_mutex_lock(&dropped_lock);
    *entry = (Dropped){dropped, object};
    dropped = entry;
    pthread_mutex_unlock(&dropped_lock);
}

void free_dropped_objects(void) {
    pthread_mutex_lock(&dropped_lock);
    Dropped *entry = dropped;
    dropped = NULL;
    pthread_mutex_unlock(&dropped_lock);
    for (Dropped *next; entry; entry = next) {
        next = entry->next;
        core->godot_object_destroy(entry->object);
        free(entry);
    }
}

void begin_call(Call *call) {
    ((Instance *)call->self)->calls_in_progress++;
    call->outer = innermost;
    innermost = call;
}

void end_call(Call *call) {
    for (Cleanup *cleanup = call->cleanups, *next; cleanup; cleanup = next) {
        next = cleanup->next;
        if (cleanup->finish) cleanup->finish(cleanup->memory);
        if (cleanup->on_heap) free(cleanup);
    }
    innermost = call->outer;
    ((Instance *)call->self)->calls_in_progress--;
    if (call->holds_object && count_reference(call->object, "unreference")) free_later(call->object);
}

bool refuse(Call *call, expr_status status, const char *format, ...) {
    char message[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    set_failure(&call->failure, status, message);
    return false;
}

bool refuse_memory(Call *call) {
    return refuse(call, EXPR_ERR_OUT_OF_MEMORY, "the system has no more memory");
}

bool check(Call *call, expr_status status, const expr_ctx *ctx, const char *source) {
    if (status != EXPR_OK) set_reported_failure(&call->failure, status, expr_error_report(ctx), source);
    return status == EXPR_OK;
}

static Cleanup *new_cleanup(Call *call, size_t bytes) {
    const size_t units = (sizeof(Cleanup) + bytes + sizeof *call->room - 1) / sizeof *call->room;
    if (units <= (size_t)(call->room_end - call->room)) {
        call->room += units;
        return memset(call->room - units, 0, units * sizeof *call->room);
    }
    Cleanup *cleanup = calloc(units, sizeof *call->room);
    if (cleanup) cleanup->on_heap = true;
    return cleanup;
}

void *scratch(Call *call, size_t count, size_t size, void (*finish)(void *)) {
    Cleanup *cleanup = count <= PTRDIFF_MAX / size ? new_cleanup(call, count * size) : NULL;
    if (!cleanup) {
        refuse_memory(call);
        return NULL;
    }
    cleanup->next = call->cleanups;
    cleanup->finish = finish;
    call->cleanups = cleanup;
    return cleanup->memory;
}

bool require_idle(Call *call) {
    return ((Instance *)call->self)->calls_in_progress == 1 ||
           refuse(call, EXPR_ERR_ARGUMENT, "a formula cannot be replaced while it is running");
}

bool require_parsed(Call *call, const void *formula) {
    return formula || refuse(call, EXPR_ERR_ARGUMENT, "there is no formula: `parse` must succeed first");
}

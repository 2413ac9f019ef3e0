/* One call of a method from GDScript: its arguments, its outcome, and what to release when it ends. */
#ifndef LIBEXPR_CALL_H
#define LIBEXPR_CALL_H

#include "failure.h"

/* The start of every class's own struct. */
typedef struct {
    Failure failure;
    int calls_in_progress;
} Instance;

typedef struct Call {
    godot_object *object;
    void *self;
    /* These point into the caller's variables, which a callback may change: read them before any can run. */
    godot_variant **args;
    int count;
    godot_variant result;
    Failure failure;
    struct Cleanup *cleanups;
    /* Unused scratch memory on the stack, which spares a short formula the allocator. */
    max_align_t *room, *room_end;
    /* The call whose callback made this one. */
    struct Call *outer;
    bool holds_object;
} Call;

void begin_call(Call *call);
void end_call(Call *call);

/* Before a callback, which might drop the last reference to the object that is being called. */
void hold_called_object(void);
/* Frees the objects that lost their last reference in that way. */
void free_dropped_objects(void);

/* These record a failure, and give false. */
bool refuse(Call *call, expr_status status, const char *format, ...) __attribute__((format(printf, 3, 4)));
bool refuse_memory(Call *call);
/* Whether the status is EXPR_OK. If not, it records the context's report, whose span is in `source`. */
bool check(Call *call, expr_status status, const expr_ctx *ctx, const char *source);

/* Zeroed memory that lasts until the call ends, when `finish` is called on it, unless that is NULL.
 * NULL, with a failure, if there is none to be had. */
void *scratch(Call *call, size_t count, size_t size, void (*finish)(void *));

/* False, with a failure, if the object has another call in progress. */
bool require_idle(Call *call);
/* False, with a failure, if `formula` is NULL. */
bool require_parsed(Call *call, const void *formula);

#endif

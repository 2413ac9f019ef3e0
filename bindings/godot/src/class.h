/* Turns tables of methods into NativeScript classes. */
#ifndef LIBEXPR_CLASS_H
#define LIBEXPR_CLASS_H

#include "call.h"

typedef enum {
    /* The call's result, or null on a failure. */
    GIVES_VALUE,
    /* OK, or ERR_INVALID_PARAMETER as from `Expression.parse`. */
    GIVES_ERROR,
    /* The call's result. It leaves the object's last failure as it is. */
    KEEPS_FAILURE,
} Outcome;

typedef struct {
    const char *name;
    /* The ways to call it, with commas between. Each has a letter for an argument, and `|` before the
     * optional ones: s a String, i a whole number, c one that fits 32 bits, b a bool, a an Array, n names, o
     * an object or null, v anything. */
    const char *forms;
    /* The same for people. */
    const char *usage;
    Outcome outcome;
    void (*run)(Call *);
} Method;

typedef struct {
    const char *name;
    /* Of its struct, which starts as zeros. */
    size_t size;
    void (*destroy)(void *self);
    /* The last has no name. */
    const Method *methods;
} Class;

extern const Class context_class, program_class, kernel_class;

void register_class(void *handle, const Class *class);

/* The struct of an object of that class; NULL for anything else. */
void *instance_of(const Class *class, const godot_variant *variant);

#endif

/* A library context, shared by an ExprContext and the programs parsed in it. Godot frees an object on
 * whichever thread drops it, so every use takes the lock. */
#ifndef LIBEXPR_SESSION_H
#define LIBEXPR_SESSION_H

#include "call.h"

#include <pthread.h>

typedef struct {
    expr_ctx *ctx;
    pthread_mutex_t lock;
    /* The objects that hold it, and the calls that have entered it. */
    int holders, entered;
} Session;

/* The caller holds it. NULL, with a failure, if there is no such dialect. */
Session *new_session(Call *call, const char *dialect);

/* Locks it, and keeps it alive until `leave_session`. */
expr_ctx *enter_session(Session *session);
void leave_session(Session *session);
/* Enters until the call ends. NULL, with a failure, if it cannot, or `session` is NULL after one. */
expr_ctx *enter_for_call(Call *call, Session *session);

/* Gives up a hold; NULL does nothing. */
void release_session(Session *session);

#endif

#include "session.h"

#include <stdlib.h>

Session *new_session(Call *call, const char *dialect) {
    Session *session = malloc(sizeof *session);
    if (!session) {
        refuse_memory(call);
        return NULL;
    }
    *session = (Session){.ctx = expr_new_dialect(dialect), .holders = 1};
    if (!session->ctx) {
        free(session);
        refuse(call, EXPR_ERR_ARGUMENT, "the library has no dialect of that name");
        return NULL;
    }
    /* A callback may use the context that called it. */
    pthread_mutexattr_t recursive;
    pthread_mutexattr_init(&recursive);
    pthread_mutexattr_settype(&recursive, PTHREAD_MUTEX_RECURSIVE);
    pthread_mutex_init(&session->lock, &recursive);
    pthread_mutexattr_destroy(&recursive);
    return session;
}

expr_ctx *enter_session(Session *session) {
    pthread_mutex_lock(&session->lock);
    session->entered++;
    return session->ctx;
}

void leave_session(Session *session) {
    const bool unused = --session->entered == 0 && session->holders == 0;
    pthread_mutex_unlock(&session->lock);
    if (!unused) return;
    expr_free(session->ctx);
    pthread_mutex_destroy(&session->lock);
    free(session);
}

static void leave(void *session) { leave_session(*(Session **)session); }

expr_ctx *enter_for_call(Call *call, Session *session) {
    Session **entered = session ? scratch(call, 1, sizeof *entered, leave) : NULL;
    return entered ? enter_session(*entered = session) : NULL;
}

void release_session(Session *session) {
    if (!session) return;
    enter_session(session);
    session->holders--;
    leave_session(session);
}

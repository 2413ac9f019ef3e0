/* Long calls: they give up the GIL, and in the main thread Ctrl-C stops them.
 *
 * Python's handler only sets a flag, which nothing reads until the call returns. So ours stands in front of
 * it, and interrupts the context that the main thread is running. */
#include "native.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>
#include <time.h>

static _Thread_local Run *innermost;
static unsigned long main_thread;
static PyObject *get_signal, *default_handler, *sigint;

static Context *_Atomic target;
static atomic_int handlers_running;
/* Set once, to the first handler that is met. A later one may call ours, so ours must not call it. */
static void (*_Atomic python_handler)(int);

void interrupt_context(Context *context) {
    context->interrupts++;
    expr_interrupt(context->handle);
}

static void on_sigint(int number) {
    python_handler(number);
    handlers_running++;
    Context *context = target;
    if (context) interrupt_context(context);
    handlers_running--;
}

/* A handler may run on any thread, and so may still hold a context that has just been closed. */
void wait_for_signal_handlers(void) {
    while (handlers_running) sched_yield();
}

/* Each `signal.signal` removes ours. Looking is a system call, which takes longer than most formulas, so a
 * context that runs again and again looks once in each tick of the coarse clock. */
static void install_handler(Context *context) {
    static Context *last_context;
    static struct timespec last_look;
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
    if (context == last_context && now.tv_nsec == last_look.tv_nsec && now.tv_sec == last_look.tv_sec) return;
    last_context = context;
    last_look = now;

    struct sigaction action;
    if (sigaction(SIGINT, NULL, &action) != 0 || (action.sa_flags & SA_SIGINFO) ||
        action.sa_handler == SIG_DFL || action.sa_handler == SIG_IGN)
        return;
    if (!python_handler) python_handler = action.sa_handler;
    if (action.sa_handler != python_handler) return;
    action.sa_handler = on_sigint;
    sigaction(SIGINT, &action, NULL);
}

/* A program with a handler of its own may want its work finished. */
static bool sigint_raises(void) {
    PyObject *handler = PyObject_CallFunctionObjArgs(get_signal, sigint, NULL);
    if (!handler) PyErr_Clear();
    bool raises = handler == default_handler;
    Py_XDECREF(handler);
    return raises;
}

void begin_run(Run *run, PyObject *subject, Context *context) {
    *run =
        (Run){.subject = subject, .outer = innermost, .is_main = PyThread_get_thread_ident() == main_thread};
    innermost = run;
    if (run->is_main) {
        bool raises = sigint_raises();
        if (raises) install_handler(context);
        run->outer_target = atomic_exchange(&target, raises ? context : NULL);
    }
    run->thread = PyEval_SaveThread();
}

void end_run(Run *run) {
    PyEval_RestoreThread(run->thread);
    if (run->is_main) target = run->outer_target;
    innermost = run->outer;
}

bool signal_raised(Run *run) {
    PyEval_RestoreThread(run->thread);
    bool raised = PyErr_CheckSignals() < 0;
    run->thread = PyEval_SaveThread();
    return raised;
}

bool is_running(PyObject *subject) {
    Run *run = innermost;
    while (run && run->subject != subject) run = run->outer;
    return run != NULL;
}

static void after_fork(void) {
    unsigned long self = PyThread_get_thread_ident();
    if (self != main_thread) target = NULL;
    main_thread = self;
    handlers_running = 0;
}

bool prepare_runs(void) {
    PyObject *thread = call_python("threading", "main_thread", PyTuple_New(0));
    PyObject *ident = thread ? PyObject_GetAttrString(thread, "ident") : NULL;
    if (ident) main_thread = PyLong_AsUnsignedLong(ident);
    /* `signal.getsignal` wraps this in microseconds of work on enums. */
    PyObject *signals = PyErr_Occurred() ? NULL : PyImport_ImportModule("_signal");
    bool ready = signals && (get_signal = PyObject_GetAttrString(signals, "getsignal")) &&
                 (default_handler = PyObject_GetAttrString(signals, "default_int_handler")) &&
                 (sigint = PyLong_FromLong(SIGINT));
    Py_XDECREF(signals);
    Py_XDECREF(ident);
    Py_XDECREF(thread);
    pthread_atfork(NULL, NULL, after_fork);
    return ready;
}

/* Handles may be freed in any order. */
#include "suite.h"

enum { CONTEXT, PROGRAM, KERNEL, VALUE, REPORT, HANDLES, ORDERS = 5 * 4 * 3 * 2 };

/* One of each handle, entangled as far as they can be. A freed one is NULL. */
typedef struct {
    expr_ctx *ctx;
    expr_program *program;
    expr_kernel *kernel;
    expr_value *value;
    expr_report *report;
    double *bound;
    double destroyed;
} Handles;

static void make_handles(Handles *handles) {
    const double fraction = 0.5;
    double out;
    *handles = (Handles){.ctx = new_context(), .bound = malloc(sizeof(double))};
    *handles->bound = 4;
    CHECK_OK(expr_bind_var(handles->ctx, "bound", handles->bound));
    CHECK_OK(expr_set_fn(handles->ctx, "destroyed", 0, 0, EXPR_PURE, read_user, &handles->destroyed,
                         count_destruction));
    handles->value = value_of(handles->ctx, "fn script(n) = n + bound + destroyed(); names = ['orc']");
    handles->program = compile(handles->ctx, "bound = script(0)");
    handles->kernel = kernel_of_x(handles->ctx, "script(x & 7)");
    CHECK_STATUS(expr_kernel_call_report(handles->kernel, &fraction, &out, &handles->report),
                 EXPR_ERR_DOMAIN);
}

static void free_handle(Handles *handles, int which) {
    switch (which) {
    case CONTEXT:
        expr_free(handles->ctx), handles->ctx = NULL;
        /* A memory checker now sees any touch of the bound address. */
        free(handles->bound);
        break;
    case PROGRAM: expr_program_free(handles->program), handles->program = NULL; break;
    case KERNEL: expr_kernel_free(handles->kernel), handles->kernel = NULL; break;
    case VALUE: expr_value_free(handles->value), handles->value = NULL; break;
    default: expr_report_free(handles->report), handles->report = NULL;
    }
}

static void use_what_is_left(const Handles *handles) {
    if (handles->ctx) GIVES(eval(handles->ctx, "script(len(names))"), 5);
    if (handles->program && handles->ctx) GIVES(run(handles->program), 4);
    if (handles->program && !handles->ctx) FAILS(run(handles->program), EXPR_ERR_ARGUMENT);
    if (handles->kernel) GIVES(call(handles->kernel, 2), 6);
    if (handles->value) READS(expr_value_copy(handles->value), "[\"orc\"]");
    if (handles->report) CHECK_CONTAINS(expr_report_text(handles->report), "script(x & 7)");
    if (handles->ctx || handles->kernel) CHECK_NUMBER(handles->destroyed, 0);
}

static void every_order_of_freeing(void) {
    for (int order = 0; order < ORDERS; order++) {
        Handles handles;
        int left[HANDLES] = {CONTEXT, PROGRAM, KERNEL, VALUE, REPORT};
        make_handles(&handles);
        /* The digits of `order`, in a base that shrinks, pick from the handles that are left. */
        for (int count = HANDLES, digits = order; count > 0; digits /= count--) {
            use_what_is_left(&handles);
            free_handle(&handles, left[digits % count]);
            left[digits % count] = left[count - 1];
        }
        CHECK_NUMBER(handles.destroyed, 1);
    }
}

static void a_program_without_its_context_touches_nothing(void) {
    expr_ctx *ctx = new_context();
    double bound = 0;
    expr_value *value = NULL;
    CHECK_OK(expr_bind_var(ctx, "bound", &bound));
    expr_program *programs[] = {compile(ctx, "bound += 1"), compile(ctx, "1"), compile(ctx, "bound = 9")};
    GIVES(run(programs[0]), 1);
    GIVES(run(programs[1]), 1);
    expr_free(ctx);
    for (size_t index = 0; index < COUNT(programs); index++) {
        FAILS(run(programs[index]), EXPR_ERR_ARGUMENT);
        CHECK_STATUS(expr_run_value(programs[index], &value), EXPR_ERR_ARGUMENT);
        expr_program_free(programs[index]);
    }
    CHECK(bound == 1 && !value);
}

static void freeing_code_leaves_its_neighbours_whole(void) {
    enum { PROGRAMS = 200 };
    expr_ctx *ctx = new_context();
    expr_program *programs[PROGRAMS] = {NULL};
    CHECK_OK(expr_set_var(ctx, "x", 1));
    for (int gap = 1; gap <= 3; gap++) {
        for (int index = 0; index < PROGRAMS; index += gap) {
            char source[64];
            snprintf(source, sizeof source, gap % 2 ? "x * %d" : "max(x, 0) * %d + floor(x / 2)", index);
            expr_program_free(programs[index]);
            programs[index] = compile(ctx, source);
        }
        for (int index = 0; index < PROGRAMS; index++) GIVES(run(programs[index]), index);
    }
    for (int index = 0; index < PROGRAMS; index++) expr_program_free(programs[index]);
    expr_free(ctx);
}

void lifetime_tests(void) {
    RUN(every_order_of_freeing);
    RUN(a_program_without_its_context_touches_nothing);
    RUN(freeing_code_leaves_its_neighbours_whole);
}

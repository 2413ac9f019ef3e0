/* Functions and operators that the host defines by their text. */
#include "suite.h"

static void a_dialect_without_them_refuses(void) {
    expr_ctx *ctx = new_context();
    CHECK_STATUS(expr_define_fn(ctx, "twice", 1, "p1 * 2", -1), EXPR_ERR_ARGUMENT);
    CHECK_CONTAINS(expr_error_message(ctx), "`standard`");
    CHECK_STATUS(expr_define_operator(ctx, "@", 4, "p1", -1), EXPR_ERR_ARGUMENT);
    FAILS(eval(ctx, "twice(1)"), EXPR_ERR_UNKNOWN_NAME);
    expr_free(ctx);
}

static expr_ctx *new_fusion(void) {
    expr_ctx *ctx = expr_new_dialect("fusion");
    CHECK_OK(expr_set_option(ctx, "jit", current_jit));
    return ctx;
}

static void later_text_calls_them(void) {
    expr_ctx *ctx = new_fusion();
    CHECK_OK(expr_define_fn(ctx, "area", 2, "p1 * p2", -1));
    CHECK_OK(expr_define_operator(ctx, "**", 2, "pow(p1, p2)", -1));
    expr_program *program = compile(ctx, "area(3, 2 ** 3)");
    expr_kernel *kernel = kernel_of_x(ctx, "area(x, x ** 2)");
    CHECK_OK(expr_define_fn(ctx, "AREA", 1, "t := p1; t * t and what `len` cuts off", 14));
    GIVES(eval(ctx, "area(5)"), 25);
    CHECK_OK(expr_remove_fn(ctx, "**"));
    FAILS(eval(ctx, "2 ** 3"), EXPR_ERR_SYNTAX);
    GIVES(run(program), 24);
    expr_free(ctx);
    GIVES(call(kernel, 3), 27);
    expr_program_free(program);
    expr_kernel_free(kernel);
}

static void a_failure_changes_nothing(void) {
    expr_ctx *ctx = new_fusion();
    size_t start = 0, end = 0;
    CHECK_OK(expr_define_fn(ctx, "f", 0, "1", -1));
    CHECK_STATUS(expr_define_fn(ctx, "f", 0, "2 + * 3", -1), EXPR_ERR_SYNTAX);
    expr_error_span(ctx, &start, &end);
    CHECK(start == 4 && end == 5);
    CHECK_STATUS(expr_define_fn(ctx, "f", -1, "2", -1), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_define_fn(ctx, "f", 0, NULL, -1), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_define_operator(ctx, "@", -1, "2", -1), EXPR_ERR_ARGUMENT);
    CHECK_STATUS(expr_define_operator(ctx, "@", 4, NULL, -1), EXPR_ERR_ARGUMENT);
    GIVES(eval(ctx, "f()"), 1);
    expr_free(ctx);
}

static void the_string_indicator_is_an_option(void) {
    expr_ctx *ctx = new_fusion();
    CHECK_OK(expr_set_option(ctx, "string_indicator", 39));
    READS(value_of(ctx, "'say \"' . 7 / 2"), "say \"3");
    CHECK_STATUS(expr_set_option(ctx, "string_indicator", '+'), EXPR_ERR_ARGUMENT);
    expr_free(ctx);
}

void definition_tests(void) {
    RUN(later_text_calls_them);
    RUN(a_failure_changes_nothing);
    RUN(the_string_indicator_is_an_option);
    RUN(a_dialect_without_them_refuses);
}

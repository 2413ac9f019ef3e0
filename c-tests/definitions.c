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

void definition_tests(void) {
    RUN(a_dialect_without_them_refuses);
}

/* The resolver. */
#include "suite.h"

typedef struct {
    double destroyed; /* first, for count_destruction */
    double answers;
    char asked[128];
} Oracle;

static expr_value *answer(void *user, const char *name) {
    Oracle *oracle = user;
    const size_t used = strlen(oracle->asked);
    snprintf(oracle->asked + used, sizeof oracle->asked - used, "%s ", name);
    if (strcmp(name, "next") == 0) return expr_value_new_float(++oracle->answers);
    if (strcmp(name, "cursed") == 0) expr_fail("it is cursed");
    if (strcmp(name, "orc") != 0) return NULL;
    expr_ctx *other = new_context();
    expr_value *orc = value_of(other, "{at: [3, 4]}");
    expr_free(other);
    return orc;
}

static expr_ctx *context_with(Oracle *oracle) {
    expr_ctx *ctx = new_context();
    CHECK_OK(expr_set_resolver(ctx, answer, oracle, count_destruction));
    return ctx;
}

static void it_is_asked_at_each_read_of_what_the_context_lacks(void) {
    Oracle oracle = {0};
    expr_ctx *ctx = context_with(&oracle);
    CHECK_OK(expr_set_var(ctx, "known", 100));
    expr_program *program = compile(ctx, "known + next * 10 + next + (0 ? unreached : floor(e) - 2)");
    CHECK_TEXT(oracle.asked, "");
    GIVES(run(program), 112);
    GIVES(run(program), 134);
    CHECK_TEXT(oracle.asked, "next next next next ");
    CHECK_OK(expr_set_var(ctx, "next", 0));
    GIVES(run(program), 100);
    CHECK_OK(expr_remove_var(ctx, "next"));
    GIVES(run(program), 156);
    expr_program_free(program);
    expr_free(ctx);
}

static void it_may_not_know_or_may_fail(void) {
    Oracle oracle = {0};
    expr_ctx *ctx = context_with(&oracle);
    FAILS(eval(ctx, "1 + stranger"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_CONTAINS(expr_error_message(ctx), "stranger");
    FAILS(eval(ctx, "1 + cursed"), EXPR_ERR_HOST);
    CHECK_CONTAINS(expr_error_message(ctx), "it is cursed");
    FAILS(eval(ctx, "next()"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_TEXT(oracle.asked, "stranger cursed ");
    expr_free(ctx);
}

static void a_dotted_name_is_asked_longest_first(void) {
    Oracle oracle = {0};
    expr_ctx *ctx = context_with(&oracle);
    GIVES(eval(ctx, "orc.at.y"), 4);
    CHECK_TEXT(oracle.asked, "orc.at.y orc.at orc ");
    expr_free(ctx);
}

static void a_kernel_asks_once_when_it_is_made(void) {
    Oracle oracle = {0};
    expr_ctx *ctx = context_with(&oracle);
    expr_kernel *kernel = kernel_of_x(ctx, "x + next + next"), *unmade = NULL;
    CHECK_TEXT(oracle.asked, "next ");
    CHECK_STATUS(expr_kernel_new(ctx, "cursed", -1, NULL, 0, &unmade), EXPR_ERR_HOST);
    expr_free(ctx);
    GIVES(call(kernel, 10), 12);
    CHECK_TEXT(oracle.asked, "next cursed ");
    expr_kernel_free(kernel);
    CHECK_NUMBER(oracle.destroyed, 1);
}

static void it_can_be_replaced_and_removed(void) {
    Oracle first = {0}, second = {.answers = 50}, refused = {0};
    expr_ctx *ctx = context_with(&first);
    expr_program *program = compile(ctx, "next");
    GIVES(run(program), 1);
    CHECK_OK(expr_set_resolver(ctx, answer, &second, count_destruction));
    GIVES(run(program), 51);
    GIVES(eval(ctx, "0 ? next : 1"), 1);
    CHECK_OK(expr_set_resolver(ctx, NULL, NULL, NULL));
    FAILS(run(program), EXPR_ERR_UNKNOWN_NAME);
    FAILS(eval(ctx, "0 ? next : 1"), EXPR_ERR_UNKNOWN_NAME);
    CHECK_STATUS(expr_set_resolver(NULL, answer, &refused, count_destruction), EXPR_ERR_ARGUMENT);
    expr_program_free(program);
    CHECK(first.destroyed == 1 && second.destroyed == 1 && refused.destroyed == 1);
    expr_free(ctx);
}

void resolver_tests(void) {
    RUN(it_is_asked_at_each_read_of_what_the_context_lacks);
    RUN(it_may_not_know_or_may_fail);
    RUN(a_dotted_name_is_asked_longest_first);
    RUN(a_kernel_asks_once_when_it_is_made);
    RUN(it_can_be_replaced_and_removed);
}

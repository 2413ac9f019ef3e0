#include <expr.h>
#include <stdio.h>

int main(void) {
    expr_ctx *ctx = expr_new();
    expr_set_var(ctx, "strength", 12);
    double damage;
    if (expr_eval(ctx, "10 + strength * 1.5", &damage) == EXPR_OK)
        printf("%g\n", damage);
    else
        fprintf(stderr, "%s\n", expr_report_text(expr_error_report(ctx)));
    expr_free(ctx);
    return 0;
}

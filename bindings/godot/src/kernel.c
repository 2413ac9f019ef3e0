/* ExprKernel: a formula frozen as a function from numbers to a number. It needs no context, and so no lock.
 */
#include "class.h"
#include "columns.h"
#include "context.h"

#include <stdlib.h>

typedef struct {
    Instance instance;
    expr_kernel *kernel;
    char *source;
    size_t parameter_count;
} Kernel;

static void destroy(void *memory) {
    Kernel *self = memory;
    expr_kernel_free(self->kernel);
    free(self->source);
}

static void parse(Call *call) {
    Parsing parsing;
    if (!begin_parsing(call, &parsing)) return;
    char *source = copy_text(call, parsing.source.text, (size_t)parsing.source.length);
    expr_ctx *ctx = parsing.session->ctx;
    expr_kernel *kernel;
    if (!source || !check(call,
                          expr_kernel_new(ctx, source, parsing.source.length, parsing.names.items,
                                          parsing.names.count, &kernel),
                          ctx, source)) {
        free(source);
        return;
    }
    Kernel *self = call->self;
    destroy(self);
    *self = (Kernel){self->instance, kernel, source, parsing.names.count};
}

static bool check_report(Call *call, expr_status status, expr_report *report) {
    if (status != EXPR_OK)
        set_reported_failure(&call->failure, status, report, ((Kernel *)call->self)->source);
    expr_report_free(report);
    return status == EXPR_OK;
}

static void execute(Call *call) {
    const Kernel *self = call->self;
    const godot_array *inputs = require_parsed(call, self->kernel) ? inputs_of(call) : NULL;
    if (!inputs || !require_count(call, (size_t)core->godot_array_size(inputs), self->parameter_count))
        return;
    const double *numbers = numbers_in(call, inputs);
    if (!numbers) return;
    double result;
    expr_report *report = NULL;
    const expr_status status = expr_kernel_call_report(self->kernel, numbers, &result, &report);
    if (check_report(call, status, report)) call->result = float_variant(result);
}

static bool fill(Call *call, const Columns *columns, const expr_output *output) {
    if (columns->rows == 0) return true;
    size_t row = SIZE_MAX;
    expr_report *report = NULL;
    const expr_status status = expr_kernel_map_report(((Kernel *)call->self)->kernel, columns->rows,
                                                      columns->inputs, output, &row, &report);
    if (check_report(call, status, report)) return true;
    if (row != SIZE_MAX) call->failure.row = (int64_t)row;
    return false;
}

static void map(Call *call) {
    const Kernel *self = call->self;
    const godot_array *given = require_parsed(call, self->kernel) ? inputs_of(call) : NULL;
    const int64_t type = call->count > 1 ? core->godot_variant_as_int(call->args[1]) : TYPE(POOL_REAL_ARRAY);
    Columns columns;
    if (given && gather_columns(call, given, self->parameter_count, &columns))
        give_column(call, type, &columns, fill);
}

static const Method methods[] = {
    {"parse", PARSE_FORMS, PARSE_USAGE, GIVES_ERROR, parse},
    {"execute", "|a", "inputs: Array = []", GIVES_VALUE, execute},
    {"map", "a|c", "columns: Array, type: int = TYPE_REAL_ARRAY", GIVES_VALUE, map},
    {0},
};

const Class kernel_class = {"ExprKernel", sizeof(Kernel), destroy, methods};

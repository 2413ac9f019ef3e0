#include "engines.hpp"

#include <expr.h>

#include <memory>
#include <stdexcept>

namespace {

using Context = std::shared_ptr<expr_ctx>;
using Kernel = std::shared_ptr<expr_kernel>;

[[noreturn, gnu::cold, gnu::noinline]] void fail(expr_status status, const expr_ctx *context) {
    throw std::runtime_error(std::string(expr_status_name(status)) + " " + expr_error_message(context));
}

inline void check(expr_status status, const expr_ctx *context = nullptr) {
    if (status != EXPR_OK) fail(status, context);
}

Context new_context(Workload &workload, int jit, const char *dialect = "standard") {
    Context context(expr_new_dialect(dialect), expr_free);
    check(expr_set_option(context.get(), "jit", jit));
    for (std::size_t index = 0; index < variable_count; index++)
        check(expr_bind_var(context.get(), variable_names[index], &workload.variables[index]));
    return context;
}

expr_program *compile(expr_ctx *context, const std::string &text) {
    expr_program *program = nullptr;
    check(expr_compile(context, text.data(), static_cast<std::ptrdiff_t>(text.size()), &program), context);
    return program;
}

Kernel new_kernel(Workload &workload, const Formula &formula, int jit,
                  const std::vector<const char *> &params) {
    const Context context = new_context(workload, jit);
    expr_kernel *kernel = nullptr;
    check(expr_kernel_new(context.get(), formula.text.c_str(), -1, params.data(), params.size(), &kernel),
          context.get());
    return {kernel, expr_kernel_free};
}

// A kernel whose arguments are the workload's variables, up to the last that it reads.
Kernel kernel_over_variables(Workload &workload, const Formula &formula) {
    std::vector<const char *> params;
    while (formula.variables >> params.size() != 0) params.push_back(variable_names[params.size()]);
    return new_kernel(workload, formula, 2, params);
}

} // namespace

Job libexpr_run(Workload &workload, const Formula &formula, int jit) {
    return libexpr_run_in("standard", workload, formula.text, jit);
}

Job libexpr_run_in(const char *dialect, Workload &workload, const std::string &text, int jit) {
    const Context context = new_context(workload, jit, dialect);
    const std::shared_ptr<expr_program> program(compile(context.get(), text), expr_program_free);
    Job job =
        each_row(workload, [context, program](double &result) { check(expr_run(program.get(), &result)); });
    if (jit == 2 && expr_program_tier(program.get()) != EXPR_TIER_MACHINE_CODE) job.remark = "interpreted";
    return job;
}

Job libexpr_kernel_call(Workload &workload, const Formula &formula) {
    const Kernel kernel = kernel_over_variables(workload, formula);
    Job job = each_row(workload, [kernel, args = workload.variables.data()](double &result) {
        check(expr_kernel_call(kernel.get(), args, &result));
    });
    if (expr_kernel_tier(kernel.get()) != EXPR_TIER_MACHINE_CODE) job.remark = "interpreted";
    return job;
}

Job libexpr_bare_function(Workload &workload, const Formula &formula) {
    const Kernel kernel = kernel_over_variables(workload, formula);
    const expr_bare_fn function = expr_kernel_function(kernel.get());
    if (!function)
        return {libexpr_kernel_call(workload, formula).pass, "no bare function, so expr_kernel_call"};
    return each_row(workload, [kernel, function, args = workload.variables.data()](double &result) {
        result = function(args);
    });
}

Job libexpr_compile(Workload &workload, const Formula &formula, int jit, FirstRun first_run) {
    return each_row(workload, [context = new_context(workload, jit), &formula, first_run](double &result) {
        expr_program *program = compile(context.get(), formula.text);
        const expr_status status = first_run == FirstRun::yes ? expr_run(program, &result) : EXPR_OK;
        expr_program_free(program);
        check(status, context.get());
    });
}

Job libexpr_columns(Workload &workload, const Formula &formula, int jit) {
    std::vector<const char *> params;
    std::vector<expr_input> inputs;
    for (std::size_t index = 0; index < variable_count; index++) {
        if (!formula.reads(index)) continue;
        params.push_back(variable_names[index]);
        inputs.push_back({workload.columns[index].data(), sizeof(double), EXPR_F64});
    }
    const Kernel kernel = new_kernel(workload, formula, jit, params);
    const auto pass = [kernel, inputs, &workload] {
        const expr_output output = {workload.results.data(), sizeof(double), EXPR_F64};
        check(expr_kernel_map(kernel.get(), workload.rows, inputs.data(), &output, nullptr));
    };
    return {pass, expr_kernel_map_tier(kernel.get()) == EXPR_TIER_COLUMNS ? "" : "row by row"};
}

// Contexts, programs and kernels over a workload, for the jobs of libexpr.
#pragma once

#include "workload.hpp"

#include <expr.h>

#include <memory>
#include <stdexcept>

using Context = std::shared_ptr<expr_ctx>;
using Kernel = std::shared_ptr<expr_kernel>;

[[noreturn, gnu::cold, gnu::noinline]] inline void fail(expr_status status, const expr_ctx *context) {
    throw std::runtime_error(std::string(expr_status_name(status)) + " " + expr_error_message(context));
}

inline void check(expr_status status, const expr_ctx *context = nullptr) {
    if (status != EXPR_OK) fail(status, context);
}

inline Context new_context(Workload &workload, int jit, const char *dialect = "standard") {
    Context context(expr_new_dialect(dialect), expr_free);
    check(expr_set_option(context.get(), "jit", jit));
    for (std::size_t index = 0; index < variable_count; index++)
        check(expr_bind_var(context.get(), variable_names[index], &workload.variables[index]));
    return context;
}

inline expr_program *compile(expr_ctx *context, const std::string &text) {
    expr_program *program = nullptr;
    check(expr_compile(context, text.data(), static_cast<std::ptrdiff_t>(text.size()), &program), context);
    return program;
}

inline Kernel new_kernel(Workload &workload, const Formula &formula, int jit,
                         const std::vector<const char *> &params) {
    const Context context = new_context(workload, jit);
    expr_kernel *kernel = nullptr;
    check(expr_kernel_new(context.get(), formula.text.c_str(), -1, params.data(), params.size(), &kernel),
          context.get());
    return {kernel, expr_kernel_free};
}

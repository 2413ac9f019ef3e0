#include "engines.hpp"
#include "libexpr_handles.hpp"

namespace {

double call_terrain(void *, const double *args, std::size_t) { return terrain(args[0], args[1]); }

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
    check(expr_set_fn(context.get(), "terrain", 2, 2, 0, call_terrain, nullptr, nullptr));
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
    const auto texts = std::make_shared<NewTexts>(formula.text);
    return each_row(workload, [context = new_context(workload, jit), texts, first_run](double &result) {
        expr_program *program = compile(context.get(), texts->next());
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

Job libexpr_eval(Workload &workload, const Formula &formula) {
    const Context context(expr_new(), expr_free);
    for (std::size_t index = 0; index < variable_count; index++)
        check(expr_set_var(context.get(), variable_names[index], first_values[index]));
    return each_row(workload, [context, text = formula.text.c_str(), &workload](double &result) {
        check(expr_set_var(context.get(), "a", workload.variables[0]));
        check(expr_set_var(context.get(), "b", workload.variables[1]));
        check(expr_eval(context.get(), text, &result), context.get());
    });
}

Crowd libexpr_crowd(Workload &workload, const std::vector<std::string> &texts, std::size_t hot_runs) {
    using Program = std::unique_ptr<expr_program,
                                    std::integral_constant<decltype(&expr_program_free), expr_program_free>>;
    const Context context = new_context(workload, 1);
    const auto programs = std::make_shared<std::vector<Program>>();
    programs->reserve(texts.size());
    for (const std::string &text : texts) programs->emplace_back(compile(context.get(), text));
    return [context, programs, hot_runs, runs = std::size_t{0}](std::size_t index) mutable {
        expr_program *program = (*programs)[index].get();
        double result = 0;
        check(expr_run(program, &result), context.get());
        if (runs++ / programs->size() >= hot_runs && expr_program_tier(program) != EXPR_TIER_MACHINE_CODE)
            throw std::runtime_error("a hot formula has no machine code");
        return result;
    };
}

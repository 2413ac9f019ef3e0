#include "engines.hpp"
#include "exprtk_parser.hpp"

#include <cmath>
#include <memory>
#include <stdexcept>

namespace {

exprtk::symbol_table<double> new_symbols(Workload &workload) {
    exprtk::symbol_table<double> symbols;
    for (std::size_t index = 0; index < variable_count; index++)
        symbols.add_variable(variable_names[index], workload.variables[index]);
    symbols.add_constant("pi", M_PI);
    symbols.add_constant("e", M_E);
    return symbols;
}

exprtk::expression<double> compile(exprtk::symbol_table<double> &symbols, const std::string &text) {
    exprtk::expression<double> expression;
    expression.register_symbol_table(symbols);
    const std::string error = exprtk_compile(text, expression);
    if (!error.empty()) throw std::runtime_error(error);
    return expression;
}

} // namespace

Job exprtk_run(Workload &workload, const Formula &formula) {
    auto symbols = new_symbols(workload);
    symbols.add_function("terrain", terrain);
    const std::string &text = formula.in_exprtk.empty() ? formula.text : formula.in_exprtk;
    return each_row(workload,
                    [expression = compile(symbols, text)](double &result) { result = expression.value(); });
}

Job exprtk_compile(Workload &workload, const Formula &formula, FirstRun first_run) {
    const auto symbols = std::make_shared<exprtk::symbol_table<double>>(new_symbols(workload));
    const auto texts = std::make_shared<NewTexts>(formula.text);
    return each_row(workload, [symbols, texts, first_run](double &result) {
        const auto expression = compile(*symbols, texts->next());
        if (first_run == FirstRun::yes) result = expression.value();
    });
}

Crowd exprtk_crowd(Workload &workload, const std::vector<std::string> &texts) {
    auto symbols = new_symbols(workload);
    std::vector<exprtk::expression<double>> expressions;
    expressions.reserve(texts.size());
    for (const std::string &text : texts) expressions.push_back(compile(symbols, text));
    return [expressions = std::move(expressions)](std::size_t index) { return expressions[index].value(); };
}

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
    return each_row(workload, [expression = compile(symbols, formula.text)](double &result) {
        result = expression.value();
    });
}

Job exprtk_compile(Workload &workload, const Formula &formula, FirstRun first_run) {
    const auto symbols = std::make_shared<exprtk::symbol_table<double>>(new_symbols(workload));
    return each_row(workload, [symbols, &formula, first_run](double &result) {
        const auto expression = compile(*symbols, formula.text);
        if (first_run == FirstRun::yes) result = expression.value();
    });
}

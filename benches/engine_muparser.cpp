#include "engines.hpp"

#include <muParser.h>

#include <cmath>
#include <memory>
#include <stdexcept>

namespace {

std::shared_ptr<mu::Parser> new_parser(Workload &workload) {
    const auto parser = std::make_shared<mu::Parser>();
    for (std::size_t index = 0; index < variable_count; index++)
        parser->DefineVar(variable_names[index], &workload.variables[index]);
    parser->DefineConst("pi", M_PI);
    parser->DefineConst("e", M_E);
    // muparser lacks these three. It calls its own functions the same way.
    parser->DefineFun(
        "floor", +[](double value) { return std::floor(value); });
    parser->DefineFun(
        "ceil", +[](double value) { return std::ceil(value); });
    parser->DefineFun(
        "round", +[](double value) { return std::round(value); });
    return parser;
}

double compile_and_run(mu::Parser &parser, const std::string &text) {
    try {
        parser.SetExpr(text);
        return parser.Eval();
    } catch (const mu::ParserError &error) {
        throw std::runtime_error(error.GetMsg());
    }
}

} // namespace

Job muparser_run(Workload &workload, const Formula &formula) {
    const auto parser = new_parser(workload);
    compile_and_run(*parser, formula.text);
    return each_row(workload, [parser](double &result) { result = parser->Eval(); });
}

Job muparser_compile(Workload &workload, const Formula &formula) {
    const auto texts = std::make_shared<NewTexts>(formula.text);
    return each_row(workload, [parser = new_parser(workload), texts](double &result) {
        result = compile_and_run(*parser, texts->next());
    });
}

Job muparser_eval(Workload &workload, const Formula &formula) {
    return each_row(workload, [parser = new_parser(workload), &formula](double &result) {
        result = compile_and_run(*parser, formula.text);
    });
}

#include "formula_files.hpp"

#include <fstream>
#include <stdexcept>

std::vector<Formula> common_formulas() {
    std::vector<Formula> formulas;
#define FORMULA(line, text, variables, computes, expression)                                                 \
    formulas.push_back({formulas.size(), text, variables, computes});
#include "formulas.inc"
    return formulas;
}

std::vector<Formula> translated_formulas(const std::string &file_name) {
    const std::string path = "benches/" + file_name;
    std::ifstream file(path);
    std::vector<Formula> formulas;
    std::string *text = nullptr;
    for (std::string line; std::getline(file, line);) {
        if (line.rfind("== ", 0) == 0) {
            formulas.push_back({formulas.size(), "", 0, true, line.substr(3)});
            text = &formulas.back().text;
        } else if (text && line == "-- ExprTk") {
            text = &formulas.back().in_exprtk;
        } else if (text && line == "-- Lua") {
            text = &formulas.back().in_lua;
        } else if (text) {
            *text += line + "\n";
        }
    }
    if (formulas.empty()) throw std::runtime_error("there are no formulas in " + path);
    return formulas;
}

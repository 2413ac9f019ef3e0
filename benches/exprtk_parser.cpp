#include "exprtk_parser.hpp"

std::string exprtk_compile(const std::string &text, exprtk::expression<double> &expression) {
    static exprtk::parser<double> parser;
    return parser.compile(text, expression) ? std::string() : parser.error();
}

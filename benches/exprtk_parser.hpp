// ExprTk's parser takes minutes to compile, so it alone lives in an object that is built once.
#pragma once

#include <exprtk.hpp>
#include <string>

// Compiles with one parser that is kept between calls. Gives ExprTk's message, or "" on success.
std::string exprtk_compile(const std::string &text, exprtk::expression<double> &expression);

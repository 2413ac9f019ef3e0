// Measures the memory that many hot formulas take.
#pragma once

#include "workload.hpp"

// Prints Markdown, and gives libexpr's bytes for each formula. Throws if an engine fails or they disagree.
double weigh_formulas(const std::vector<Formula> &formulas);

// The races that `make bench` runs, and the targets that each is held to.
#pragma once

#include "summary.hpp"

struct Section {
    Race race;
    std::vector<Formula> formulas;
    std::vector<Target> targets = {};
};

// The first is the race of single calls.
std::vector<Section> sections();

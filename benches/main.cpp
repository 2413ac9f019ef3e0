// The races that `make bench` runs, and its command line.
#include "dialects.hpp"
#include "engines.hpp"
#include "race.hpp"

#include <algorithm>
#include <cstdio>
#include <stdexcept>

namespace {

constexpr const char *usage =
    "usage: bench [--section calls|compile|columns|dialects] [--each] [--match TEXT]\n"
    "  --section  run only that section\n"
    "  --each     also print the figures of each formula\n"
    "  --match    keep only the formulas that contain TEXT\n";

// Fixes the last arguments of a function in engines.hpp.
template <class Prepare, class... Settings> auto with(Prepare prepare, Settings... settings) {
    return
        [=](Workload &workload, const Formula &formula) { return prepare(workload, formula, settings...); };
}

Race calls() {
    const std::vector<Entrant> entrants = {
        {"`expr_run`, machine code", Role::ours, with(libexpr_run, 2)},
        {"`expr_run`, `jit` = 0", Role::ours, with(libexpr_run, 0)},
        {"`expr_kernel_call`", Role::ours, libexpr_kernel_call},
        {"A kernel's bare function", Role::ours, libexpr_bare_function},
        {"ExprTk", Role::peer, exprtk_run},
        {"muparser", Role::peer, muparser_run},
        {"gcc `-O2`", Role::floor, floor_run},
    };
    return {"calls", "One call", "ns a call", 1e9, 4096, 16, true, entrants};
}

Race compiling(const std::string &title, FirstRun first_run) {
    const bool runs = first_run == FirstRun::yes;
    std::vector<Entrant> entrants = {
        {"libexpr", Role::ours, with(libexpr_compile, 1, first_run)},
        {"ExprTk", Role::peer, with(exprtk_compile, first_run)},
        {runs ? "muparser" : "muparser (must run to compile)", Role::peer, muparser_compile},
    };
    // Machine code is made for the first run, so without one `jit` makes no difference.
    if (runs)
        entrants.insert(entrants.begin() + 1,
                        {"libexpr, `jit` = 2", Role::ours, with(libexpr_compile, 2, first_run)});
    return {"compile", title, "µs", 1e6, 64, 1, runs, entrants};
}

Race columns(const std::string &title, std::size_t rows, std::size_t passes) {
    const std::vector<Entrant> entrants = {
        {"`expr_kernel_map`", Role::ours, with(libexpr_columns, 1)},
        {"`expr_kernel_map`, `jit` = 0", Role::ours, with(libexpr_columns, 0)},
        {"gcc `-O3`, exact", Role::floor, floor_columns},
    };
    return {"columns", title, "ns a row", 1e9, rows, passes, true, entrants};
}

std::vector<Formula> formulas_for(const Race &race, const std::string &match) {
    static const struct {
        const char *text;
        unsigned variables;
        bool computes;
    } all[] = {
#define FORMULA(line, text, variables, computes, expression) {text, variables, computes},
#include "formulas.inc"
    };
    std::vector<Formula> formulas;
    for (std::size_t index = 0; index < std::size(all); index++) {
        const Formula formula = {index, all[index].text, all[index].variables, all[index].computes};
        if (formula.text.find(match) != std::string::npos && (formula.computes || race.section != "columns"))
            formulas.push_back(formula);
    }
    return formulas;
}

int refuse_arguments() {
    std::fputs(usage, stderr);
    return 2;
}

} // namespace

int main(int argc, char **argv) {
    std::string section, match;
    bool show_each = false;
    for (int index = 1; index < argc; index++) {
        const std::string flag = argv[index];
        if (flag == "--each")
            show_each = true;
        else if ((flag == "--section" || flag == "--match") && index + 1 < argc)
            (flag == "--section" ? section : match) = argv[++index];
        else
            return refuse_arguments();
    }
    const std::vector<Race> races = {
        calls(),
        compiling("Compile and free", FirstRun::no),
        compiling("Compile, run once and free", FirstRun::yes),
        columns("Columns of 10,000 rows", 10'000, 20),
        columns("Columns of 1,000,000 rows", 1'000'000, 1),
    };
    const auto wanted = [&](const Race &race) { return section.empty() || race.section == section; };
    const bool wants_dialects = section.empty() || section == "dialects";
    if (!wants_dialects && std::none_of(races.begin(), races.end(), wanted)) return refuse_arguments();
    try {
        for (const Race &race : races)
            if (wanted(race)) run_race(race, formulas_for(race, match), show_each);
        if (wants_dialects) race_dialects(races.front(), show_each);
    } catch (const std::runtime_error &error) {
        std::fprintf(stderr, "bench: %s\n", error.what());
        return 1;
    }
}

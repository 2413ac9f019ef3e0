#include "sections.hpp"

#include "engines.hpp"
#include "formula_files.hpp"

namespace {

// Fixes the last arguments of a function in engines.hpp.
template <class Prepare, class... Settings> auto with(Prepare prepare, Settings... settings) {
    return
        [=](Workload &workload, const Formula &formula) { return prepare(workload, formula, settings...); };
}

Target target(const std::string &work, const Entrant &ours, const Entrant &peer, double least) {
    return {work, ours.name, peer.name, least};
}

std::vector<Formula> formulas_that_compute() {
    std::vector<Formula> formulas;
    for (const Formula &formula : common_formulas())
        if (formula.computes) formulas.push_back(formula);
    return formulas;
}

Section calls() {
    const Entrant machine_code = {"`expr_run`, machine code", Role::ours, with(libexpr_run, 2)};
    const Entrant interpreter = {"`expr_run`, `jit` = 0", Role::ours, with(libexpr_run, 0)};
    const Entrant kernel = {"`expr_kernel_call`", Role::ours, libexpr_kernel_call};
    const Entrant bare = {"A kernel's bare function", Role::ours, libexpr_bare_function};
    const Entrant exprtk = {"ExprTk", Role::peer, exprtk_run};
    const Entrant muparser = {"muparser", Role::peer, muparser_run};
    const Entrant gcc = {"gcc `-O2`", Role::floor, floor_run};
    return {{"calls",
             "One call",
             "ns a call",
             1e9,
             4096,
             16,
             true,
             {machine_code, interpreter, kernel, bare, exprtk, muparser, gcc}},
            common_formulas(),
            {target(machine_code.name, machine_code, exprtk, 1.15), target(bare.name, bare, gcc, 1 / 1.1),
             target(interpreter.name, interpreter, exprtk, 0.75)}};
}

Section compiling() {
    const Entrant ours = {"libexpr", Role::ours, with(libexpr_compile, 1, FirstRun::no)};
    const Entrant exprtk = {"ExprTk", Role::peer, with(exprtk_compile, FirstRun::no)};
    const Entrant muparser = {"muparser (must run to compile)", Role::peer, muparser_compile};
    return {{"compile", "Compile a new text and free it", "µs", 1e6, 64, 1, false, {ours, exprtk, muparser}},
            common_formulas(),
            {target("`expr_compile` and free", ours, exprtk, 3)}};
}

Section compiling_and_running() {
    const std::vector<Entrant> entrants = {
        {"libexpr", Role::ours, with(libexpr_compile, 1, FirstRun::yes)},
        {"libexpr, `jit` = 2", Role::ours, with(libexpr_compile, 2, FirstRun::yes)},
        {"ExprTk", Role::peer, with(exprtk_compile, FirstRun::yes)},
        {"muparser", Role::peer, muparser_compile},
    };
    return {{"compile", "Compile a new text, run it once and free it", "µs", 1e6, 64, 1, true, entrants},
            common_formulas()};
}

Section evaluating() {
    const Entrant ours = {"`expr_set_var` twice, `expr_eval`", Role::ours, libexpr_eval};
    const Entrant muparser = {"muparser's `SetExpr` and `Eval`", Role::peer, muparser_eval};
    return {{"eval", "Evaluate a text seen before", "ns a call", 1e9, 256, 1, true, {ours, muparser}},
            common_formulas(),
            {target("`expr_eval` of a text seen before", ours, muparser, 5)}};
}

Section columns(const std::string &section, const std::string &title, std::size_t rows, std::size_t passes) {
    const Entrant ours = {"`expr_kernel_map`", Role::ours, with(libexpr_columns, 1)};
    const Entrant without_jit = {"`expr_kernel_map`, `jit` = 0", Role::ours, with(libexpr_columns, 0)};
    const Entrant numpy = {"NumPy", Role::peer, with(python_columns, "numpy")};
    const Entrant numexpr = {"numexpr", Role::peer, with(python_columns, "numexpr")};
    const Entrant gcc = {"gcc `-O3`, exact", Role::floor, floor_columns};
    return {
        {section, title, "ns a row", 1e9, rows, passes, true, {ours, without_jit, numpy, numexpr, gcc}},
        formulas_that_compute(),
        {target(title, ours, numpy, 2.5), target(title, ours, numexpr, 2.5), target(title, ours, gcc, 1)}};
}

Section layouts() {
    std::vector<Entrant> entrants = {{"Packed doubles", Role::floor, with(libexpr_layout, Layout{})}};
    const auto add = [&](const char *name, auto change) {
        Layout layout;
        change(layout);
        entrants.push_back({name, Role::ours, with(libexpr_layout, layout)});
    };
    add("Fields of 64-byte structs", [](Layout &layout) { layout.in_structs = true; });
    add("`float` inputs and output",
        [](Layout &layout) { layout.input = layout.output = Layout::Cell::f32; });
    add("`int32_t` inputs", [](Layout &layout) { layout.input = Layout::Cell::i32; });
    add("Doubles at odd addresses", [](Layout &layout) { layout.offset = 1; });
    add("The last of several inputs repeated", [](Layout &layout) { layout.repeats_last = true; });
    add("100 rows a call", [](Layout &layout) { layout.rows_a_call = 100; });
    add("13 rows a call", [](Layout &layout) { layout.rows_a_call = 13; });
    return {{"layouts", "Layouts of 10,000 rows", "ns a row", 1e9, 10'000, 10, false, entrants},
            formulas_that_compute()};
}

Section games() {
    const Entrant ours = {"`expr_run`", Role::ours, with(libexpr_run, 1)};
    const Entrant interpreter = {"`expr_run`, `jit` = 0", Role::ours, with(libexpr_run, 0)};
    const Entrant exprtk = {"ExprTk", Role::peer, exprtk_run};
    const Entrant luajit = {"LuaJIT from C", Role::peer, luajit_run};
    return {{"games", "Game formulas", "ns a call", 1e9, 4096, 8, true, {ours, interpreter, exprtk, luajit}},
            translated_formulas("games.txt"),
            {target("Game formulas", ours, exprtk, 1), target("Game formulas", ours, luajit, 5)}};
}

Section scripts(const std::string &section, const std::string &title, const std::string &file_name) {
    const Entrant ours = {"`expr_run`", Role::ours, with(libexpr_run, 1)};
    const Entrant lua = {"Lua 5.4", Role::peer, lua54_run};
    return {{section, title, "µs a run", 1e6, 128, 1, true, {ours, lua}, true},
            translated_formulas(file_name),
            {target(title, ours, lua, 1), {title + ", the worst of them", ours.name, lua.name, 1, true}}};
}

} // namespace

std::vector<Section> sections() {
    Section more_scripts = scripts("more-scripts", "More scripts", "more_scripts.txt");
    more_scripts.targets.clear();
    return {
        calls(),
        compiling(),
        compiling_and_running(),
        evaluating(),
        games(),
        scripts("scripts", "Five scripts", "scripts.txt"),
        more_scripts,
        columns("columns", "Columns of 10,000 rows", 10'000, 20),
        columns("long-columns", "Columns of 1,000,000 rows", 1'000'000, 1),
        layouts(),
    };
}

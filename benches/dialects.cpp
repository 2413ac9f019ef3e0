#include "dialects.hpp"

#include "engines.hpp"

#include <cmath>
#include <cstdio>
#include <fstream>
#include <stdexcept>

namespace {

// The dialect and `standard` with machine code, then both without.
using FourTimes = std::array<double, 4>;

void print_row(const std::string &title, const FourTimes &times) {
    std::printf("| %s | %.2f | %.2f | %.2f | %.2f |\n", title.c_str(), times[0], times[0] / times[1],
                times[2], times[2] / times[3]);
}

// A line holds a formula, a tab, and the same formula in `standard`.
FourTimes geometric_means(const Race &calls, const char *dialect, bool show_each) {
    const std::string path = std::string("benches/dialects/") + dialect + ".tsv";
    std::ifstream file(path);
    Workload workload = new_workload(calls.rows);
    FourTimes logs = {};
    int count = 0;
    for (std::string own, standard; std::getline(file, own, '\t') && std::getline(file, standard); count++) {
        std::vector<Job> jobs;
        for (const int jit : {2, 0}) {
            jobs.push_back(libexpr_run_in(dialect, workload, own, jit));
            jobs.push_back(libexpr_run_in("standard", workload, standard, jit));
        }
        const std::vector<double> times = best_times(calls, jobs);
        for (std::size_t job = 0; job < logs.size(); job++) logs[job] += std::log(times[job]);
        if (show_each || !jobs[0].remark.empty())
            print_row("`" + own + "` " + jobs[0].remark, {times[0], times[1], times[2], times[3]});
    }
    if (count == 0) throw std::runtime_error("there are no formulas in " + path);
    for (double &log : logs) log = std::exp(log / count);
    return logs;
}

} // namespace

void race_dialects(const Race &calls, bool show_each) {
    std::printf("### Dialects: geometric mean of each one's formulas\n\n"
                "| Dialect | ns a call, machine code | Time, `standard` = 1 | ns a call, `jit` = 0 | Time, "
                "`standard` = 1 |\n| --- | ---: | ---: | ---: | ---: |\n");
    for (const char *dialect : {"fusion", "cnc", "blitz", "ptc", "obse"})
        print_row(std::string("`") + dialect + "`", geometric_means(calls, dialect, show_each));
    std::printf("\n");
}

#include "memory.hpp"

#include "engines.hpp"
#include "race.hpp"

#include <malloc.h>

#include <cstdio>
#include <fstream>
#include <stdexcept>

namespace {

constexpr std::size_t crowd_size = 10'000;
constexpr std::size_t hot_runs = 100;

// Counted from the page tables, so it has machine code and the allocator's waste, and is exact.
double resident_bytes() {
    std::ifstream file("/proc/self/smaps_rollup");
    std::string word;
    while (file >> word && word != "Rss:") {
    }
    double kibibytes;
    if (!(file >> kibibytes)) throw std::runtime_error("cannot read /proc/self/smaps_rollup");
    return kibibytes * 1024;
}

struct Weighed {
    Crowd crowd; // kept, so that the next engine cannot use its memory
    std::vector<double> results;
    double bytes_each;
};

// Each frame runs every formula once, as a game would.
template <class Gather> Weighed heat(Gather gather, const std::vector<std::string> &texts) {
    std::vector<double> results(texts.size(), 1);
    // What earlier work freed must not be there to be used again for nothing.
    malloc_trim(0);
    const double before = resident_bytes();
    Crowd crowd = gather(texts);
    for (std::size_t frame = 0; frame <= hot_runs; frame++)
        for (std::size_t index = 0; index < texts.size(); index++) results[index] = crowd(index);
    const double growth = resident_bytes() - before;
    return {std::move(crowd), std::move(results), growth / texts.size()};
}

// A first copy of each formula brings in the engine's own code, which does not grow with their number.
template <class Gather>
Weighed weigh(Gather gather, const std::vector<std::string> &texts, std::size_t kinds) {
    const Weighed first = heat(gather, {texts.begin(), texts.begin() + std::min(kinds, texts.size())});
    return heat(gather, texts);
}

} // namespace

double weigh_formulas(const std::vector<Formula> &formulas) {
    if (formulas.empty()) throw std::runtime_error("there are no formulas to weigh");
    std::vector<NewTexts> sources;
    for (const Formula &formula : formulas) sources.emplace_back(formula.text);
    std::vector<std::string> texts;
    while (texts.size() < crowd_size) texts.push_back(sources[texts.size() % sources.size()].next());

    Workload workload;
    const Weighed ours = weigh([&](const auto &some) { return libexpr_crowd(workload, some, hot_runs); },
                               texts, formulas.size());
    const Weighed peer =
        weigh([&](const auto &some) { return exprtk_crowd(workload, some); }, texts, formulas.size());
    compare(ours.results, peer.results, Role::peer);
    std::printf("### Memory of 10,000 hot formulas\n\n| Engine | Bytes each |\n| --- | ---: |\n"
                "| libexpr, with machine code | %.0f |\n| ExprTk | %.0f |\n\n",
                ours.bytes_each, peer.bytes_each);
    return ours.bytes_each;
}

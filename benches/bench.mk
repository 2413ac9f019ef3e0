# `make bench`, included by the Makefile. It also needs Python, npm and apt.

BENCH := $(TARGET)/bench
BENCH_CXX := $(CXX) -std=c++17 -O3 -DNDEBUG -isystem peers/exprtk
BENCH_OBJECTS := $(patsubst benches/%.cpp,$(BENCH)/%.o,benches/main.cpp benches/race.cpp benches/dialects.cpp $(wildcard benches/engine_*.cpp))
FLOOR_CC := $(CC) $(WARNINGS) -I$(BENCH) -march=native -ffp-contract=off -fno-math-errno
PEER_HEADERS := peers/exprtk/exprtk.hpp peers/muparser/include/muParser.h

.PHONY: bench
bench: $(BENCH)/bench
	@$< $(BENCH_FLAGS)

$(PEER_HEADERS) &:
	benches/fetch_peers.sh peers

# This takes minutes, so it outlives `make clean`, and a fresh checkout's dates do not make it stale.
peers/exprtk_parser.o: | $(PEER_HEADERS)
	$(BENCH_CXX) -c benches/exprtk_parser.cpp -o $@

# FORMULAS may name another file each time; only a change in the result rebuilds what includes it.
$(BENCH)/formulas.inc: FORCE
	@mkdir -p $(@D)
	@$(PYTHON) scripts/formulas_to_c.py $(FORMULAS) >$@.new
	@cmp -s $@.new $@ || mv $@.new $@

$(BENCH)/floor_calls.o: benches/floor.c benches/floor.h $(BENCH)/formulas.inc
	$(FLOOR_CC) -O2 -c $< -o $@

$(BENCH)/floor_loops.o: benches/floor.c benches/floor.h $(BENCH)/formulas.inc
	$(FLOOR_CC) -O3 -DFLOOR_LOOPS -c $< -o $@

$(BENCH)/main.o: $(BENCH)/formulas.inc
$(BENCH)/%.o: benches/%.cpp $(wildcard benches/*.hpp benches/*.h) include/expr.h | $(PEER_HEADERS)
	@mkdir -p $(@D)
	$(BENCH_CXX) $(WARNINGS) -Iinclude -I$(BENCH) -isystem peers/muparser/include -c $< -o $@

$(BENCH)/bench: peers/exprtk_parser.o $(BENCH_OBJECTS) $(BENCH)/floor_calls.o $(BENCH)/floor_loops.o | $(LIBRARY)
	$(CXX) $^ -o $@ $(LINK_SHARED) -Lpeers/muparser/lib -Wl,-rpath,$(abspath peers/muparser/lib) -lmuparser

# Compiles what Verilator wrote. Verilator's own makefiles refuse a path with a space and compile
# its runtime again for every design. Here every path is relative, through links in the folder.

FLAGS := -std=gnu++17 -pthread -w -fno-stack-protector -I. -Imodel \
    -isystem verilator/include -isystem verilator/include/vltstd \
    -DVERILATOR=1 -DVM_COVERAGE=0 -DVM_SC=0 -DVM_TIMING=0 -DVM_TRACE_FST=0 -DVM_TRACE_SAIF=0 \
    -DVM_TRACE=$(TRACE) -DVM_TRACE_VCD=$(TRACE)

RUNTIME := verilated.o verilated_vpi.o verilated_vcd_c.o verilated_dpi.o verilated_threads.o
UNITS := $(patsubst %.cpp,%.o,$(wildcard *.fast.cpp) $(wildcard *.slow.cpp))

program: $(UNITS)
	$(CXX) -pthread -rdynamic -s -o $@ $^ $(addprefix runtime/,$(RUNTIME)) $(LIBRARIES)

%.fast.o: %.fast.cpp
	$(CXX) $(FLAGS) $(OPTIMIZE) -c $<

%.slow.o: %.slow.cpp
	$(CXX) $(FLAGS) -O0 -c $<

# Little time is spent in the runtime, so it is not worth optimizing.
.PHONY: objects
objects: $(RUNTIME)

verilated%o: verilator/include/verilated%cpp
	$(CXX) $(FLAGS) -O0 -c $<

# Compiles what Verilator wrote. Verilator's own makefiles refuse a path with a space and compile
# its runtime again for every design. Here every path is relative, through links in the folder.

FLAGS = -std=gnu++17 -pthread -w -fno-stack-protector -I. -Imodel \
    -isystem verilator/include -isystem verilator/include/vltstd \
    -DVERILATOR=1 -DVM_COVERAGE=0 -DVM_SC=0 -DVM_TIMING=0 -DVM_TRACE_FST=0 -DVM_TRACE_SAIF=0 \
    -DVM_TRACE=$(TRACE) -DVM_TRACE_VCD=$(TRACE)

RUNTIME := verilated.o verilated_vpi.o verilated_vcd_c.o verilated_dpi.o verilated_threads.o
UNITS := $(patsubst %.cpp,%.o,$(wildcard *.fast.cpp) $(wildcard *.slow.cpp))

# Reading Verilator's header is most of a small unit's time, so GCC does that once. Clang would
# insist on finding the header where it first was.
HEADERS := $(if $(findstring clang,$(shell $(CXX) --version)),,header-O0.h.gch header-O1.h.gch)
header = $(if $(and $(HEADERS),$(filter 0,$(TRACE))),-include runtime/header$(1).h)

program: $(UNITS)
	$(CXX) -pthread -rdynamic -s -o $@ $^ $(addprefix runtime/,$(RUNTIME)) $(LIBRARIES)

%.fast.o: %.fast.cpp
	$(CXX) $(FLAGS) $(OPTIMIZE) $(call header,$(OPTIMIZE)) -c $<

%.slow.o: %.slow.cpp
	$(CXX) $(FLAGS) -O0 $(call header,-O0) -c $<

# Little time is spent in the runtime, so it is not worth optimizing.
.PHONY: objects
objects: $(RUNTIME) $(HEADERS)

header%.h.gch: override TRACE = 0
header%.h.gch:
	echo '#include "verilated.h"' > header$*.h
	$(CXX) $(FLAGS) $* -x c++-header header$*.h -o $@

verilated%o: verilator/include/verilated%cpp
	$(CXX) $(FLAGS) -O0 -c $<

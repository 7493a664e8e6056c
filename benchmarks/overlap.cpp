// Prints the clock cycles in which a core of single beats answers the frames on standard input.
//
//     program FRAME_BYTES ANSWER_BYTES FILE
//
// A frame is always on offer, and each answer is taken at once and written to FILE.

#include <cstdio>
#include <cstdlib>

#include "Vtop.h"
#include "verilated.h"

double sc_time_stamp() { return 0; }

int main(int, char** words) {
    const size_t frame_bytes = std::atoi(words[1]), answer_bytes = std::atoi(words[2]);
    std::FILE* answers = std::fopen(words[3], "wb");
    Vtop core;
    const auto set_clock = [&](bool level) { core.clk = level, core.eval(); };
    const auto offer = [&] { core.s_axis_tvalid = std::fread(&core.s_axis_tdata, frame_bytes, 1, stdin); };

    core.rst = core.m_axis_tready = 1;
    set_clock(0), set_clock(1);
    core.rst = 0;
    offer();
    long cycles = 0;
    for (long inside = 0; core.s_axis_tvalid || inside; cycles++) {
        set_clock(0);
        const bool taken = core.s_axis_tvalid && core.s_axis_tready;
        inside += taken - core.m_axis_tvalid;
        if (core.m_axis_tvalid) std::fwrite(&core.m_axis_tdata, answer_bytes, 1, answers);
        set_clock(1);
        if (taken) offer();
    }
    std::printf("%ld\n", cycles);
    return std::fclose(answers);
}

// Decodes a file of frames on a Verilated core, as fast as the core takes them.
//
//     program IN_BYTES OUT_BYTES CYCLE_LIMIT THREADS
//
// inputs.bin holds s_axis_tdata for each frame. outputs.bin gets, for each frame, m_axis_tdata,
// then m_axis_tuser in 8 bytes, then in 4 bytes the clock edges from the input handshake to
// m_axis_tvalid, or a Fault. All are little-endian, as the host must be. The file `heartbeat`
// grows while the clock runs.

#include <algorithm>
#include <chrono>
#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <fstream>
#include <iterator>
#include <thread>
#include <vector>

#include "Vtop.h"
#include "verilated.h"

static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "ports are copied as bytes");

double sc_time_stamp() { return 0; }

namespace {

enum Fault : int32_t { NOT_ACCEPTED = -1, NO_OUTPUT = -2, SPURIOUS_OUTPUT = -3 };

constexpr size_t USER_BYTES = 8;
constexpr size_t TRAILER_BYTES = USER_BYTES + sizeof(int32_t);

struct Job {
    size_t in_bytes, out_bytes;
    int32_t cycle_limit;
    std::FILE* heartbeat;
};

class Driver {
  public:
    Driver(const Job& job, VerilatedContext* context) : job_(job), core_(context, "") { reset(); }
    ~Driver() { core_.final(); }

    void decode(const char* input, char* output) {
        const int32_t cycles = run_until_valid(input);
        std::memcpy(output + job_.out_bytes + USER_BYTES, &cycles, sizeof cycles);
        if (cycles < 0) return reset();
        std::memcpy(output, &core_.m_axis_tdata, job_.out_bytes);
        std::memcpy(output + job_.out_bytes, &core_.m_axis_tuser,
                    std::min(sizeof core_.m_axis_tuser, USER_BYTES));
        fall();
        rise();
    }

  private:
    int32_t run_until_valid(const char* input) {
        std::memcpy(&core_.s_axis_tdata, input, job_.in_bytes);
        core_.s_axis_tvalid = 1;
        for (int32_t waited = 0;; waited++) {
            fall();
            if (core_.m_axis_tvalid) return SPURIOUS_OUTPUT;
            const bool accepted = core_.s_axis_tready;
            rise();
            if (accepted) break;
            if (waited == job_.cycle_limit) return NOT_ACCEPTED;
        }
        core_.s_axis_tvalid = 0;
        int32_t cycles = 0;
        for (; !core_.m_axis_tvalid; cycles++) {
            if (cycles == job_.cycle_limit) return NO_OUTPUT;
            fall();
            rise();
        }
        return cycles;
    }

    void reset() {
        core_.s_axis_tvalid = 0;
        core_.m_axis_tready = 1;
        core_.rst = 1;
        fall();
        rise();
        core_.rst = 0;
    }

    void fall() {
        core_.clk = 0;
        core_.eval();
    }

    void rise() {
        core_.clk = 1;
        core_.eval();
        if (++edges_ % 64 == 0) beat();
    }

    void beat() {
        const auto now = std::chrono::steady_clock::now();
        if (now - last_beat_ < std::chrono::milliseconds(200)) return;
        last_beat_ = now;
        std::fputc('.', job_.heartbeat);
        std::fflush(job_.heartbeat);
    }

    const Job& job_;
    Vtop core_;
    uint64_t edges_ = 0;
    std::chrono::steady_clock::time_point last_beat_;
};

void decode_share(const Job& job, const char* inputs, char* outputs, size_t first, size_t last) {
    VerilatedContext context;
    context.threads(1);
    // Registers without an initial value start as noise, so that a missing reset shows.
    context.randReset(2);
    context.randSeed(1);
    Driver driver(job, &context);
    for (size_t frame = first; frame < last; frame++) {
        driver.decode(inputs + frame * job.in_bytes,
                      outputs + frame * (job.out_bytes + TRAILER_BYTES));
    }
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 5) {
        std::fputs("error: expected IN_BYTES OUT_BYTES CYCLE_LIMIT THREADS\n", stderr);
        return 2;
    }
    const Job job{std::strtoul(argv[1], nullptr, 10), std::strtoul(argv[2], nullptr, 10),
                  std::atoi(argv[3]), std::fopen("heartbeat", "w")};
    const size_t threads = std::strtoul(argv[4], nullptr, 10);
    std::ifstream in("inputs.bin", std::ios::binary);
    if (!in || !job.heartbeat) {
        std::perror("error: cannot open the harness's files");
        return 2;
    }
    const std::vector<char> inputs(std::istreambuf_iterator<char>(in), {});
    const size_t frames = inputs.size() / job.in_bytes;
    std::vector<char> outputs(frames * (job.out_bytes + TRAILER_BYTES));

    std::vector<std::thread> workers;
    for (size_t share = 0; share < threads; share++) {
        workers.emplace_back(decode_share, std::cref(job), inputs.data(), outputs.data(),
                             frames * share / threads, frames * (share + 1) / threads);
    }
    for (std::thread& worker : workers) worker.join();

    std::ofstream out("outputs.bin", std::ios::binary);
    if (!out.write(outputs.data(), outputs.size()).flush()) {
        std::perror("error: cannot write the harness's results");
        return 2;
    }
    return 0;
}

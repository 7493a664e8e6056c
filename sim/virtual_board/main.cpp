// A Verilated board top level whose UART pins are wired to a pseudo-terminal.
//
//     program CYCLES_PER_BIT
//
// CYCLES_PER_BIT is the host's bit time, which need be neither whole nor the board's own. The link
// `port` is made to point at the terminal. Each byte on the named pipe `control` presses the reset
// button, and the program ends when that pipe has no writer, so it cannot outlive its parent.

#include <fcntl.h>
#include <poll.h>
#include <termios.h>
#include <unistd.h>

#include <cstdint>
#include <cstdio>
#include <cstdlib>
#include <deque>
#include <string>

#include "Vtop.h"
#include "verilated.h"

double sc_time_stamp() { return 0; }

namespace {

constexpr int SLICE_CYCLES = 256;  // Between two looks at the terminal.
constexpr int RESET_CYCLES = 4;
constexpr int AT_WORK = 0b110;  // In `status`: the link, or a Monte Carlo run.
constexpr int STOP_BIT = 9;

// The host's end of the two wires. Times are in clock cycles.
class HostUart {
  public:
    explicit HostUart(double bit_time) : bit_time_(bit_time) {}

    std::deque<uint8_t> to_board;
    std::string from_board;

    bool busy() const { return !to_board.empty() || received_bits_ >= 0; }

    bool drive() {
        if (to_board.empty()) {
            sending_time_ = 0;
            return true;
        }
        const int symbol = 1 << STOP_BIT | to_board.front() << 1;
        const bool level = symbol >> int(sending_time_ / bit_time_) & 1;
        if (++sending_time_ >= (STOP_BIT + 1) * bit_time_) {
            sending_time_ -= (STOP_BIT + 1) * bit_time_;
            to_board.pop_front();
        }
        return level;
    }

    void sample(bool level) {
        if (received_bits_ < 0) {
            if (!level) received_bits_ = receiving_time_ = symbol_ = 0;
            return;
        }
        if (++receiving_time_ != int((received_bits_ + 0.5) * bit_time_)) return;
        symbol_ |= level << received_bits_;
        if (received_bits_++ < STOP_BIT) return;
        from_board.push_back(char(symbol_ >> 1));
        received_bits_ = -1;
    }

  private:
    const double bit_time_;
    double sending_time_ = 0;
    int received_bits_ = -1, receiving_time_ = 0, symbol_ = 0;
};

int checked(int result, const char* what) {
    if (result >= 0) return result;
    std::perror(what);
    std::exit(1);
}

int open_terminal() {
    const int master = checked(posix_openpt(O_RDWR | O_NOCTTY), "error: posix_openpt");
    checked(grantpt(master) | unlockpt(master), "error: unlockpt");
    checked(fcntl(master, F_SETFL, O_NONBLOCK), "error: fcntl");
    // The other end stays open here too, so that hosts can come and go.
    const int other = checked(open(ptsname(master), O_RDWR | O_NOCTTY), "error: open");
    termios settings;
    checked(tcgetattr(other, &settings), "error: tcgetattr");
    cfmakeraw(&settings);
    checked(tcsetattr(other, TCSANOW, &settings), "error: tcsetattr");
    checked(symlink(ptsname(master), "port"), "error: symlink");
    return master;
}

}  // namespace

int main(int argc, char** argv) {
    if (argc != 2) return 2;
    HostUart host(std::atof(argv[1]));
    const int control = checked(open("control", O_RDONLY | O_NONBLOCK), "error: control");
    VerilatedContext context;
    Vtop board(&context, "");
    const int terminal = open_terminal();

    for (int resetting = RESET_CYCLES;;) {
        uint8_t bytes[4096];
        const ssize_t presses = read(control, bytes, sizeof bytes);
        if (presses == 0) break;
        if (presses > 0) resetting = RESET_CYCLES;
        if (host.to_board.size() < sizeof bytes) {
            const ssize_t count = read(terminal, bytes, sizeof bytes);
            if (count > 0) host.to_board.insert(host.to_board.end(), bytes, bytes + count);
        }

        bool active = false;
        for (int cycle = 0; cycle < SLICE_CYCLES; ++cycle) {
            board.rst = resetting > 0;
            resetting -= board.rst;
            board.uart_rx = host.drive();
            board.clk = 0;
            board.eval();
            board.clk = 1;
            board.eval();
            host.sample(board.uart_tx);
            active |= host.busy() || board.status & AT_WORK;
        }

        // As on a real line, what the host has no room for is lost.
        if (!host.from_board.empty()) write(terminal, host.from_board.data(), host.from_board.size());
        host.from_board.clear();
        // An idle board's clock is stopped until something happens.
        pollfd events[] = {{terminal, POLLIN, 0}, {control, POLLIN, 0}};
        if (!active) poll(events, 2, -1);
    }
    board.final();
}

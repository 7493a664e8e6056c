import pytest
from amaranth.sim import Simulator

from boards.gateware.uart import Receiver


@pytest.mark.parametrize("error", [-0.02, 0.02])
@pytest.mark.parametrize("cycles_per_bit", [5, 12, 61])
def test_the_receiver_takes_bytes_back_to_back_at_a_wrong_rate(cycles_per_bit, error):
    sent, received = [0x00, 0xFF, 0x55, 0xAA, 0x80, 0x01], []
    levels = [level for byte in sent for level in (0, *(byte >> i & 1 for i in range(8)), 1)] + [1]
    receiver, bit_time = Receiver(cycles_per_bit), cycles_per_bit * (1 + error)

    async def bench(context):
        for cycle in range(int(len(levels) * bit_time)):
            context.set(receiver.line, levels[int(cycle / bit_time)])
            await context.tick()
            if context.get(receiver.bytes.valid):
                received.append(context.get(receiver.bytes.payload))

    simulator = Simulator(receiver)
    simulator.add_clock(1e-8)
    simulator.add_testbench(bench)
    simulator.run()
    assert received == sent

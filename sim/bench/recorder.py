"""The cocotb test. It plays a plan into the core and records every cycle, and judges nothing.

It runs inside the simulator, in the folder that holds the plan.
"""

import json
import logging
import random
import time
from functools import reduce
from pathlib import Path
from typing import Any, TextIO

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge
from cocotbext.axi import AxiStreamBus, AxiStreamSink, AxiStreamSource

from sim.bench.plan import HEARTBEAT, RECORD, STEP_DONE, Header, Plan, Sample, Step, is_known

CLOCK_NS = 10
HEARTBEAT_SECONDS = 0.2


class Player:
    def __init__(self, dut: Any, plan: Plan, probes: list[Any], record: TextIO, heartbeat: TextIO):
        self.dut, self.plan, self.probes = dut, plan, probes
        self.record, self.heartbeat = record, heartbeat
        self.random = random.Random(plan.seed)
        self.controls = [getattr(dut, name) for name in Sample._fields[:5]]
        # One lane, because a frame is one beat and the drivers' work grows with the lanes.
        self.source, self.sink = (
            driver(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst, byte_lanes=1)
            for driver, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
        )
        self.offered = self.accepted = 0
        self.inside: Step | None = None
        self.age = 0
        """Clock edges since the last handshake or reset."""
        self.held = 0
        self.last_beat = 0.0

    async def play(self) -> None:
        """Stops early where the core has left the protocol, as the record then shows."""
        falling = FallingEdge(self.dut.clk)
        while not self.finished():
            await falling
            sample = self.sample()
            if not self.follow(sample):
                return
            if sample.s_axis_tvalid == "0":
                self.dut.s_axis_tdata.value = self.random.getrandbits(self.source.width)
            if self.inside and self.inside.reset_at == self.age:
                await self.reset()
            self.steer()

    def finished(self) -> bool:
        emptied = self.accepted == len(self.plan.steps) and not self.inside
        return self.age >= (self.plan.closing_cycles if emptied else self.plan.cycle_limit)

    def sample(self) -> Sample:
        rst, s_valid, s_ready, m_valid, m_ready = (str(port.value) for port in self.controls)
        tdata = tuser = probes = None
        if m_valid == "1":
            tdata, tuser = str(self.dut.m_axis_tdata.value), str(self.dut.m_axis_tuser.value)
        if self.probes and self.inside and self.age in self.inside.probe_at:
            probes = [str(wire.value) for wire in self.probes]
        sample = Sample(rst, s_valid, s_ready, m_valid, m_ready, tdata, tuser, probes)
        print(json.dumps(sample), file=self.record)
        if time.monotonic() > self.last_beat + HEARTBEAT_SECONDS:
            self.last_beat = time.monotonic()
            self.record.flush()
            print(".", end="", file=self.heartbeat, flush=True)
        return sample

    def follow(self, sample: Sample) -> bool:
        """Keep track of what the coming edge does, and say whether it makes sense to go on."""
        if not is_known("".join(digits for digits in sample if isinstance(digits, str))):
            return False
        self.age += 1
        if sample.m_axis_tvalid == "1":
            if not self.inside:
                return False
            self.held += 1
        if sample.output_handshake:
            self.leave()
        if sample.input_handshake:
            if self.inside:
                return False
            self.inside, self.age = self.plan.steps[self.accepted], 0
            self.accepted += 1
        return True

    def leave(self) -> None:
        self.inside, self.age, self.held = None, 0, 0
        self.sink.clear()
        self.heartbeat.write(STEP_DONE)

    def steer(self) -> None:
        steps = self.plan.steps
        waiting = steps[self.accepted] if self.accepted < len(steps) else None
        due = waiting and (waiting.gap is None or (not self.inside and self.age >= waiting.gap))
        if waiting and due and self.offered == self.accepted:
            self.source.send_nowait([int(waiting.tdata, 16)])
            self.offered += 1
        step = self.inside or waiting
        stall = step.stall if step else 0
        self.sink.pause = self.random.random() < 0.5 if stall is None else self.held < stall

    async def reset(self) -> None:
        """For a single edge, the least that the core must obey."""
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 1
        await FallingEdge(self.dut.clk)
        self.sample()
        self.source.clear()
        self.offered = self.accepted
        self.leave()
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0


def _signals(dut: Any, names: list[str]) -> dict[str, Any]:
    found = {
        name: reduce(lambda at, part: getattr(at, part, None), name.split("."), dut)
        for name in names
    }
    return {name: signal for name, signal in found.items() if signal is not None}


@cocotb.test()
async def play_and_record(dut: Any) -> None:
    folder = Path.cwd()
    plan = Plan.load(folder)
    logging.getLogger(f"cocotb.{dut._name}").setLevel(logging.ERROR)
    ports = {name: len(port) for name, port in _signals(dut, list(plan.ports)).items()}
    probes = list(_signals(dut, plan.probes).values())
    has_probes = len(probes) == len(plan.probes)
    with (folder / RECORD).open("w") as record, (folder / HEARTBEAT).open("w") as heartbeat:
        print(json.dumps(Header(ports, has_probes)), file=record, flush=True)
        if ports != plan.ports:
            return
        dut.rst.value = 1
        dut.s_axis_tvalid.value = dut.s_axis_tdata.value = dut.m_axis_tready.value = 0
        Clock(dut.clk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)
        await ClockCycles(dut.clk, 2)
        dut.rst.value = 0
        await Player(dut, plan, probes if has_probes else [], record, heartbeat).play()

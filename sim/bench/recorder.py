"""The cocotb test. It plays a plan into the core and records every cycle, and judges nothing.

It runs inside the simulator, in the folder that holds the plan.
"""

import json
import logging
import random
import time
from collections import deque
from collections.abc import Sequence
from functools import reduce
from pathlib import Path
from typing import Any, TextIO

import cocotb
from cocotb.clock import Clock
from cocotb.triggers import ClockCycles, FallingEdge, RisingEdge, with_timeout
from cocotbext.axi import (
    AxiLiteBus,
    AxiLiteMaster,
    AxiStreamBus,
    AxiStreamFrame,
    AxiStreamSink,
    AxiStreamSource,
)

from hdl.lib.register_port import register_widths
from sim.bench.plan import HEARTBEAT, RECORD, STEP_DONE, BenchStep, Header, Plan, Sample, is_known

CLOCK_NS = 10
HEARTBEAT_SECONDS = 0.2
WRITE_CYCLES = 100
REGISTER_INPUTS = register_widths(1)[0]
PAYLOADS = "s_axis_tdata", "s_axis_tlast", "s_axis_tuser"
"""They get noise while s_axis_tvalid is low."""


class Player:
    def __init__(self, dut: Any, plan: Plan, probes: list[Any], record: TextIO, heartbeat: TextIO):
        self.dut, self.plan, self.probes = dut, plan, probes
        self.record, self.heartbeat = record, heartbeat
        self.random = random.Random(plan.seed)
        self.controls = [getattr(dut, name) for name in Sample._fields[:5]]
        # One lane, because beats are given whole and the drivers' work grows with the lanes.
        self.source, self.sink = (
            driver(AxiStreamBus.from_prefix(dut, prefix), dut.clk, dut.rst, byte_lanes=1)
            for driver, prefix in ((AxiStreamSource, "s_axis"), (AxiStreamSink, "m_axis"))
        )
        self.payloads = [getattr(dut, name) for name in PAYLOADS if name in plan.ports]
        self.offered = self.accepted = 0
        self.inside: deque[tuple[BenchStep, int]] = deque()
        """The frames in the core, oldest first, each with the time of its first beat."""
        self.beats_to_send = self.beats_received = 0
        self.now = 0
        self.idle = 0
        """Clock edges since the last handshake or reset."""
        self.held = 0
        self.last_heartbeat = 0.0

    @property
    def oldest(self) -> BenchStep | None:
        return self.inside[0][0] if self.inside else None

    @property
    def age(self) -> int:
        """Clock edges since the oldest frame's first beat."""
        return self.now - self.inside[0][1]

    async def play(self) -> None:
        """Stops early where the core has left the protocol, as the record then shows."""
        falling = FallingEdge(self.dut.clk)
        while not self.finished():
            await falling
            sample = self.sample()
            if not self.follow(sample):
                return
            if sample.s_axis_tvalid == "0":
                for port in self.payloads:
                    port.value = self.random.getrandbits(len(port))
            if self.oldest and self.oldest.reset_at == self.age:
                await self.reset(self.oldest.reset_cycles)
            self.steer()

    def finished(self) -> bool:
        if self.oldest and (self.oldest.reset_at or 0) > self.age:
            return False
        emptied = self.accepted == len(self.plan.steps) and not self.inside
        return self.idle >= (self.plan.closing_cycles if emptied else self.plan.cycle_limit)

    def sample(self) -> Sample:
        rst, s_valid, s_ready, m_valid, m_ready = (str(port.value) for port in self.controls)
        tdata = tuser = tlast = probes = None
        if m_valid == "1":
            tdata, tuser = str(self.dut.m_axis_tdata.value), str(self.dut.m_axis_tuser.value)
            tlast = str(self.dut.m_axis_tlast.value) if "m_axis_tlast" in self.plan.ports else "1"
        if self.probes and self.oldest and self.age in self.oldest.probe_at:
            probes = [str(wire.value) for wire in self.probes]
        sample = Sample(rst, s_valid, s_ready, m_valid, m_ready, tdata, tuser, tlast, probes)
        print(json.dumps(sample), file=self.record)
        if time.monotonic() > self.last_heartbeat + HEARTBEAT_SECONDS:
            self.last_heartbeat = time.monotonic()
            self.record.flush()
            print(".", end="", file=self.heartbeat, flush=True)
        return sample

    def follow(self, sample: Sample) -> bool:
        """Keep track of what the coming edge does, and say whether it makes sense to go on."""
        if not is_known("".join(digits for digits in sample if isinstance(digits, str))):
            return False
        self.now += 1
        self.idle = 0 if sample.input_handshake or sample.output_handshake else self.idle + 1
        if sample.m_axis_tvalid == "1":
            if not self.oldest:
                return False
            self.held += 1
            if sample.output_handshake:
                self.held, self.beats_received = 0, self.beats_received + 1
                if self.beats_received == self.oldest.answer_beats:
                    self.leave()
        if sample.input_handshake:
            if not self.beats_to_send:
                if len(self.inside) == self.plan.frames_in_flight:
                    return False
                step = self.plan.steps[self.accepted]
                self.inside.append((step, self.now))
                self.accepted, self.beats_to_send = self.accepted + 1, len(step.tdata)
            self.beats_to_send -= 1
        return True

    def leave(self) -> None:
        self.inside.popleft()
        self.idle = self.held = self.beats_received = 0
        self.sink.clear()
        self.heartbeat.write(STEP_DONE)

    def steer(self) -> None:
        steps = self.plan.steps
        waiting = steps[self.accepted] if self.accepted < len(steps) else None
        due = waiting and (waiting.gap is None or (not self.inside and self.idle >= waiting.gap))
        if waiting and due and self.offered == self.accepted:
            words = [int(word, 16) for word in waiting.tdata]
            self.source.send_nowait(AxiStreamFrame(words, tuser=waiting.tuser))
            self.offered += 1
        pauses = self.beats_to_send > 0 and steps[self.accepted - 1].pauses
        self.source.pause = pauses and self.random.random() < 0.5
        step = self.oldest or waiting
        stall = step.stall if step else 0
        if step and step.first_stall and not self.beats_received:
            stall = step.first_stall
        self.sink.pause = self.random.random() < 0.5 if stall is None else self.held < stall

    async def reset(self, cycles: int) -> None:
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 1
        for _ in range(cycles):
            await FallingEdge(self.dut.clk)
            self.sample()
        self.source.clear()
        self.leave()
        self.offered = self.accepted = self.accepted - len(self.inside)
        self.inside.clear()
        self.beats_to_send = 0
        await RisingEdge(self.dut.clk)
        self.dut.rst.value = 0


def _signals(dut: Any, names: list[str]) -> dict[str, Any]:
    found = {
        name: reduce(lambda at, part: getattr(at, part, None), name.split("."), dut)
        for name in names
    }
    return {name: signal for name, signal in found.items() if signal is not None}


async def load(dut: Any, writes: Sequence[Sequence[int]]) -> None:
    """Write the registers over AXI4-Lite. The answers that follow show whether that worked."""
    master = AxiLiteMaster(AxiLiteBus.from_prefix(dut, "s_axil"), dut.clk, dut.rst)
    for address, word in writes:
        await with_timeout(master.write_dword(address, word), WRITE_CYCLES * CLOCK_NS, "ns")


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
        for name in ports.keys() & {"s_axis_tvalid", "m_axis_tready", *PAYLOADS, *REGISTER_INPUTS}:
            getattr(dut, name).value = 0
        Clock(dut.clk, CLOCK_NS, "ns", impl="gpi").start(start_high=False)
        await ClockCycles(dut.clk, 2)
        dut.rst.value = 0
        if plan.writes:
            await load(dut, plan.writes)
        await Player(dut, plan, probes if has_probes else [], record, heartbeat).play()

"""Block RAMs are pinned beside their logic, on sites that the device has."""

import json

import pytest

from hdl.flow.floorplan import pin_block_rams, ram_sites
from hdl.flow.targets import TARGETS


@pytest.mark.slow
@pytest.mark.parametrize("name", ["ecp5-25f", "ecp5-45f"])
def test_there_is_a_site_for_each_block_ram_of_the_data_sheet(name):
    assert len(ram_sites(TARGETS[name].router_flags)) == TARGETS[name].block_rams


def cell(kind, site, net):
    return {"type": kind, "attributes": {"NEXTPNR_BEL": site}, "connections": {"D": [net]}}


@pytest.mark.slow
@pytest.mark.parametrize("count", [3, 24])
def test_many_rams_leave_the_one_long_row_that_the_placer_gave_them(tmp_path, count):
    rams = {f"ram{at}": cell("DP16KD", f"X{4 + 5 * at}/Y46/EBR0", at) for at in range(count)}
    wanted = {f"ram{at}": 50 + 2 * (at % 12) for at in range(count)}
    luts = {
        f"lut{at}": cell("TRELLIS_COMB", f"X{x}/Y{40 + 20 * (at // 12)}/SLICEA.K0", at)
        for at, x in enumerate(wanted.values())
    }
    top = {"attributes": {"top": 1}, "cells": rams | luts}
    (tmp_path / "netlist.json").write_text(json.dumps({"modules": {"top": top}}))

    def place(flags):
        assert "--no-route" in flags and count > 3
        (tmp_path / flags[-1]).write_text(json.dumps({"modules": {"top": top}}))

    pin_block_rams(tmp_path, ["--85k", "--json", "netlist.json"], place)
    cells = json.loads((tmp_path / "netlist.json").read_text())["modules"]["top"]["cells"]
    sites = {name: cells[name]["attributes"].get("BEL") for name in rams}
    if count == 3:
        assert not any(sites.values())
    else:
        assert len(set(sites.values())) == count
        assert all(abs(int(sites[name].split("/")[0][1:]) - x) <= 4 for name, x in wanted.items())

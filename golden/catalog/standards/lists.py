"""The names that stand for all the codes of a standard."""

from golden.catalog.standards import dvb, ieee, nr

STANDARDS = {
    "wifi": [f"wifi_{n}_{rate}" for n in ieee.WIFI_LENGTHS for rate in ieee.WIFI_RATES],
    "wimax": [f"wimax_{n}_{rate}" for n in ieee.WIMAX_LENGTHS for rate in ieee.WIMAX_RATES],
    "nr": [f"nr_bg{graph}_{lift}" for graph in (1, 2) for lift in nr.LIFTS],
    "dvbs2": [
        f"dvbs2_{n}_{rate}"
        for n in dvb.LENGTHS
        for rate in dvb.RATES
        if (n, rate) != (16200, "9_10")
    ],
}
"""A frame names its code by its place here, so the orders never change."""

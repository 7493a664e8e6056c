"""Error-rate runs on the chip."""

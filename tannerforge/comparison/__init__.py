"""Decoders head to head: error rate, latency, throughput and resources on the same frames."""

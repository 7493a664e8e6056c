"""The cocotb bench: traffic is planned, played into a simulator and recorded, then judged."""

from tests.qpu.samplers.conftest import cache, offline

__all__ = ["cache", "offline"]

"""What the flooding and the layered min-sum decoders' entries in the table have in common."""

from collections.abc import Hashable, Mapping, Sequence
from dataclasses import replace
from typing import Any, ClassVar

import numpy as np

from golden.decoders.algorithm import VECTOR_FRAMES, MessageAlgorithm
from golden.decoders.spec import Spec


class ScaledAlgorithm(MessageAlgorithm):
    """A decoder of a `ScaledSpec`, whose twin has a frame in each vector lane."""

    levels: ClassVar[Mapping[str, int]] = {"llr_scale": 8}
    tuning: ClassVar[Sequence[str]] = ("alpha", "offset", "rounding", *levels)
    alphas = (0.5, 0.625, 0.75, 0.875, 1.0)
    _TIME_LIMITS: ClassVar[Sequence[int]] = (1, 2, 5, 10, 20, 50, 100)

    def answer_key(self, spec: Any) -> Hashable:
        # In a short word, several rules give each minimum the same message.
        settings = spec.as_dict()
        for name in ("alpha", "offset", "rounding"):
            del settings[name]
        sent = np.maximum(spec.scale(np.arange(spec.limit + 1)) - int(spec.offset), 0)
        return tuple(settings.items()), sent.tobytes()

    def setting_label(self, name: str, value: Any, text: str) -> str | None:
        return f"α = {text}" if name == "alpha" else None

    def is_fast(self, spec: Any) -> bool:
        return True

    def least_batch(self, spec: Any, mean_iterations: float | None) -> int:
        return VECTOR_FRAMES

    def shorter_specs(self, spec: Any) -> dict[str, Spec]:
        name = self.time_setting(spec)
        limits = [limit for limit in self._TIME_LIMITS if limit < getattr(spec, name)]
        shorter = {f"{name}={limit}": replace(spec, **{name: limit}) for limit in limits}
        return shorter if spec.is_fixed_point else {}

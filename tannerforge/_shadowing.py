"""Users' projects often have their own `hdl` or `sim`, which Python may find before ours."""

import sys
from importlib.util import find_spec
from pathlib import Path

INTERNAL_PACKAGES = ("boards", "golden", "hdl", "qpu", "sim")
_HOME = Path(__file__).resolve().parent.parent


def shadows() -> dict[str, str]:
    """The internal packages whose names lead somewhere else, and where."""
    found = {}
    for name in INTERNAL_PACKAGES:
        spec = (
            getattr(sys.modules[name], "__spec__", None) if name in sys.modules else find_spec(name)
        )
        origin = spec.origin if spec else None
        if origin is None or Path(origin).resolve().parent != (_HOME / name).resolve():
            found[name] = origin or f"a module or folder named {name}"
    return found


def require_own_packages() -> None:
    for name, place in shadows().items():
        raise ImportError(
            f"{place} hides Tannerforge's own `{name}` package; rename it, or run Python with -P "
            "and keep its parent folder off PYTHONPATH"
        )


def prefer_own_packages() -> None:
    """For the command, which never needs the user's modules."""
    if shadows():
        sys.path.insert(0, str(_HOME))

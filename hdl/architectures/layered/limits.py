"""How large a layered core may be, and which codes leave its lanes idle."""

from golden.base.errors import InputError, warn
from golden.decoders.layered.packets import Served

MAX_CIRCULANTS = 200_000
MAX_LAYER_DEGREE = 256


def require_buildable(core: Served) -> None:
    circulants = sum(len(code.form.circulants) for code in core.codes)
    if circulants > MAX_CIRCULANTS:
        raise InputError(
            f"the core's program would have {circulants:,} circulants, and the limit is "
            f"{MAX_CIRCULANTS:,}; use fewer codes, or quasi-cyclic ones"
        )
    for name, code in zip(core.names, core.codes, strict=True):
        degree = max(part.stop - part.start for _, part in code.circulants(code.count))
        if degree > MAX_LAYER_DEGREE:
            raise InputError(
                f"a check of {name} has {degree:,} edges, and the limit is {MAX_LAYER_DEGREE:,}; "
                "use a sparser parity-check matrix"
            )


def warn_of_idle_lanes(core: Served) -> None:
    """Tell of the first code that is far slower than the lanes would allow."""
    for name, code in zip(core.names, core.codes, strict=True):
        lift, wanted = code.form.lift, min(code.form.lift, code.most_lanes)
        cycles = f"at least {len(code.form.circulants) * code.split:,} cycles an iteration"
        if lift == 1 and code.most_lanes > 1:
            return warn(
                f"no circulants were found in {name}, so it is decoded in one lane, an edge each "
                f"cycle: {cycles}. If the code is quasi-cyclic, give its rows and columns in the "
                "order of their blocks; lanes=1 silences this warning"
            )
        if 2 * code.lanes <= wanted:
            better = next(each for each in range(wanted, lift + 1) if lift % each == 0)
            return warn(
                f"{name} uses only {code.lanes} of {wanted} lanes, because their number must "
                f"divide its lifting size, {lift}. It takes {cycles}; lanes={better} is faster"
            )
    return None

"""Running every trial that applies to a spec, and warning once of all that they find."""

from collections.abc import Sequence
from dataclasses import fields

from golden.base.errors import warn
from golden.circuits.folding import with_rounds
from golden.codes.code import Code
from golden.codes.code_list import CodeList
from golden.decoders.message_spec import MessageSpec
from golden.decoders.spec import Spec
from golden.health.error_rate import poor_error_rate
from golden.health.priors import collapsed_priors
from golden.health.saturation import stuck_llrs
from golden.health.single_faults import wrong_single_faults

_MOST_ROUNDS = 24
"""A window is tried on no more, for the further rounds only repeat these."""


def check_health(code: Code, spec: Spec, sectors: Sequence[str]) -> None:
    """Warn if a fixed-point spec is poor for these sectors of the code. Nothing is changed."""
    if not (isinstance(spec, MessageSpec) and spec.is_fixed_point):
        return
    if spec.takes_syndromes != code.prefers_syndromes:
        return  # Neither kind of trial says what such a pair is used for.
    if isinstance(code, CodeList):
        code = _alone(code)
    if (
        code.rounds
        and code.rounds.in_matrix + code.rounds.skipped > _MOST_ROUNDS
        and spec.takes_streams
    ):
        code = with_rounds(code, _MOST_ROUNDS)
    if spec.takes_syndromes:
        findings = [wrong_single_faults(code, spec, sectors), collapsed_priors(code, spec, sectors)]
    else:
        findings = [poor_error_rate(code, spec), stuck_llrs(code, spec)]
    if found := " ".join(filter(None, findings)):
        warn(
            f"{spec} is poor for {code.name}. {found} (golden; --no-health-check skips this trial)"
        )


def _alone(codes: CodeList) -> Code:
    """Return the one code that a list stands as. Trying a whole standard would take minutes."""
    own = {each.name: getattr(codes, each.name) for each in fields(Code)}
    name, form = codes.members[codes.place]
    if form.size == codes.h.shape:
        own["name"] = name
    return Code(**own)

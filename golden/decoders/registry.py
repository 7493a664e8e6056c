"""The table of decoders, and the way from a name with settings to a Spec."""

from collections.abc import Mapping
from dataclasses import Field
from typing import TYPE_CHECKING, Any

from golden.base.errors import InputError, suggest
from golden.base.tables import Table
from golden.decoders.baselines.spec import (
    MaximumLikelihoodSpec,
    SumProductSpec,
    WindowedSumProductSpec,
)
from golden.decoders.layered.spec import LayeredSpec
from golden.decoders.min_sum.spec import ChannelSpec, SyndromeSpec, WindowedMinSumSpec
from golden.decoders.osd.spec import ChannelOsdSpec, SyndromeOsdSpec, WindowedOsdSpec
from golden.decoders.polar.spec import SclSpec, ScSpec
from golden.decoders.relay.spec import RelaySpec, WindowedRelaySpec
from golden.decoders.spec import Spec

if TYPE_CHECKING:
    from golden.codes.code import Code
    from golden.decoders.algorithm import Algorithm

SPECS: dict[str, type[Spec]] = {}
"""By the decoder's name."""
VARIANTS: dict[str, type[Spec]] = {}
"""A subclass with further settings, which the name means once one of those is given."""
ALGORITHMS: "Table[Algorithm]" = Table("algorithm", "golden.decoders.registry.ALGORITHMS", {})


def register_decoder(name: str, spec_class: type[Spec], algorithm: "Algorithm | str") -> None:
    """Make a decoder known to every command and function that takes a decoder's name."""
    if taken := [other for other, each in SPECS.items() if each is spec_class and other != name]:
        raise InputError(
            f"{spec_class.__name__} is the spec of {taken[0]} already; give {name} a subclass of it"
        )
    SPECS[name] = spec_class
    ALGORITHMS.register(spec_class, algorithm)


def register_variant(name: str, spec_class: type[Spec], algorithm: "Algorithm | str") -> None:
    """Give a registered decoder further settings, which select a spec class of their own."""
    VARIANTS[name] = spec_class
    ALGORITHMS.register(spec_class, algorithm)


register_decoder("sbms", SyndromeSpec, "golden.decoders.min_sum.algorithm:MinSum")
register_decoder("minsum", ChannelSpec, "golden.decoders.min_sum.algorithm:MinSum")
register_decoder("sbms+osd0", SyndromeOsdSpec, "golden.decoders.osd.algorithm:Osd")
register_decoder("minsum+osd0", ChannelOsdSpec, "golden.decoders.osd.algorithm:Osd")
register_decoder("relay", RelaySpec, "golden.decoders.relay.algorithm:Relay")
register_decoder("layered", LayeredSpec, "golden.decoders.layered.algorithm:Layered")
register_decoder("bp", SumProductSpec, "golden.decoders.baselines.algorithm:BeliefPropagation")
register_decoder("ml", MaximumLikelihoodSpec, "golden.decoders.baselines.algorithm:Trellis")
register_decoder("sc", ScSpec, "golden.decoders.polar.algorithm:Polar")
register_decoder("scl", SclSpec, "golden.decoders.polar.algorithm:Polar")
register_variant("sbms", WindowedMinSumSpec, "golden.decoders.min_sum.algorithm:WindowedMinSum")
register_variant("sbms+osd0", WindowedOsdSpec, "golden.decoders.osd.algorithm:WindowedOsd")
register_variant("relay", WindowedRelaySpec, "golden.decoders.relay.windowed:WindowedRelay")
register_variant(
    "bp", WindowedSumProductSpec, "golden.decoders.baselines.algorithm:WindowedBeliefPropagation"
)

PRESETS = {"valls": "sbms:bits=6,alpha=0.75,rounding=terms,negation=twos,prior=8,iterations=20"}
"""Names for a decoder with settings. `valls` is the equations and datapath of Valls et al."""


def usual_decoder(code: "Code") -> str:
    """The decoder that a code gets when none is named."""
    from golden.codes.code_list import CodeList
    from golden.codes.polar import PolarCode

    if isinstance(code, PolarCode):
        return "scl"
    if isinstance(code, CodeList):
        return "layered"
    return "sbms" if code.prefers_syndromes else "minsum"


def setting_names(decoder: str) -> list[str]:
    """The settings of a decoder, whose name may carry settings of its own."""
    return [field.name for field in settings_of(decoder)]


def settings_of(decoder: str) -> list[Field[Any]]:
    """Return every setting that the decoder takes, its variant's included."""
    name = decoder.partition(":")[0].strip()
    name = PRESETS.get(name, name).partition(":")[0]
    return VARIANTS.get(name, _spec_class(name)).settings()


def make_spec(decoder: str, **settings: Any) -> Spec:
    """The spec for a name such as `sbms` or `sbms:bits=4,alpha=0.875`.

    Settings in the name win over `settings`, and both win over a preset's.
    """
    name, _, suffix = (part.strip() for part in decoder.partition(":"))
    for pair in filter(None, suffix.split(",")):
        key, equals, value = (part.strip() for part in pair.partition("="))
        if not equals:
            raise InputError(f"{pair!r} in {decoder!r} has no value; write it as {key}=VALUE")
        settings[key.replace("-", "_")] = value
    if name in PRESETS:
        name, _, preset = PRESETS[name].partition(":")
        settings = dict(pair.split("=") for pair in preset.split(",")) | settings
    known = setting_names(name)
    for key in settings:
        if key not in known:
            raise InputError(f"{name} has no setting {key!r}; {suggest(key, known)}")
    plain = _spec_class(name)
    own = {field.name for field in plain.settings()}
    if any(value is not None for key, value in settings.items() if key not in own):
        return VARIANTS[name](decoder=name, **settings)
    return plain(decoder=name, **{key: settings[key] for key in settings if key in own})


def spec_from_dict(stored: Mapping[str, Any]) -> Spec:
    """The inverse of `Spec.as_dict`."""
    kind = SPECS.get(str(stored.get("decoder")), Spec)
    return make_spec(**kind.unwritten(stored) | dict(stored))


def _spec_class(name: str) -> type[Spec]:
    if name not in SPECS:
        raise InputError(f"there is no decoder {name!r}; {suggest(name, [*SPECS, *PRESETS])}")
    return SPECS[name]

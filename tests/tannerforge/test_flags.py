"""The commands read as one tool: their flags, their help, and their answers to a slip."""

import os
import re
import shlex
import subprocess
import sys
from argparse import Namespace
from collections import defaultdict
from dataclasses import dataclass

import pytest

from golden.decoders.message_spec import MessageSpec
from golden.decoders.registry import SPECS, setting_names
from golden.decoders.settings import integer, setting
from hdl.architectures.registry import ARCHITECTURES, decoders_with_hardware
from tannerforge.cli import COMMANDS, make_parser
from tannerforge.cli.commands.explore import _lists

PARSERS = make_parser()._subparsers._group_actions[0].choices
SETTINGS = {name for decoder in SPECS for name in setting_names(decoder)}

OWN_FORMS = {
    "--decoder": {"simulate", "compare"},  # it repeats
    "--code": {"build"},  # it repeats
    "--channel": {"hil"},  # the chip draws only two of them
    "--topology": {"embed"},  # the setting of that name, without a decoder to check it
    "--embedding": {"embed"},  # the same
    "--time-limit": {"embed"},  # a search can be shorter than a second
}
"""The commands in which a flag may take its value in another form than everywhere else."""

OWN_WORDS = {
    *("--blocks", "--channel", "--clock", "--decoder", "--embedding", "--frames"),
    *("--max-shots", "--out", "--plot", "--points", "--port", "--replay", "--route", "--seed"),
    *("--save-failures", "--target", "--time-limit", "--topology", "--help-all"),
}
"""The flags whose help says what they do in that command. All others have one wording."""


def uses():
    found = defaultdict(dict)
    for command, parser in PARSERS.items():
        for flag, action in parser._option_string_actions.items():
            found[flag][command] = action
    return found


def printed(cli, capsys, *words):
    with pytest.raises(SystemExit, match="0"):
        cli(*words)
    return capsys.readouterr().out


def test_a_flag_takes_its_value_in_the_same_form_everywhere():
    for flag, actions in uses().items():
        forms = defaultdict(list)
        for command, action in actions.items():
            swept = command == "explore" and action.dest in SETTINGS
            if not swept and command not in OWN_FORMS.get(flag, ()):
                # What --out names is a file for some commands, and a folder for others.
                metavar = flag != "--out" and action.metavar
                choices = tuple(action.choices or ())
                forms[type(action), action.type, metavar, choices].append(command)
        assert len(forms) <= 1, (flag, dict(forms))


def test_explore_sweeps_every_setting_that_it_has_a_flag_for():
    swept = SETTINGS & {action.dest for action in PARSERS["explore"]._actions}
    assert "window" in swept
    assert _lists(Namespace(**{name: ["1"] for name in swept})).keys() == swept


def test_a_flag_has_the_same_words_everywhere():
    for flag, actions in uses().items():
        assert all(action.help for action in actions.values()), flag
        assert not any(re.search(r"\(default \S+\)", each.help) for each in actions.values()), flag
        wordings = {action.help.partition(" (default")[0] for action in actions.values()}
        if flag not in OWN_WORDS:
            shortest = min(wordings, key=len)
            assert all(text.removeprefix(shortest)[:1] in ("", ":") for text in wordings), flag


def test_decoders_that_share_a_setting_mean_the_same_by_it():
    meanings = defaultdict(set)
    for spec in SPECS.values():
        for each in spec.settings():
            meanings[each.name].add((each.metadata["description"], each.metadata["kind"].rule))
    assert not {name for name, found in meanings.items() if len(found) > 1}


def test_no_commands_own_flag_can_be_taken_for_a_decoders_setting():
    own = {
        (name, action.dest)
        for name, parser in PARSERS.items()
        for group in parser._action_groups
        for action in group._group_actions
        if not group.title.startswith("settings") and action.dest in SETTINGS
    }
    # This one is the setting, made compulsory.
    assert own == {("embed", "topology")}


def test_embed_takes_the_names_that_other_commands_use():
    parse = PARSERS["embed"].parse_args
    usual = parse(["--code", "x", "--embedding", "clique", "--time-limit", "2"])
    assert usual == parse(["--code", "x", "--method", "clique", "--seconds", "2"])


@pytest.mark.parametrize("command", COMMANDS)
def test_help_opens_with_an_example_and_names_every_flag(cli, capsys, monkeypatch, command):
    monkeypatch.setenv("COLUMNS", "100")
    short, full = (printed(cli, capsys, command, flag) for flag in ("--help", "--help-all"))
    opening = "\n".join(short.splitlines()[:8])
    example = shlex.split(opening.partition("example:\n")[2].splitlines()[0])
    assert example[:2] == ["tannerforge", command]
    PARSERS[command].parse_args(example[2:])
    for action in PARSERS[command]._actions:
        if action.option_strings and action.dest != "help_all":
            flag = re.escape(action.option_strings[0])
            assert re.search(rf" {flag}\s|{flag},", short)
            assert re.search(rf"^  {flag}[\s,]", full, re.MULTILINE)
    explained = re.findall(r"^  --([\w-]+)", short, re.MULTILINE)
    assert len({flag.replace("-", "_") for flag in explained} & SETTINGS) <= 6


def test_help_gives_each_decoders_default(cli, capsys):
    words = " ".join(printed(cli, capsys, "build", "--help").split())
    assert "(default: 20; 80 for relay; 10 for layered)" in words


def test_help_in_a_locale_without_greek():
    command = [sys.executable, "-m", "tannerforge", "simulate", "--help"]
    plain = os.environ | {"PYTHONIOENCODING": "ascii"}
    assert b"--points" in subprocess.run(command, env=plain, capture_output=True, check=True).stdout


@pytest.mark.parametrize(
    ("line", "remedy"),
    [
        ("biuld", "did you mean build?"),
        ("frobnicate", "choose from codes, info"),
        ("build --cod 72_12", "did you mean --code?"),
        ("simulate --code 72_12 --max_shots=5", "did you mean --max-shots?"),
        ("simulate --code 72_12 --shots 5", "did you mean --max-shots?"),
        ("verify design --zzz", "see `tannerforge verify --help`"),
        ("verify design another", "see `tannerforge verify --help`"),
        ("info --code 72_12", "give CODE without it"),
        ("info 255_23", "did you mean 255_32"),
        ("build --code 72_12 --decoder smbs", "did you mean sbms?"),
        ("build --code 72_12 --decoder sbms:bist=4", "did you mean bits"),
        ("synth design --target ecp5", "ecp5-85f"),
    ],
)
def test_a_slip_gets_a_remedy(cli, line, remedy):
    assert cli(*line.split()).refused(remedy)


@pytest.mark.parametrize("points", ["-1,0,1", "-1:1:1", "-1e0,0,1"])
def test_points_may_start_below_zero(points):
    arguments = PARSERS["simulate"].parse_args(["--code", "x", "--points", points])
    assert list(arguments.points) == [-1, 0, 1]


def test_after_two_hyphens_a_word_is_no_flag():
    assert PARSERS["info"].parse_args(["--", "--odd.alist"]).code == "--odd.alist"


def test_build_has_the_settings_of_each_decoder_with_an_architecture(monkeypatch):
    @dataclass(frozen=True, kw_only=True)
    class LateSpec(MessageSpec):
        decoder: str = "late"
        taps: int = setting(integer(1, 9), 3, "a setting of its own")

    def flags(command):
        return make_parser()._subparsers._group_actions[0].choices[command]._option_string_actions

    monkeypatch.setitem(SPECS, "late", LateSpec)
    assert "--taps" in flags("simulate") and "--taps" not in flags("build")
    ARCHITECTURES.register(LateSpec, "never.loaded:ByTheParser")
    try:
        built = flags("build")
        wanted = {name for each in decoders_with_hardware() for name in setting_names(each)}
    finally:
        ARCHITECTURES.remove(LateSpec)
    assert {action.dest for action in built.values()} & {*SETTINGS, "taps"} == wanted > {"taps"}

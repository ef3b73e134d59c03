# SPDX-License-Identifier: GPL-3.0-or-later
"""The reference of the command, from its parsers. argparse has no public way to read them."""

import argparse
from collections.abc import Iterator

import markup

from gnuradio.wiretap import _cli


def _subcommand(name: str) -> argparse.ArgumentParser:
    actions = _cli._parser([name])._actions
    commands = next(each for each in actions if isinstance(each, argparse._SubParsersAction))
    return commands.choices[name]


def _entry(name: str) -> Iterator[str]:
    parser = _subcommand(name)
    parser.formatter_class = lambda prog: argparse.HelpFormatter(prog, width=88)
    formatter = parser._get_formatter()
    yield f"## `{name}`"
    yield markup.plain(parser.description or "")
    yield markup.fenced(parser.format_usage(), "text")
    for group in parser._action_groups:
        rows = [
            (
                markup.code(formatter._format_action_invocation(action).replace(",", ", ")),
                markup.plain(formatter._expand_help(action) if action.help else ""),
            )
            for action in group._group_actions
            if action.help != argparse.SUPPRESS and action.dest != "help"
        ]
        if rows:
            yield markup.plain(group.description or "")
            yield markup.table([group.title or "", "meaning"], rows)
    yield markup.plain(parser.epilog or "")


def page() -> str:
    summaries = [(f"[`{name}`](#{name})", text) for name, text in _cli.COMMANDS.items()]
    return markup.page(
        [
            "# Subcommands and flags",
            "What `gr_wiretap COMMAND --help` prints. [The command](command.md) has examples.",
            markup.table(["command", "summary"], summaries),
            *(part for name in _cli.COMMANDS for part in _entry(name)),
        ]
    )

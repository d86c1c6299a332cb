"""The commands as click holds them."""

import click

from chemsearch.cli import main


def commands(group=main, path=()):
    context = click.Context(group)
    for name in group.list_commands(context):
        command = group.get_command(context, name)
        if isinstance(command, click.Group):
            yield from commands(command, (*path, name))
        else:
            yield " ".join((*path, name)), command


COMMANDS = dict(commands())


def options_of(name):
    return [each for each in COMMANDS[name].params if isinstance(each, click.Option)]


def flags_of(name):
    return {flag for option in options_of(name) if not option.hidden for flag in option.opts}

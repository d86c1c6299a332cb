"""The help of a long command, which lists its options by topic."""

import click

# An option that is not here would be missing from the help, so a test looks for each one.
TOPICS = {
    "What to look for": "--smiles --smarts --query-file --group --list-groups --alerts "
    "--list-alerts --skip-bad --molecule",
    "What counts as a hit": "--any --exclude --exclude-smarts --invert --superstructure "
    "--min-matches --max-matches --threshold --top",
    "What counts as the same": "--ignore --salts --skip-duplicates",
    "Which records": "--id --from --keep --against --flagged --clean --where --sort --limit",
    "Output": "--output --format --with --count --table --matches --rgroups --query-fields "
    "--merge --by-source --report --dropped --missing --unreadable",
    "The server": "--port --host --allow-host --no-browser",
    "Reading the sources": "--as --replace --structure-column --id-column --strict",
    "Running": "--timeout --jobs --scheduler --quiet --help",
}


class ByTopic(click.Command):
    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        rows = {
            flag: row
            for option in self.get_params(ctx)
            if isinstance(option, click.Option) and (row := option.get_help_record(ctx))
            for flag in option.opts
        }
        for topic, flags in TOPICS.items():
            if own := [rows[flag] for flag in flags.split() if flag in rows]:
                with formatter.section(topic):
                    formatter.write_dl(own)

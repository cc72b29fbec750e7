"""What click does not do: flags in sections, a notice of a repeated flag, and a better hint."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from typing import Any

import click

from precisecoga.cli import shared

_OURS_FOR = dict.fromkeys(("--precision", "--prec", "--dps", "--ndigits", "--bits"), "--digits")


class Command(click.Command):
    """`sections()` gives the names of the flags under each heading. The rest come first."""

    def __init__(
        self,
        *args: Any,
        sections: Callable[[], Mapping[str, Collection[str]]] = dict,
        **kwargs: Any,
    ) -> None:
        super().__init__(*args, **kwargs)
        self._sections = sections

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        try:
            _, _, in_order = self.make_parser(ctx).parse_args(list(args))
        except click.NoSuchOption as error:
            ours = _OURS_FOR.get(error.option_name)
            if not any(ours in parameter.opts for parameter in self.params):
                raise
            message = f"No such option {error.option_name}; {ours} sets the significant digits."
            raise click.UsageError(message, ctx) from None
        for option, count in Counter(in_order).items():
            if isinstance(option, click.Option) and count > 1 and _keeps_one_value(option):
                note = f"Note: {option.opts[-1]} was given {count} times, and only the last counts"
                is_list = option.metavar in ("LIST", "NAMES")
                shared.echo(note + "; a comma separates several values" * is_list, is_error=True)
        return super().parse_args(ctx, args)

    def format_options(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        options = (p for p in self.get_params(ctx) if isinstance(p, click.Option))
        records = {option.name: option.get_help_record(ctx) for option in options}
        sections = dict(self._sections())
        listed = {name for names in sections.values() for name in names}
        rest = [name for name in records if name and name not in listed]
        for heading, names in ({"Options": rest} | sections).items():
            if shown := [record for name in names if (record := records[name])]:
                with formatter.section(heading):
                    formatter.write_dl(shown)


def _keeps_one_value(option: click.Option) -> bool:
    return not (option.multiple or option.is_flag)

"""Where we cannot call some code, the commands that a trial shows to work."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from itertools import islice

from precisecoga.audit.targets.arguments import COLUMNS, SINGULAR, Unclear
from precisecoga.audit.targets.calling import Caller, How, name_of_target
from precisecoga.audit.targets.process import Unreadable
from precisecoga.audit.targets.program import Program
from precisecoga.audit.targets.recognizing import settle_functions
from precisecoga.system.shell import command_line
from precisecoga.system.text import ErrorInLines

_MOST_FIELDS = 8


@contextmanager
def opened(how: How, functions: list[str]) -> Iterator[Caller]:
    """The code, running and ready to be asked for these functions."""
    with ExitStack() as stack:
        try:
            caller = stack.enter_context(Caller(how))
            settle_functions(caller, functions)
        except Unclear as unclear:
            stack.close()
            raise _for_its_names(how, functions, unclear) from None
        except Unreadable as error:
            stack.close()
            raise _for_its_fields(how, functions, error) from None
        try:
            yield caller
        except Unreadable as error:  # where no trial was needed, the first row shows it
            if not caller.is_unreadable:
                raise
            stack.close()
            raise _for_its_fields(how, functions, error) from None


def _for_its_fields(how: How, functions: list[str], error: Unreadable) -> ValueError:
    mended = _working(how._replace(field=""), functions) if error.fields else []
    return _with_commands(f"{error}. Try", mended, functions) if mended else ValueError(str(error))


def _for_its_names(how: How, functions: list[str], unclear: Unclear) -> ValueError:
    text = (
        f"cannot call the function: {unclear}. A parameter can be renamed to "
        f"{', '.join(COLUMNS)}; or for one term, to {', '.join(SINGULAR)}. Check its manual"
    )
    renamed = how._replace(rename={**how.rename, **unclear.renames})
    is_complete = unclear.renames and "NAME" not in unclear.renames.values()
    if is_complete and (mended := _working(renamed, functions)):
        return _with_commands(f"{text}, and try", mended, functions)
    flags = [f"--rename {theirs}={ours}" for theirs, ours in unclear.renames.items()]
    wrap = "wrap it in a function whose parameters have our names"
    return ValueError(f"{text}. " + (f"It may need {' '.join(flags)}" if flags else f"Or {wrap}"))


def _working(how: How, functions: list[str]) -> list[tuple[How, list[str]]]:
    """Each way to call it, by any of its fields, with the functions that it then computes."""
    try:
        with Caller(how) as caller:
            settle_functions(caller, functions)
            for case in islice(caller.easy_cases([*caller.functions, "cdf"][0]), 1):
                caller(case)
            caller.refuse_if_it_only_raised()
            return [(how, caller.functions)]
    except Unreadable as error:
        fields = () if how.field else error.fields[:_MOST_FIELDS]
        return [way for field in fields for way in _by_field(how._replace(field=field), functions)]
    except ValueError:
        return []


def _by_field(how: How, functions: list[str]) -> list[tuple[How, list[str]]]:
    """A field fits if it holds a function that was asked for, or any of ours."""
    ways = _working(how, [])
    return [way for way in ways if not (functions and way[1]) or {*functions} & {*way[1]}]


def _with_commands(lead: str, ways: list[tuple[How, list[str]]], asked: list[str]) -> ValueError:
    if len(ways) == 1:
        return ValueError(f"{lead}: {_spelled(ways[0][0], asked)}")
    lines = [f"  for its {' and '.join(found)}: {_spelled(how, asked)}" for how, found in ways]
    return ErrorInLines(f"{lead} one of these:", *lines)


def _spelled(how: How, functions: list[str]) -> str:
    """As a command if the code has a name there, and else as the keywords of our function."""
    if not isinstance(how.target, str | Program):
        keywords = {"rename": dict(how.rename), "field": how.field}
        return ", ".join(f"{name}={value!r}" for name, value in keywords.items() if value)
    words = ["--program" if isinstance(how.target, Program) else "--callable"]
    words.append(name_of_target(how.target))
    words += [word for pair in how.rename.items() for word in ("--rename", "=".join(pair))]
    words += ["--field", how.field] if how.field else []
    words += ["--functions", ",".join(functions)] if functions else []
    return command_line(["precisecoga", how.command, *words])

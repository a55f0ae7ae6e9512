"""`train METHOD`. Each function below declares one method's own options; `_command` adds the shared ones."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import show_summary

app = o.group("Train a model on one or more corpora. Corpora that an earlier version tagged are tagged again.")


def _shared(
    corpora: o.Corpora,
    name: Annotated[str | None, Option(metavar="MODEL", help="The model's name. Default: the method's.")] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=2**31 - 1, help="Seeds every random choice.")] = 0,
    lexicon: Annotated[str | None, Option(metavar="FILE", help="A word a line: word<TAB>TAG TAG ...")] = None,
    lang: o.Lang = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None: ...


def _command(method: Callable[..., None]) -> None:
    def train(corpora: list[str], as_json: bool, **given: Any) -> None:
        place = [given.pop(name) for name in ("warehouse", "workers", "memory_limit", "scheduler", "wait")]
        show_summary(o.open_warehouse(*place).train(method.__name__, corpora, **given), as_json)

    corpora, *shared = inspect.signature(_shared).parameters.values()
    parameters = [corpora, *inspect.signature(method).parameters.values(), *shared]
    train.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    train.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(method.__name__, help=method.__doc__)(train)


GoldCorpus = Annotated[str | None, Option("--gold", metavar="CORPUS", help="Learn from this corpus's gold tags too.")]
GoldColumn = Annotated[Literal["upos", "xpos"] | None, Option(help="Where they are. Default: upos, if it has them.")]


@_command
def auto(
    gold: GoldCorpus = None,
    gold_column: GoldColumn = None,
    map: o.Map = None,
    sample: Annotated[int | None, Option(metavar="TOKENS", help="How much text to learn contexts from. Default: 1500000.")] = None,
) -> None:
    """The most accurate method: Universal Dependencies tags from raw text and a language pack.

    With --gold it learns any tag set, and needs no pack. --lexicon pins words to the tags that you give.
    """


@_command
def functional() -> None:
    """Rules from a closed-class lexicon alone, in 27 tags (Zhao and Marcus 2009).

    --lexicon replaces the pack's closed-class lexicon with a closed or a full one, in Penn tags.
    """

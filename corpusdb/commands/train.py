"""`train METHOD`. A method's flags and help come from its `Options`."""

from typing import Annotated, Any

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import job
from corpusdb.commands.signatures import Command, given, with_flags
from corpusdb.commands.summaries import show_summary
from corpusdb.ingest.options import ABOUT_LANG
from corpusdb.methods import Method


def command_for(method: Method) -> Command:
    """The command that trains one method."""

    @with_flags(method.Options, after="corpora")
    def train(
        corpora: o.Corpora,
        name: Annotated[str | None, Option(metavar="MODEL", help="The model's name. Default: the method's.")] = None,
        lang: Annotated[str | None, Option(metavar="CODE|FOLDER", help=ABOUT_LANG)] = None,
        warehouse: o.Folder = None,
        workers: o.Workers = None,
        memory_limit: o.MemoryLimit = None,
        scheduler: o.Scheduler = None,
        wait: o.Wait = False,
        as_json: o.Json = False,
        **options: Any,
    ) -> None:
        resources = {"workers": workers, "memory_limit": memory_limit, "scheduler": scheduler, "wait": wait}
        with job("train", as_json, warehouse, **resources) as opened:
            summary = opened.train(method.name, corpora, name=name, lang=lang, **given(options))
        show_summary(summary, as_json)

    train.__doc__ = method.Options.__doc__
    return train

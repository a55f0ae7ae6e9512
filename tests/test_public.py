"""What programs may rely on. `public.txt` lists it: add a line for each new name, and never remove one."""

import inspect
from pathlib import Path

import typer

import corpusdb
from corpusdb.api import LoadOptions
from corpusdb.commands import app
from corpusdb.store.views import schema
from docs.reference import analysis_columns


def commands(command, name):
    yield name, [spelling for parameter in command.params for spelling in (*parameter.opts, *parameter.secondary_opts)]
    for child, subcommand in getattr(command, "commands", {}).items():
        yield from commands(subcommand, f"{name} {child}")


def public(bench):
    """Each thing's name, and its arguments, flags, keys or columns."""
    yield "module", corpusdb.__all__
    for kind in corpusdb.Warehouse, corpusdb.Model:
        for name, function in inspect.getmembers(kind, inspect.isroutine):
            if not name.startswith("_") or (kind, name) == (corpusdb.Warehouse, "__init__"):
                yield f"{kind.__name__}.{name}", [p for p in inspect.signature(function).parameters if p != "self"]
    yield "load options", list(LoadOptions.__struct_fields__)
    yield from commands(typer.main.get_command(app), "corpusdb")
    yield from ((f"view {name}", list(view["columns"])) for name, view in schema().items())
    for analysis, columns in analysis_columns():
        arguments = analysis.call[len(analysis.name) + 1 : -1].split(", ")
        yield f"analysis {analysis.name}", [argument.split()[0] for argument in arguments]
        yield f"columns of {analysis.name}", columns
    yield "summary of run", list(bench.run([bench.file("a.txt", "Cats nap."), bench.file("b.txt", "Dogs nap.")]))
    yield "status", list(bench.status())
    for name, frame in {
        "search": bench.search("nap"),
        "search --by": bench.search("nap", by="word"),
        "search --per": bench.search("nap", per="id"),
        "collocates": bench.collocates("nap"),
        "keywords": bench.keywords(where="id = 'a.txt'"),
        "compare": bench.compare(),
        "annotate": bench.model().annotate("Cats nap."),
        "explain": bench.model().explain("Cats nap."),
    }.items():
        yield f"columns of {name}", frame.columns


def test_nothing_public_is_removed_and_nothing_new_is_unlisted(ready):
    lines = Path(__file__).with_name("public.txt").read_text().splitlines()
    listed = [(name, parts.split()) for name, _, parts in (line.partition(":") for line in lines)]
    promised, present = ({(n, p) for n, parts in side for p in ["", *parts]} for side in (listed, public(ready)))
    assert sorted(promised - present) == [], "a release has these, so they must stay"
    assert sorted(present - promised) == [], "add these to public.txt"

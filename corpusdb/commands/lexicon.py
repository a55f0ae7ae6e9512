"""`lexicon derive` and `lexicon export`."""

from typing import Annotated

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output
from corpusdb.errors import UsageError

app = o.group("Write lexicon files, for `train --lexicon`.")


@app.command()
def derive(
    corpora: o.Corpora,
    closed: Annotated[bool, Option("--closed/--full", help="Closed-class words only, or every word.")] = False,
    coverage: Annotated[
        float,
        Option(min=0, max=1, metavar="SHARE", help="Keep the commonest words that cover this share of the tokens."),
    ] = 1.0,
    min_share: Annotated[
        float, Option(min=0, max=1, metavar="SHARE", help="Drop a tag with less than this share of its word.")
    ] = 0.01,
    min_count: Annotated[
        int | None, Option(min=1, metavar="N", help="Drop a tag seen less often. Default: 3 if closed, else 1.")
    ] = None,
    lower: Annotated[
        bool, Option("--lower", help="Merge spellings that differ in letter case. Implied by --closed.")
    ] = False,
    open_tags: Annotated[
        str, Option(metavar="TAGS", help="For --closed: the open tags. Default: those of Penn and UD.")
    ] = "",
    gold: o.Gold = None,
    tag_map: o.Map = None,
    path: o.Output = None,
    warehouse: o.Folder = None,
) -> None:
    """Derive a lexicon from the gold tags of corpora."""
    opened = o.open_warehouse(warehouse)
    from corpusdb.analysis import lexicon
    from corpusdb.languages.pack import Pack
    from corpusdb.methods.common.lexicons import lexicon_text

    state = opened._snapshot()
    counts = lexicon.gold_counts(opened.path, state, corpora, gold, tag_map, lower or closed)
    entries = lexicon.derive(
        counts, Pack(state.corpus(corpora[0]).lang), closed=closed, coverage=coverage, min_share=min_share,
        min_count=min_count, open_tags=open_tags.replace(",", " ").split(),
    )  # fmt: skip
    if entries.is_empty():
        raise UsageError("no word passes the filters. Lower --min-count or --min-share, or use a larger corpus.")
    with output(path, opened.path) as sink:
        sink.write(lexicon_text(entries).encode())


@app.command()
def export(model: o.Model, path: o.Output = None, warehouse: o.Folder = None) -> None:
    """Write a model's lexicon, each word's likeliest tag first."""
    opened = o.open_warehouse(warehouse)
    from corpusdb.analysis import lexicon
    from corpusdb.methods.common.lexicons import lexicon_text

    entries = lexicon.of_model(opened.path, opened._snapshot(), model)
    with output(path, opened.path) as sink:
        sink.write(lexicon_text(entries).encode())

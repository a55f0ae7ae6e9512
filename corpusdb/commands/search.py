"""`search`, `collocates` and `keywords`."""

import sys
from contextlib import closing
from typing import Annotated, Literal

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.opening import open_warehouse
from corpusdb.commands.printing import output, say
from corpusdb.commands.rows import Bom, Style, write_lines, write_rows
from corpusdb.errors import UsageError

PAGE = 20
Query = Annotated[str, Argument(metavar="QUERY", help="CQL, or words and tags with * and ? as wildcards.")]
Limit = Annotated[int, Option(metavar="N", min=0, help="How many rows; 0 for all.")]
By = Annotated[Literal["word", "lemma"], Option(help="What to count.")]
Tag = Annotated[
    list[str] | None,
    Option("--tag", metavar="TAG", help="Only words with this tag; '!TAG' leaves one out. It may be repeated."),
]
MinCount = Annotated[int, Option(metavar="N", min=1, help="Leave out rarer words.")]


def search(
    query: Query,
    where: o.Where = None,
    limit: Annotated[
        int | None, Option(metavar="N", min=0, help="How many rows; 0 for all. Default: 20, or all with -o.")
    ] = None,
    width: Annotated[int, Option(metavar="N", min=0, help="Tokens of context on either side.")] = 5,
    count: Annotated[bool, Option("--count", help="Print only the number of matches.")] = False,
    by: Annotated[
        str | None,
        Option(metavar="ATTRIBUTE", help="Count the matches by word, lemma, tag, features or fine_tag."),
    ] = None,
    per: Annotated[
        str | None, Option(metavar="COLUMN", help="Matches per million tokens, by a column of documents.")
    ] = None,
    sort: Annotated[
        Literal["left", "right"] | None, Option(help="Sort by that context, as a dictionary would.")
    ] = None,
    random: Annotated[int | None, Option(metavar="N", min=1, help="A random sample of the matches.")] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=2**31, help="Another seed gives another sample.")] = 0,
    corpus: o.AnyCorpus = None,
    model: o.AnyModel = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    bom: Bom = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Find a word or a pattern, and show each match in its context."""
    opened = open_warehouse(warehouse, workers=workers, scheduler=scheduler)
    style = Style.of(path, format, exact=exact, bom=bom)
    if count:
        if by or per or random:
            raise UsageError(
                "--count gives one number for all matches, so it does not go with --by, --per or --random."
            )
        with output(path, opened.path) as sink:
            sink.write(f"{opened.count(query, corpus=corpus, model=model, where=where)}\n".encode())
        return
    is_first_page = limit is None and not path and not random
    parts = opened.search_batches(
        query,
        corpus=corpus,
        model=model,
        where=where,
        limit=PAGE if is_first_page else limit,
        width=width,
        by=by,
        per=per,
        sort=sort,
        random=random,
        seed=seed,
    )
    with closing(parts), output(path, opened.path) as sink:
        if style.format == "table" and not by and not per:
            rows = write_lines(parts, sink, is_coloured=not path and sys.stdout.isatty())
        else:
            rows = write_rows(parts, style, sink)
        if not rows:
            say("no matches")
        elif is_first_page and rows == PAGE and not per:
            sink.flush()
            say(f"(the first {PAGE}; --limit 0 gives all, and --count their number)")


def collocates(
    query: Query,
    where: o.Where = None,
    left: Annotated[int, Option(metavar="N", help="Tokens before a match, in its sentence.")] = 5,
    right: Annotated[int, Option(metavar="N", help="Tokens after it.")] = 5,
    by: By = "word",
    tag: Tag = None,
    sort: Annotated[
        Literal["log_dice", "mi", "t_score", "log_likelihood", "n"], Option(help="The order.")
    ] = "log_dice",
    min_count: MinCount = 1,
    limit: Limit = PAGE,
    corpus: o.AnyCorpus = None,
    model: o.AnyModel = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    bom: Bom = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """List the words that keep company with a word or a pattern."""
    opened = open_warehouse(warehouse, workers=workers, scheduler=scheduler)
    style = Style.of(path, format, exact=exact, bom=bom)
    rows = opened.collocates(
        query,
        corpus=corpus,
        model=model,
        where=where,
        left=left,
        right=right,
        by=by,
        tag=tag,
        sort=sort,
        min_count=min_count,
        limit=limit,
    )
    with output(path, opened.path) as sink:
        if not write_rows([rows], style, sink):
            say("no matches, or no words near them")


def keywords(
    where: o.Where = None,
    against: Annotated[str | None, Option(metavar="CORPUS", help="Compare with this corpus, not the rest.")] = None,
    by: By = "word",
    tag: Tag = None,
    sort: Annotated[
        Literal["log_likelihood", "log_ratio", "n", "text_dispersion"],
        Option(help="The order. text_dispersion counts documents, so it favours what many of them share."),
    ] = "log_likelihood",
    min_count: MinCount = 1,
    min_documents: Annotated[
        str | None, Option(metavar="N|P%", help="Leave out words that stand in fewer of the documents described.")
    ] = None,
    limit: Limit = PAGE,
    corpus: o.AnyCorpus = None,
    model: o.AnyModel = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    bom: Bom = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """List the words that are commoner in some documents than in the rest, or than in another corpus."""
    opened = open_warehouse(warehouse, workers=workers, scheduler=scheduler)
    style = Style.of(path, format, exact=exact, bom=bom)
    rows = opened.keywords(
        where=where,
        against=against,
        corpus=corpus,
        model=model,
        by=by,
        tag=tag,
        sort=sort,
        min_count=min_count,
        limit=limit,
        min_documents=min_documents,
    )
    with output(path, opened.path) as sink:
        write_rows([rows], style, sink)

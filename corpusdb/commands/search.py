"""`search`, `collocates` and `keywords`."""

import sys
from typing import Annotated, Literal

from typer import Argument, Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import output, say
from corpusdb.commands.rows import format_for, write_lines, write_rows
from corpusdb.errors import UsageError

PAGE = 20
Query = Annotated[str, Argument(metavar="QUERY", help="CQL, or words and tags with * and ? as wildcards.")]
Limit = Annotated[int, Option(metavar="N", min=0, help="How many rows; 0 for all.")]
By = Annotated[Literal["word", "lemma"], Option(help="What to count.")]
Tag = Annotated[str | None, Option("--tag", metavar="TAG", help="Only words with this tag.")]
MinCount = Annotated[int, Option(metavar="N", min=1, help="Leave out rarer words.")]


def search(
    query: Query,
    where: o.Where = None,
    limit: Annotated[
        int | None, Option(metavar="N", min=0, help="How many rows; 0 for all. Default: 20, or all with -o.")
    ] = None,
    width: Annotated[int, Option(metavar="N", min=0, help="Tokens of context on either side.")] = 5,
    count: Annotated[bool, Option("--count", help="Print only the number of matches.")] = False,
    by: Annotated[Literal["word", "lemma", "tag"] | None, Option(help="List the matches by frequency.")] = None,
    per: Annotated[
        str | None, Option(metavar="COLUMN", help="Matches per million tokens, by a column of documents.")
    ] = None,
    sort: Annotated[Literal["left", "right"] | None, Option(help="Sort by that context.")] = None,
    random: Annotated[int | None, Option(metavar="N", min=1, help="A random sample of the matches.")] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=2**31, help="Another seed gives another sample.")] = 0,
    corpus: o.AnyCorpus = None,
    model: o.AnyModel = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """Find a word or a pattern, and show each match in its context."""
    opened, chosen = o.open_warehouse(warehouse, workers, scheduler=scheduler), format_for(path, format)
    from corpusdb.analysis.search.concordance import Page

    if count and (by or per or random):
        raise UsageError("--count gives one number for all matches, so it does not go with --by, --per or --random.")
    page = Page((0 if path or random else PAGE) if limit is None else limit, width, sort, random, seed)
    with opened._asking(corpus, model, where) as asking, output(path, opened.path) as sink:
        if count:
            sink.write(f"{asking.count(query)}\n".encode())
            return
        parts = asking.search(query, page, by, per)
        if chosen == "table" and not by and not per:
            rows = write_lines(parts, sink, is_coloured=not path and sys.stdout.isatty())
        else:
            rows = write_rows(parts, chosen, sink, exact)
    if not rows:
        say("no matches")
    elif limit is None and rows == page.limit and not per:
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
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """List the words that keep company with a word or a pattern."""
    opened, chosen = o.open_warehouse(warehouse, workers, scheduler=scheduler), format_for(path, format)
    rows = opened.collocates(
        query, corpus=corpus, model=model, where=where, left=left, right=right, by=by, tag=tag, sort=sort,
        min_count=min_count, limit=limit,
    )  # fmt: skip
    with output(path, opened.path) as sink:
        if not write_rows([rows], chosen, sink, exact):
            say("no matches, or no words near them")


def keywords(
    where: o.Where = None,
    against: Annotated[str | None, Option(metavar="CORPUS", help="Compare with this corpus, not the rest.")] = None,
    by: By = "word",
    tag: Tag = None,
    sort: Annotated[Literal["log_likelihood", "log_ratio", "n"], Option(help="The order.")] = "log_likelihood",
    min_count: MinCount = 1,
    limit: Limit = PAGE,
    corpus: o.AnyCorpus = None,
    model: o.AnyModel = None,
    format: o.RowFormat = None,
    path: o.Output = None,
    exact: o.Exact = False,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    scheduler: o.Scheduler = None,
) -> None:
    """List the words that are commoner in some documents than in the rest, or than in another corpus."""
    opened, chosen = o.open_warehouse(warehouse, workers, scheduler=scheduler), format_for(path, format)
    rows = opened.keywords(
        where=where, against=against, corpus=corpus, model=model, by=by, tag=tag, sort=sort, min_count=min_count,
        limit=limit,
    )  # fmt: skip
    with output(path, opened.path) as sink:
        write_rows([rows], chosen, sink, exact)

"""The list of commands, each with the example that ends its help."""

import os
from collections.abc import Callable
from typing import Annotated

import typer

from corpusdb import __version__, methods
from corpusdb.commands import evaluate, export, filters, jobs, lexicon, maintenance, model, pack, query, search, train

_ABOUT = "Part-of-speech tagging learned from raw text, in a DuckDB/Parquet warehouse. Start with: corpusdb run FOLDER"
_GROUPS = {
    "train": "Train a model on one or more corpora. Corpora that an earlier version tagged are tagged again.",
    "model": "Carry a trained model to another warehouse, or into a program, as one file.",
    "lexicon": "Write lexicon files, for `train --lexicon`.",
    "rules": "Write a brill model's rules as text, for `train brill --rules`.",
    "pack": "Check, draft and audit language packs.",
}
_Command = tuple[str, Callable[..., None], str]  # its name, its function, and the arguments of its example
_COMMANDS: list[_Command] = [
    ("run", jobs.run, "texts/ --unique text --max-removed 10%"),
    ("load", jobs.load, "news 'dumps/*.jsonl.gz' --text-column body"),
    ("tag", jobs.tag, "news --model auto"),
    ("search", search.search, """'[lemma="give"] [tag="PRON"]? "up"' --sort right"""),
    ("collocates", search.collocates, """'[lemma="rain"]' --tag ADJ --left 2 --right 0"""),
    ("keywords", search.keywords, '--where "year >= 2020" --by lemma'),
    ("sql", query.sql, "\"from frequencies('NOUN') limit 10\""),
    ("export", export.export, "main -o tagged.conllu"),
    ("apply", filters.apply, "--lang fr --format lines --to slash < in.txt"),
    ("explain", filters.explain, '"They can book a table."'),
    ("report", export.report, "main --by genre -o report.html"),
    ("sample", export.sample, "main --doubtful -o to-correct.conllu"),
    ("fst", model.fst, "--model window -o tagger.att"),
    ("status", maintenance.status, "--json"),
    ("verify", maintenance.verify, ""),
    ("drop", maintenance.drop, "--corpus news"),
    ("restore", maintenance.restore, "80e4e75558d1"),
    ("gc", maintenance.gc, "--grace 7d"),
    ("eval", evaluate.evaluate, "treebank --model auto"),
    ("compare", evaluate.compare, "main --train"),
    *((f"train {name}", train.command_for(methods.Method(name)), "main") for name in methods.NAMES),
    ("model export", model.export_model, "auto -o english.model"),
    ("model import", model.import_model, "english.model --name english"),
    ("lexicon derive", lexicon.derive, "treebank -o lexicon.tsv"),
    ("lexicon export", lexicon.export, "--model auto -o lexicon.tsv"),
    ("rules export", model.export_rules, "--model brill -o rules.txt"),
    ("pack check", pack.check, "my-pack"),
    ("pack draft", pack.draft, "main -o my-pack"),
    ("pack audit", pack.audit, "main"),
]


def _group(about: str) -> typer.Typer:
    return typer.Typer(
        help=about,
        no_args_is_help=True,
        add_completion=False,
        rich_markup_mode=None,
        pretty_exceptions_enable=False,
        context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 120},
    )


def _show_version(wanted: bool) -> None:
    if wanted:
        print(f"corpusdb {__version__}")
        raise typer.Exit


def _before_any_command(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
    warehouse: Annotated[
        str | None, typer.Option("--warehouse", "-w", metavar="DIR", help="As on each command.")
    ] = None,
) -> None:
    if warehouse:
        os.environ["CORPUSDB_WAREHOUSE"] = warehouse


def _build(commands: list[_Command]) -> typer.Typer:
    app = _group(_ABOUT)
    app.callback()(_before_any_command)
    groups = {name: _group(about) for name, about in _GROUPS.items()}
    for name, group in groups.items():
        app.add_typer(group, name=name)
    for name, function, arguments in commands:
        group_name, _, own_name = name.rpartition(" ")
        example = f"Example: corpusdb {name} {arguments}".rstrip()
        groups.get(group_name, app).command(own_name, epilog=example)(function)
    return app


app = _build(_COMMANDS)


def app_for(arguments: list[str]) -> typer.Typer:
    """Typer prepares every command before it runs one. So a line that starts with a command gets that one alone."""
    named = [command for command in _COMMANDS if [command[0]] == arguments[:1] and " " not in command[0]]
    return _build(named) if named else app

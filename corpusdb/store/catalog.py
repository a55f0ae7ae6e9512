"""The SQL views over one commit, for our own connections and for `catalog.duckdb`."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any, NamedTuple

import duckdb

from corpusdb.store import runs
from corpusdb.store.database import SQL_FOLDER, connect, identifier, literal, path_literal, query_text, read_parquet
from corpusdb.store.files import File, fingerprint, is_in_place, replacing, write_atomically
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, Manifest

CATALOG, CATALOG_STAMP = "catalog.duckdb", "catalog.stamp"
SPINE = ["doc_id", "sentence", "position", "form", "start", "space_after"]
Columns = dict[str, str]  # name → SQL expression, or name → SQL type


@cache
def schema() -> dict[str, dict[str, Any]]:
    """Each view's `about`, and its `columns` as name → [SQL type, description]."""
    return tomllib.loads((SQL_FOLDER / "views" / "schema.toml").read_text(encoding="utf-8"))


class Analysis(NamedTuple):
    name: str
    call: str
    about: str
    definition: str


def analyses() -> list[Analysis]:
    """The table macros in `sql/analysis/`.

    Each file opens with a line about it; those that build on `matches` come last.
    """
    found = []
    for path in sorted((SQL_FOLDER / "analysis").glob("*.sql")):
        about, opening, _ = (text := query_text(f"analysis/{path.stem}")).split("\n", 2)
        found.append(
            Analysis(
                path.stem,
                opening.removeprefix("create macro ").removesuffix(" as table"),
                about.removeprefix("-- "),
                text,
            )
        )
    return sorted(found, key=lambda analysis: "from matches(" in analysis.definition)


class _Views:
    """Builds each view as a union of arms. An arm is a set of files with one layout, plus constants that name them."""

    def __init__(self, root: Path, manifest: Manifest) -> None:
        self.root, self.manifest = root, manifest
        self.types = {view: {name: c[0] for name, c in about["columns"].items()} for view, about in schema().items()}
        self.metadata = _merged_metadata(manifest)
        self.types["documents"] |= self.metadata
        self.arms: dict[str, list[str]] = defaultdict(list)
        for name, corpus in manifest.corpora.items():
            self._add_corpus(name, corpus)
        self._add_models()
        self.arms["descriptions"].append(query_text("views/descriptions"))
        if (root / runs.LOG).exists():
            self.arms["runs"].append(query_text("views/runs").replace("$log", path_literal(root / runs.LOG)))

    def query(self, view: str) -> str:
        return "\nunion all\n".join(self.arms[view]) or f"{self._select(view, {})} where false"

    def _select(self, view: str, columns: Columns) -> str:
        casts = (f"cast({columns.get(n, 'null')} as {kind}) as {identifier(n)}" for n, kind in self.types[view].items())
        return "select " + ", ".join(casts)

    def _scan(self, files: list[File]) -> str:
        return read_parquet([self.root / file.path for file in files])

    def _add(self, view: str, files: list[File], stored: list[str] | None, **columns: str) -> None:
        """`stored` names the view's columns that the files hold; None means all the rest."""
        if files := [file for file in files if file.rows]:
            # Qualified, or they would clash with a macro's parameter of the same name.
            own = {name: f"f.{identifier(name)}" for name in (self.types[view] if stored is None else stored)}
            self.arms[view].append(f"{self._select(view, own | columns)} from {self._scan(files)} as f")

    def _add_corpus(self, name: str, corpus: Corpus) -> None:
        if not corpus.source_table:
            return
        label, shards = literal(name), corpus.ordered_shards()
        tokens, documents = defaultdict(list), defaultdict(list)
        for shard in shards:
            tokens[tuple(shard.annotations)].append(shard.tokens)
            documents[tuple(shard.metadata.items())].append(shard.documents)
        for annotations, files in tokens.items():
            self._add("tokens", files, [*SPINE, *annotations], corpus=label)
        spelling = {column.lower(): column for column in self.metadata}
        for metadata, files in documents.items():
            columns = {spelling[column.lower()]: f"d.{identifier(column)}" for column, _ in metadata}
            columns |= {"corpus": label, "source": "s.source", "encoding": "s.encoding"}
            columns |= {column: f"d.{column}" for column in ("doc_id", "id", "space_before")}
            self.arms["documents"].append(
                f"{self._select('documents', columns)} from {self._scan(files)} as d "
                f"inner join {self._scan([corpus.source_table])} as s on d.doc_id // {IDS_PER_SOURCE} = s.number"
            )
        self._add("sources", [corpus.source_table], None, corpus=label)
        if rejects := [shard.rejects for shard in shards if shard.rejects]:
            columns = {"corpus": label, "file": "s.source", "line": "r.line", "reason": "r.reason", "text": "r.text"}
            self.arms["rejects"].append(
                f"{self._select('rejects', columns)} from {self._scan(rejects)} as r "
                f"inner join {self._scan([corpus.source_table])} as s on r.source = s.number"
            )
        for model, tagged in corpus.tagged.items():
            stored = self.manifest.models[model].columns
            percent = {"confidence": "f.confidence / 100"} if "confidence" in stored else {}
            files = [tagged[shard.name] for shard in shards if shard.name in tagged]
            self._add("tagged", files, [*SPINE, *stored], corpus=label, model=literal(model), **percent)
            self._add_counts(corpus, files, corpus=label, model=literal(model))

    def _add_counts(self, stored: Corpus, files: list[File], /, **columns: str) -> None:
        """From the shards' counts. A shard that has none is counted by the query."""
        counts = [counts for file in files if (counts := stored.counts_of(file)) and counts.rows]
        uncounted = [file for file in files if file.rows and not stored.counts_of(file)]
        parts = [
            f"select f.form, f.tag, {n} as n from {self._scan(some)} as f"
            for some, n in ((counts, "f.n"), (uncounted, "1"))
            if some
        ]
        if parts:
            select = self._select("word_counts", columns | {"form": "c.form", "tag": "c.tag", "n": "sum(c.n)"})
            self.arms["word_counts"].append(f"{select} from ({' union all '.join(parts)}) as c group by c.form, c.tag")

    def _add_models(self) -> None:
        for name, model in self.manifest.models.items():
            facts = {
                "model": name,
                "method": model.method,
                "version": model.version,
                "lang": model.lang,
                "corpora": ", ".join(model.corpora),
                "settings": json.dumps(model.options),
                "tokens": model.tokens,
                "words": model.words,
                "rules": model.tables["rules"].rows,
                "trained_at": model.trained_at,
                "seconds": model.seconds,
            }
            self.arms["models"].append(self._select("models", {key: literal(value) for key, value in facts.items()}))
            for table, file in model.tables.items():
                if table in self.types:
                    self._add(table, [file], None, model=literal(name))


def _merged_metadata(manifest: Manifest) -> Columns:
    """The user's document columns. Letter case is ignored, as in SQL; a column with two types becomes text."""
    merged: dict[str, tuple[str, str]] = {}
    for corpus in manifest.corpora.values():
        for shard in corpus.shards.values():
            for name, kind in shard.metadata.items():
                spelling, known = merged.setdefault(name.lower(), (name, kind))
                if known != kind:
                    merged[name.lower()] = spelling, "double" if {known, kind} == {"bigint", "double"} else "varchar"
    return dict(merged.values())


def _statements(root: Path, manifest: Manifest) -> Iterator[tuple[str, list[str]]]:
    views = _Views(root, manifest)
    for view, about in schema().items():
        notes = {name: column[1] for name, column in about["columns"].items()}
        if view == "documents":
            notes |= dict.fromkeys(views.metadata, "Metadata from the input.")
        comments = [f"comment on view {view} is {literal(about['about'])}"]
        comments += [f"comment on column {view}.{identifier(n)} is {literal(note)}" for n, note in notes.items()]
        yield view, [f"create view {view} as\n{views.query(view)}", *comments]


def _install(connection: duckdb.DuckDBPyConnection, root: Path, manifest: Manifest) -> None:
    for view, statements in _statements(root, manifest):
        try:
            connection.execute(";\n".join(statements))
        except (duckdb.IOException, duckdb.InvalidInputException):
            # One unreadable file must not take the other views down with it.
            lost = [file.path for file in manifest.files() if not is_in_place(root, file)][:1] or ["a file"]
            problem = literal(f"{view} is unreadable: {lost[0]} is missing or damaged. Run `corpusdb verify`.")
            nothing = _Views(root, Manifest())._select(view, {})
            connection.execute(f"create view {view} as {nothing} from range(1) where error({problem})")
    connection.execute(query_text("views/pattern_items"))
    for analysis in analyses():
        connection.execute(
            f"{analysis.definition};\ncomment on macro table {analysis.name} is {literal(analysis.about)}"
        )


def open_views(root: Path, manifest: Manifest) -> duckdb.DuckDBPyConnection:
    """A private, in-memory connection to one commit. It takes no lock, so it never blocks a writer."""
    connection = connect()
    _install(connection, root, manifest)
    return connection


def _stamp(root: Path, manifest: Manifest) -> bytes:
    return f"{manifest.commit} {_definitions()} {root}".encode(errors="surrogateescape")


@cache
def _definitions() -> str:
    """Changes with the views and analyses, so that a new release does not keep the catalog of the last."""
    return fingerprint(schema(), analyses())[:8]


def is_current(root: Path, manifest: Manifest) -> bool:
    """Whether `catalog.duckdb` shows this commit at this place; its paths are absolute, so a move outdates it."""
    with suppress(OSError):
        return (root / CATALOG).exists() and (root / CATALOG_STAMP).read_bytes() == _stamp(root, manifest)
    return False


def publish(root: Path, manifest: Manifest) -> None:
    """Write a views-only database that DuckDB 1.x opens too, and rename it into place."""
    with replacing(root / CATALOG) as temporary:
        config: dict[str, Any] = {"storage_compatibility_version": "v1.0.0", "autoinstall_known_extensions": False}
        with duckdb.connect(str(temporary), config=config) as connection:
            connection.execute("set wal_autocheckpoint = '1GB'; begin")
            try:
                _install(connection, root, manifest)
                connection.execute("commit")
            except duckdb.TransactionException:  # a damaged file has spoilt the transaction; without one it is slower
                connection.execute("rollback")
                _install(connection, root, manifest)
    write_atomically(root / CATALOG_STAMP, _stamp(root, manifest))

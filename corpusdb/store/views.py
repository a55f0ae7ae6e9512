"""The SQL of each view over one commit."""

import json
import tomllib
from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from pathlib import Path
from typing import Any

from corpusdb.store.columns import CORE_COLUMNS, LEMMA
from corpusdb.store.database import SQL_FOLDER, identifier, literal, path_literal, query_text, read_parquet
from corpusdb.store.files import File
from corpusdb.store.layout import LOG
from corpusdb.store.manifest import IDS_PER_SOURCE, Corpus, LiveRows, Manifest
from corpusdb.store.metadata import merged_type

Columns = dict[str, str]  # name → SQL expression, or name → SQL type


@cache
def schema() -> dict[str, dict[str, Any]]:
    """Each view's `about`, and its `columns` as name → [SQL type, description]."""
    return tomllib.loads((SQL_FOLDER / "views" / "schema.toml").read_text(encoding="utf-8"))


class Views:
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
        if (root / LOG).exists():
            self.arms["runs"].append(query_text("views/runs").replace("$log", path_literal(root / LOG)))

    def query(self, view: str) -> str:
        return "\nunion all\n".join(self.arms[view]) or f"{self.select(view, {})} where false"

    def select(self, view: str, columns: Columns) -> str:
        casts = (f"cast({columns.get(n, 'null')} as {kind}) as {identifier(n)}" for n, kind in self.types[view].items())
        return "select " + ", ".join(casts)

    def _scan(self, files: list[File]) -> str:
        return read_parquet([self.root / file.path for file in files])

    def _shown(self, files: list[LiveRows]) -> Iterator[str]:
        """What to select from, as `f`. Files with nothing hidden are spared the join."""
        if whole := [shown.file for shown in files if shown.file.rows and not shown.hidden]:
            yield f"{self._scan(whole)} as f"
        if parts := [(shown.file, shown.hidden) for shown in files if shown.file.rows and shown.hidden]:
            rows, hidden = (self._scan(list(dict.fromkeys(some))) for some in zip(*parts, strict=True))
            yield f"{rows} as f anti join {hidden} as h on f.doc_id = h.doc_id"

    def _add(
        self,
        view: str,
        files: list[LiveRows],
        stored: list[str] | None,
        join: str = "",
        more: Columns | None = None,
        /,
        **columns: str,
    ) -> None:
        """`stored` names the view's columns that the files hold; None means all the rest."""
        # Qualified, or they would clash with a macro's parameter of the same name.
        own = {name: f"f.{identifier(name)}" for name in (self.types[view] if stored is None else stored)} | (
            more or {}
        )
        self.arms[view] += [f"{self.select(view, own | columns)} from {rows} {join}" for rows in self._shown(files)]

    def _add_corpus(self, name: str, corpus: Corpus) -> None:
        if not corpus.source_table:
            return
        label, shards, sources = literal(name), corpus.ordered_shards(), self._scan([corpus.source_table])
        tokens, documents = defaultdict(list), defaultdict(list)
        for shard in shards:
            tokens[tuple(shard.input_columns)].append(shard.live_rows())
            documents[tuple(shard.metadata.items())].append(shard.live_rows(shard.documents))
        for input_columns, files in tokens.items():
            self._add("tokens", files, [*CORE_COLUMNS, *input_columns], corpus=label)
        spelling = {column.lower(): column for column in self.metadata}
        own = {"corpus": label, "source": "s.source", "encoding": "s.encoding"}
        own |= {"id": "coalesce(f.id, s.label)"} if any(source.label for source in corpus.sources) else {}
        join = f"inner join {sources} as s on f.doc_id // {IDS_PER_SOURCE} = s.number"
        sheet = corpus.sheet.kinds if corpus.sheet else {}
        join += f" left join {self._scan([corpus.sheet.table])} as m on f.doc_id = m.doc_id" if corpus.sheet else ""
        for metadata, files in documents.items():
            values = defaultdict(list)  # where both have a column, the sheet's value comes first
            for table, column in [*(("m", name) for name in sheet), *(("f", name) for name, _ in metadata)]:
                shown = spelling[column.lower()]
                values[shown].append(f"cast({table}.{identifier(column)} as {self.types['documents'][shown]})")
            columns = own | {shown: f"coalesce({', '.join(parts)})" for shown, parts in values.items()}
            self._add("documents", files, ["doc_id", "id", "space_before"], join, columns)
        self._add("sources", [LiveRows(corpus.source_table)], None, corpus=label)
        rejects = [LiveRows(shard.rejects) for shard in shards if shard.rejects]
        join = f"inner join {sources} as s on f.source = s.number"
        self._add("rejects", rejects, None, join, corpus=label, file="s.source")
        if corpus.skipped_table:
            self._add("rejects", [LiveRows(corpus.skipped_table)], ["file", "line", "reason"], corpus=label)
        for model, tagged in corpus.tagged.items():
            stored = self.manifest.models[model].columns
            derived = {"confidence": "f.confidence / 100"} if "confidence" in stored else {}
            derived["lemma"] = f"coalesce(f.{LEMMA.stored_name}, f.form)" if LEMMA.stored_name in stored else "null"
            files = [shard.live_rows(tagged[shard.name]) for shard in shards if shard.name in tagged]
            self._add("tagged", files, [*CORE_COLUMNS, *stored], "", derived, corpus=label, model=literal(model))
            self._add_counts(corpus, files, derived["lemma"], corpus=label, model=literal(model))

    def _add_counts(self, stored: Corpus, files: list[LiveRows], lemma: str, /, **columns: str) -> None:
        """From the shards' counts. A shard that has none is counted by the query."""
        counts = [LiveRows(counts) for file in files if (counts := stored.counts_of(file))]
        uncounted = [file for file in files if not stored.counts_of(file)]
        parts = [
            f"select f.form, f.tag, {lemma} as lemma, {n} as n from {rows}"
            for some, n in ((counts, "f.n"), (uncounted, "1"))
            for rows in self._shown(some)
        ]
        if parts:
            select = self.select(
                "word_counts", columns | {"form": "c.form", "tag": "c.tag", "lemma": "c.lemma", "n": "sum(c.n)"}
            )
            self.arms["word_counts"].append(f"{select} from ({' union all '.join(parts)}) as c group by all")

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
            self.arms["models"].append(self.select("models", {key: literal(value) for key, value in facts.items()}))
            for table, file in model.tables.items():
                if table in self.types:
                    self._add(table, [LiveRows(file)], None, model=literal(name))


def _merged_metadata(manifest: Manifest) -> Columns:
    """The user's document columns. Letter case is ignored, as in SQL."""
    merged: dict[str, tuple[str, set[str]]] = {}
    for corpus in manifest.corpora.values():
        for kinds in [
            *(shard.metadata for shard in corpus.ordered_shards()),
            corpus.sheet.kinds if corpus.sheet else {},
        ]:
            for name, kind in kinds.items():
                merged.setdefault(name.lower(), (name, set()))[1].add(kind)
    return {name: merged_type(kinds) for name, kinds in merged.values()}

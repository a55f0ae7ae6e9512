"""The macros that the analyses are built from. They know the contents of one commit, and are not public."""

import re
from collections.abc import Iterator
from functools import partial
from pathlib import Path

from corpusdb.store.columns import RULE
from corpusdb.store.database import filled, literal, string_list
from corpusdb.store.files import File
from corpusdb.store.manifest import Manifest
from corpusdb.store.scans import from_clauses, scan
from corpusdb.tagsets.maps import TagMap
from corpusdb.tagsets.recognition import ALSO_RIGHT, MIN_KNOWN_SHARE
from corpusdb.tagsets.upos import COARSE
from corpusdb.text.spelling import WORD_END, Letters

# Their files in `sql/`, in an order in which they can be created.
FILES = (
    "views/helpers",
    "rules/counted_words",
    "rules/word_kinds",
    "rules/tagged_windows",
    "rules/rule_pairs",
    "rules/decided_tokens",
    "rules/rule_outcomes",
)
_SCANS = 8  # of one corpus. A scan that must keep its order gets a single thread.


def definitions(root: Path, manifest: Manifest) -> str:
    """The SQL that creates them."""
    models = manifest.models.items()
    tags = ", ".join(string_list(model.tags) for _, model in models)
    with_gold = [name for name, corpus in manifest.corpora.items() if corpus.gold_columns]
    penn_lines = TagMap.load("upos").patterns
    values = {
        "$corpora": string_list(manifest.corpora),
        "$gold_corpora": string_list(with_gold),
        "$models": string_list(manifest.models),
        "$deciding_models": string_list(name for name, model in models if RULE in model.annotations),
        "$conditional_models": string_list(name for name, model in models if "rule_conditions" in model.tables),
        "$tags": f"([{tags}]::varchar[][])",
        "$upos": string_list(COARSE),
        "$coarse": string_list(COARSE.values()),
        "$penn_patterns": string_list(line.pattern for line in penn_lines),
        "$penn_upos": string_list(line.tag for line in penn_lines),
        "$vague_tags": string_list(ALSO_RIGHT),
        "$also_right": string_list(ALSO_RIGHT.values()),
        "$min_known_share": str(MIN_KNOWN_SHARE),
        "$with_letters": _with_letters(manifest),
        "$further_branches": "".join(f"union all\n{branch}\n" for branch in _window_branches(root, manifest)),
    }
    return ";\n".join(filled(name, values) for name in FILES)


def _with_letters(manifest: Manifest) -> str:
    """The body of that macro: a branch for each language that has such letters."""
    languages = dict.fromkeys(model.letters for model in manifest.models.values())
    branches = []
    for letters in filter(None, languages):
        models = [name for name, model in manifest.models.items() if model.letters == letters]
        corpora = [name for name, corpus in manifest.corpora.items() if set(corpus.tagged) & set(models)]
        values = {
            "$models": string_list(models),
            "$corpora": string_list(corpora),
            "$is_the_only_language": str(len(languages) == 1),
            "$respelled": _respelled(letters),
        }
        branches.append(filled("views/letters", values))
    return f"case\n{''.join(branches)}else spelling end" if branches else "spelling"


def _respelled(letters: Letters) -> str:
    """`text.spelling.with_letters` in SQL."""
    spelled = "spelling"
    for old, new in letters:
        if old.endswith(WORD_END):
            pattern = literal(rf"(\pL){re.escape(old.removesuffix(WORD_END))}($|\PL)")
            replacement = literal(rf"\1{new}\2")
            spelled = f"regexp_replace({spelled}, {pattern}, {replacement}, 'g')"
        else:
            spelled = f"replace({spelled}, {literal(old)}, {literal(new)})"
    return spelled


def _window_branches(root: Path, manifest: Manifest) -> Iterator[str]:
    """The branches of `tagged_windows`, for each corpus that a model with `rule_conditions` has tagged."""
    for corpus_name, corpus in manifest.corpora.items():
        for model in corpus.tagged:
            if "rule_conditions" not in manifest.models[model].tables:
                continue
            files = corpus.tagged_by(model)
            with_neighbours = partial(_with_neighbours, corpus_name, model)
            for first in range(_SCANS):
                for rows in from_clauses(root, files[first::_SCANS], with_neighbours):
                    yield f"select {literal(corpus_name)}, {literal(model)}, f.* from {rows}"


def _with_neighbours(corpus: str, model: str, root: Path, files: list[File]) -> str:
    values = {"$corpus": literal(corpus), "$model": literal(model), "$files": scan(root, files)}
    return f"(\n{filled('rules/neighbours', values)})"

"""The view `tag_equivalents`: what each model's tags are in UPOS, and so in the twelve coarse tags.

A tag of a known set goes by its name. Any other, such as a cluster, takes the tag that the default model gives to most
of its tokens. No gold tag is read.
"""

from collections.abc import Iterable, Iterator
from functools import partial
from pathlib import Path

from corpusdb.store.database import filled, literal, string_list
from corpusdb.store.files import File
from corpusdb.store.manifest import Manifest, StoredModel
from corpusdb.store.scans import from_clauses, scan
from corpusdb.tagsets.maps import built_in_maps
from corpusdb.tagsets.recognition import TagSet, recognise
from corpusdb.tagsets.upos import COARSE, UPOS

_NO_TOKENS = "select null::varchar as tag, null::varchar as upos where false"


def tag_set_of(model: StoredModel) -> TagSet:
    """A model's tag set, with the meanings that its tags' names give away."""
    if "induced" in model.settings:
        return TagSet("clusters", {})
    if "closed_class" in model.tables:  # bootstrap names the classes that it finds, but only by a guess
        return TagSet("induced", {})
    recognised = recognise(model.tags)
    if (own_map := model.settings.get("tag_map")) in built_in_maps():
        return recognised._replace(name=own_map)
    return recognised


def default_model(manifest: Manifest, corpus: str, among: Iterable[str]) -> str | None:
    """The model of the method `auto` that others are measured against on a corpus, if one of these has UPOS tags."""

    def drawbacks(name: str) -> tuple[bool, bool, bool, str]:
        model = manifest.models[name]
        is_foreign = model.lang != manifest.corpora[corpus].lang
        return is_foreign, bool(model.options.get("gold")), name != "auto", name

    models = {name: manifest.models[name] for name in among}
    possible = [name for name, model in models.items() if model.method == "auto" and set(model.tags) <= set(UPOS)]
    return min(possible, key=drawbacks, default=None)


def equivalents_query(root: Path, manifest: Manifest, name: str) -> str:
    """The SQL of one model's rows: `tag`, `upos`, `coarse` and `tag_set`."""
    model = manifest.models[name]
    tag_set = tag_set_of(model)
    branches = []
    if len(tag_set.upos) < len(model.tags):
        branches = [f"select f.tag, f.upos from {rows}" for rows in _beside_default_model(root, manifest, name)]
    values = {
        "$tag_set": literal(tag_set.name),
        "$tags": string_list(model.tags),
        "$named": string_list(tag_set.upos.get(tag, "") for tag in model.tags),
        "$upos": string_list(COARSE),
        "$coarse": string_list(COARSE.values()),
        "$tokens": " union all ".join(branches) or _NO_TOKENS,
    }
    return filled("views/tag_equivalents", values)


def _beside_default_model(root: Path, manifest: Manifest, name: str) -> Iterator[str]:
    """From-clauses of all the tokens that have both a model's `tag` and the default model's, as `upos`."""
    for corpus_name, corpus in manifest.corpora.items():
        default = default_model(manifest, corpus_name, among=corpus.tagged)
        if not default:
            continue
        own = corpus.tagged.get(name, {})
        shards = [shard for shard in own if shard in corpus.tagged[default]]
        partners = {own[shard]: corpus.tagged[default][shard] for shard in shards}
        files = [corpus.shards[shard].live_rows(own[shard]) for shard in shards]
        yield from from_clauses(root, files, partial(_side_by_side, partners))


def _side_by_side(partners: dict[File, File], root: Path, files: list[File]) -> str:
    """Two models' files of one shard have the same rows in the same order, so they are joined with no key."""
    own = scan(root, files)
    other = scan(root, [partners[file] for file in files])
    return f"(select a.doc_id, a.tag, b.tag as upos from {own} as a positional join {other} as b)"

"""Whether what a model learned from has changed or grown since."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.inputs.stamps import stamp_of
from corpusdb.inputs.streams import Input
from corpusdb.store.files import checksum, checksum_of_file, fingerprint
from corpusdb.store.manifest import Corpus, Manifest, Source, StoredModel
from corpusdb.training.growth import outgrown_warning

GOLD = "gold"  # its key among the paths in `learned_from`


def checksums(options: dict[str, Any], fields: Sequence[str]) -> dict[str, str]:
    """Of the files that a model's options name, by path. `fields` are the options that always name one."""
    paths = [options[field] for field in (*fields, "map") if Path(options.get(field) or "").is_file()]
    return {path: checksum_of_file(Path(path)) for path in paths}


def gold_digests(manifest: Manifest, options: dict[str, Any]) -> dict[str, str]:
    """The same for the gold corpus that they name, as it is loaded."""
    gold = _gold_corpus(manifest, options)
    return {GOLD: fingerprint([source.digest for source in gold.sources])} if gold else {}


def changed_gold_files(manifest: Manifest, model: StoredModel) -> list[str]:
    """The files of the model's gold corpus that differ from what was loaded."""
    gold = _gold_corpus(manifest, model.options)
    if gold is None:
        return []
    return list(dict.fromkeys(source.path for source in gold.sources if _has_changed(source)))


def _gold_corpus(manifest: Manifest, options: dict[str, Any]) -> Corpus | None:
    return manifest.corpora.get(options.get("gold") or "")


def _has_changed(source: Source) -> bool:
    """A file that cannot be read is not known to have changed."""
    with suppress(OSError, CorpusdbError):
        if stamp_of(source.path) != source.stamp:
            pieces = Input(source.path, source.key, source.member).raw_pieces()
            return checksum(b"".join(pieces)) != source.digest
    return False


def warn_if_outgrown(job: Job, name: str) -> None:
    if warning := outgrown_warning(job.manifest, name):
        job.warn(warning)


def warn_if_stale(job: Job, name: str) -> None:
    """Name each file or corpus that has changed since the model learned from it."""
    model = job.manifest.model(name)
    now = checksums(model.options, methods.Method(model.method).Options.FILES)
    now |= gold_digests(job.manifest, model.options)
    stale = [key for key, digest in model.learned_from.items() if now.get(key) != digest]
    for key in [*stale, *changed_gold_files(job.manifest, model)]:
        what = f'the gold corpus "{model.options["gold"]}"' if key == GOLD else key
        job.warn(
            f'{what} has changed or gone since the model "{name}" learned from it. Pass --retrain to use it as it is.'
        )

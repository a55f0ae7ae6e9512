"""Whether the files that a model learned from have changed since."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from corpusdb import methods
from corpusdb.engine.job import Job
from corpusdb.errors import CorpusdbError
from corpusdb.inputs.discovery import stamp_of
from corpusdb.inputs.streams import Input
from corpusdb.store.files import checksum, fingerprint
from corpusdb.store.manifest import Manifest, StoredModel

GOLD = "gold"  # its key among the paths in `learned_from`


def checksums(options: dict[str, Any], fields: Sequence[str]) -> dict[str, str]:
    paths = [options[field] for field in (*fields, "map") if Path(options.get(field) or "").is_file()]
    return {path: checksum(Path(path).read_bytes()) for path in paths}


def gold_digests(manifest: Manifest, options: dict[str, Any]) -> dict[str, str]:
    gold = manifest.corpora.get(options.get("gold") or "")
    return {GOLD: fingerprint([source.digest for source in gold.sources])} if gold else {}


def changed_gold_files(manifest: Manifest, model: StoredModel) -> list[str]:
    """The files of the model's gold corpus that differ from what was loaded."""
    gold, changed = manifest.corpora.get(model.options.get("gold") or ""), []
    for source in gold.sources if gold else []:
        with suppress(OSError, CorpusdbError):
            if stamp_of(source.path) != source.stamp:
                pieces = Input(source.path, source.key, source.member).raw_pieces()
                changed += [source.path] * (checksum(b"".join(pieces)) != source.digest)
    return list(dict.fromkeys(changed))


def warn_if_stale(job: Job, name: str) -> None:
    model = job.manifest.model(name)
    now = checksums(model.options, methods.Method(model.method).Options.FILES)
    now |= gold_digests(job.manifest, model.options)
    stale = [what for what, digest in model.learned_from.items() if now.get(what) != digest]
    for what in [*stale, *changed_gold_files(job.manifest, model)]:
        what = f'the gold corpus "{model.options["gold"]}"' if what == GOLD else what
        job.warn(
            f'{what} has changed or gone since the model "{name}" learned from it. Pass --retrain to use it as it is.'
        )

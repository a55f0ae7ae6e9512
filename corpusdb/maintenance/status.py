"""What a warehouse holds, in brief."""

from pathlib import Path
from typing import Any

from corpusdb.ingest.languages import foreign
from corpusdb.languages.codes import english_name
from corpusdb.maintenance.garbage import unlisted
from corpusdb.store import lock
from corpusdb.store.manifest import Corpus, Manifest, StoredModel
from corpusdb.training.growth import outgrown_warning


def status(root: Path, manifest: Manifest) -> dict[str, Any]:
    """As `status --json` prints it."""
    return {
        "warehouse": str(root),
        "format_version": manifest.format_version,
        "commit": manifest.commit,
        "writer": lock.current_writer(root),
        "bytes": sum(file.size for file in set(manifest.files())),
        "garbage_bytes": sum(file.size for file in unlisted(root, manifest)),
        "damaged": manifest.damaged,
        "corpora": {name: _corpus_status(corpus) for name, corpus in manifest.corpora.items()},
        "models": {name: _model_status(model) for name, model in manifest.models.items()},
        "warnings": _warnings(manifest),
    }


def _warnings(manifest: Manifest) -> list[str]:
    outgrown = [outgrown_warning(manifest, name) for name in manifest.models]
    mixed = [foreign.warning(name, corpus, corpus.languages, "holds") for name, corpus in manifest.corpora.items()]
    without_pack = [
        f'the corpus "{name}" is in {english_name(corpus.detected)}, which has no pack. It is tokenised as English.'
        for name, corpus in manifest.corpora.items()
        if corpus.detected and not any(manifest.model(model).options.get("encoder") for model in corpus.tagged)
    ]
    return list(filter(None, outgrown + mixed + without_pack))


def _corpus_status(corpus: Corpus) -> dict[str, Any]:
    return {
        "lang": corpus.lang,
        "files": len(corpus.sources),
        "documents": corpus.documents,
        "sentences": corpus.sentences,
        "tokens": corpus.tokens,
        "bytes": sum(file.size for shard in corpus.shards.values() for file in shard.files()),
        "tagged": {model: corpus.tokens_tagged_by(model) for model in corpus.tagged},
        "duplicates": corpus.duplicates,
        "unique": corpus.unique,
    }


def _model_status(model: StoredModel) -> dict[str, Any]:
    to_the_second, _, _ = model.trained_at.partition(".")
    return {
        "method": model.method,
        "version": model.version,
        "lang": model.lang,
        "corpora": model.corpora,
        "trained_at": to_the_second,
    }

"""Saying where an export's tags come from."""

from corpusdb import __version__
from corpusdb.tagging.tagged_corpus import TaggedCorpus


def as_metadata(tagged: TaggedCorpus) -> dict[str, str]:
    """For a Parquet file's footer. The fingerprint tells apart two models of one name and version."""
    return {
        "corpusdb.release": __version__,
        "corpusdb.corpus": tagged.name,
        "corpusdb.model": tagged.model_name,
        "corpusdb.model_version": str(tagged.model.version),
        "corpusdb.model_fingerprint": tagged.model.fingerprint,
        "corpusdb.method": tagged.model.method,
    }


def as_sentence(tagged: TaggedCorpus) -> str:
    """For the log."""
    model = f"{tagged.model_name} ({tagged.model.method}, version {tagged.model.version})"
    return f"exported from corpus {tagged.name} with the tags of model {model}, by corpusdb {__version__}"

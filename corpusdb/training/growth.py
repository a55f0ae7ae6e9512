"""Whether a model has been outgrown: it learned from little text, and has since tagged far more."""

from corpusdb.store.manifest import Manifest

GROWTH = 10  # times the tokens that it learned from
ENOUGH_TOKENS = 1_000_000  # from so many, learning again gains too little to call for it


def outgrown_warning(manifest: Manifest, name: str) -> str | None:
    """What to tell the user, if the model would tag better for learning again."""
    learned = manifest.model(name).tokens
    tagged = sum(corpus.tokens_tagged_by(name) for corpus in manifest.corpora.values())
    if learned >= ENOUGH_TOKENS or tagged < GROWTH * learned:
        return None
    return (
        f'the model "{name}" learned from only {learned:,} tokens, and has tagged {tagged:,}. '
        "To have it learn from those, and tag better, pass --retrain to `corpusdb run`."
    )

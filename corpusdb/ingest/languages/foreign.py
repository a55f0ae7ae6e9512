"""Documents in other languages than their corpus's, which its model would tag wrongly."""

from collections import Counter
from collections.abc import Mapping

from corpusdb.languages.codes import UNKNOWN, from_label
from corpusdb.store.manifest import Corpus

REMEDY = "To give each language its own corpus and model, pass --by-language; documents.detected_lang says which."
MAX_NAMED = 12  # languages


def among(languages: Mapping[str, int], corpus: Corpus) -> Counter[str]:
    """Of some counts of a corpus's documents by language, those of the foreign ones."""
    if corpus.feed:
        return Counter()
    native = (UNKNOWN, _own_language(corpus))
    return Counter({lang: count for lang, count in languages.items() if lang not in native})


def described(others: Counter[str]) -> str:
    """As in "3 documents in other languages (fr 2, de 1)"."""
    counts = [f"{lang} {count:,}" for lang, count in others.most_common(MAX_NAMED)]
    if len(others) > MAX_NAMED:
        counts.append("…")
    what = "document in another language" if others.total() == 1 else "documents in other languages"
    return f"{others.total():,} {what} ({', '.join(counts)})"


def warning(name: str, corpus: Corpus, languages: Mapping[str, int], verb: str) -> str | None:
    """That the corpus holds or gains foreign documents, if `languages` counts any."""
    others = among(languages, corpus)
    if not others:
        return None
    return f'the corpus "{name}" is in {_own_language(corpus)}, but {verb} {described(others)}. {REMEDY}'


def _own_language(corpus: Corpus) -> str:
    """A pack's folder has no code, so there the commonest language stands for it."""
    if corpus.detected:
        return corpus.detected
    if "/" not in corpus.lang:
        return from_label(corpus.lang) or corpus.lang
    clear = [lang for lang, _ in corpus.languages.most_common() if lang != UNKNOWN]
    return next(iter(clear), UNKNOWN)

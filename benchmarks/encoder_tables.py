"""What the encoder teaches, with a pack and with none; and the ready models, which it has taught."""

import statistics
from collections.abc import Iterator

from benchmarks.lab import Lab, accuracy, first_tokens, pc, sentences_of
from benchmarks.languages import TREEBANKS
from benchmarks.measuring import markdown
from corpusdb import Model
from corpusdb.languages.codes import english_name
from corpusdb.methods.auto.ready import path_of

WITHOUT_PACK = "cs/cac bg/btb hr/set uk/iu no/bokmaal ro/rrt el/gdt hu/szeged fi/tdt tr/boun".split()
FIRST_RUN_TOKENS = 1_000


def split_of(treebank: str, split: str) -> list[str]:
    """The sentences of "dev" or "test". Bosque is one file, whose last two tenths stand for them."""
    if treebank != "pt/bosque":
        return sentences_of(f"{treebank}-{split}.conllu.gz")
    sentences = sentences_of(f"{treebank}.conllu.gz")
    tenth = 9 if split == "test" else 8
    return sentences[len(sentences) * tenth // 10 : len(sentences) * (tenth + 1) // 10]


def encoder(lab: Lab, split: str = "test") -> Iterator[str]:
    """The languages with no pack."""
    rows = []
    for treebank in WITHOUT_PACK:
        lang = treebank[:2]
        corpus = lab.excerpt(lang, split_of(treebank, split), lang)
        scores = lab.score("auto", corpus, corpus, encoder=True)
        name = f"{english_name(lang)}, {treebank[3:]}"
        rows.append(
            [name, f"{scores['tokens']:,}", f"**{pc(scores['accuracy'], 2)}**", pc(scores["lemmas"]["accuracy"])]
        )
    yield markdown(["with no pack", "tokens", "UPOS", "lemmas"], rows)


def ready(lab: Lab, split: str = "test") -> Iterator[str]:
    """The languages with a pack: five ways to a model, each scored on the whole file."""
    accuracies = {}
    for treebank in TREEBANKS:
        lang = treebank[:2]
        sentences = split_of(treebank, split)
        corpus = lab.excerpt(lang, sentences, lang)
        lab.train("auto", corpus, name="alone")
        lab.train("auto", corpus, name="taught", encoder=True)
        lab.train("auto", corpus, name="started", ready=True)
        little = lab.excerpt(f"{lang}-little", first_tokens(sentences, FIRST_RUN_TOKENS), lang)
        lab.run(lab.path.with_name(f"{little}.conllu"), corpus=little, model=little)
        models = [lab.model("alone"), lab.model("taught"), Model.ready(lang), lab.model(little), lab.model("started")]
        accuracies[lang] = [accuracy(model, sentences) for model in models]

    rows = [
        [english_name(lang), *(pc(share, 2) for share in shares), f"{path_of(lang).stat().st_size / 1e6:.2f}"]
        for lang, shares in accuracies.items()
    ]
    means = map(statistics.mean, zip(*accuracies.values(), strict=True))
    rows.append(["mean", *(f"**{pc(mean, 2)}**" for mean in means), ""])
    header = ["language", "alone", "`--encoder`", "ready model", "`run` on 1,000 tokens", "`--ready`", "MB"]
    yield markdown(header, rows)

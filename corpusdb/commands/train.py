"""`train METHOD`. Each function below declares one method's own options; `_command` adds the shared ones."""

import inspect
from collections.abc import Callable
from typing import Annotated, Any, Literal

from typer import Option

from corpusdb.commands import options as o
from corpusdb.commands.printing import show_summary

app = o.group("Train a model on one or more corpora. Corpora that an earlier version tagged are tagged again.")
_FROM_RAW_TEXT = ("bootstrap", "types")


def _shared(
    corpora: o.Corpora,
    name: Annotated[str | None, Option(metavar="MODEL", help="The model's name. Default: the method's.")] = None,
    seed: Annotated[int, Option(metavar="N", min=0, max=2**31 - 1, help="Seeds every random choice.")] = 0,
    lexicon: Annotated[
        str | None,
        Option(
            metavar="FILE",
            help="A word a line: word<TAB>TAG TAG ... In auto it pins words; elsewhere it is the whole lexicon.",
        ),
    ] = None,
    lang: o.Lang = None,
    warehouse: o.Folder = None,
    workers: o.Workers = None,
    memory_limit: o.MemoryLimit = None,
    scheduler: o.Scheduler = None,
    wait: o.Wait = False,
    as_json: o.Json = False,
) -> None: ...


def _command(method: Callable[..., None]) -> None:
    def train(corpora: list[str], as_json: bool, **given: Any) -> None:
        place = [given.pop(name) for name in ("warehouse", "workers", "memory_limit", "scheduler", "wait")]
        show_summary(o.open_warehouse(*place).train(method.__name__, corpora, **given), as_json)

    corpora, *shared = inspect.signature(_shared).parameters.values()
    shared = [p for p in shared if p.name != "lexicon" or method.__name__ not in _FROM_RAW_TEXT]
    parameters = [corpora, *inspect.signature(method).parameters.values(), *shared]
    train.__signature__ = inspect.Signature(parameters)  # type: ignore[attr-defined]
    train.__annotations__ = {parameter.name: parameter.annotation for parameter in parameters}
    app.command(method.__name__, help=method.__doc__)(train)


GoldCorpus = Annotated[str | None, Option("--gold", metavar="CORPUS", help="Learn from this corpus's gold tags too.")]
OpenTags = Annotated[
    str | None, Option(metavar="TAGS", help="The tags that an unknown word may take. Default: judged from the lexicon.")
]
GoldColumn = Annotated[Literal["upos", "xpos"] | None, Option(help="Where they are. Default: upos, if it has them.")]


@_command
def auto(
    gold: GoldCorpus = None,
    gold_column: GoldColumn = None,
    map: o.Map = None,
    sample: Annotated[
        int | None, Option(metavar="TOKENS", help="How much text to learn contexts from. Default: 1500000.")
    ] = None,
) -> None:
    """The most accurate method: Universal Dependencies tags from raw text and a language pack.

    With --gold it learns any tag set, and needs no pack. --lexicon pins words to the tags that you give.
    """


@_command
def functional() -> None:
    """Rules from a closed-class lexicon alone, in 27 tags (Zhao and Marcus 2009).

    --lexicon replaces the pack's closed-class lexicon with a closed or a full one, in Penn tags.
    """


@_command
def window(
    left: Annotated[int, Option(metavar="N", min=0, help="Words of context before.")] = 1,
    right: Annotated[int, Option(metavar="N", min=0, help="Words of context after; at most three in all.")] = 1,
    iterations: Annotated[
        int, Option(metavar="N", min=0, help="At most so many; it stops sooner if the counts settle.")
    ] = 4,
    word_classes: Annotated[int, Option(metavar="N", min=0, help="Give the N commonest words a class each.")] = 0,
    fallback: Annotated[bool, Option(help="Use smaller windows where this one was never seen.")] = True,
    overrides: Annotated[
        str | None, Option(metavar="FILE", help="Your own decisions: LEFT<TAB>CLASS<TAB>RIGHT<TAB>TAG.")
    ] = None,
    open_tags: OpenTags = None,
) -> None:
    """A sliding window over ambiguity classes (Sánchez-Villamil, Forcada and Carrasco). See also: corpusdb fst."""


@_command
def hmm(
    start: Annotated[Literal["counts", "uniform"], Option(help="How to set the first probabilities.")] = "counts",
    iterations: Annotated[
        int | None, Option(metavar="N", min=0, help="Default: 1 from counts, 20 from uniform.")
    ] = None,
    sample: Annotated[
        int | None, Option(metavar="TOKENS", help="How much text to learn from. Default: 2000000.")
    ] = None,
    open_tags: OpenTags = None,
) -> None:
    """A bigram hidden Markov model over ambiguity classes: Baum-Welch, then Viterbi."""


@_command
def brill(
    freedom: Annotated[
        int, Option(metavar="N", min=1, help="The most tags on a neighbour that counts as evidence.")
    ] = 1,
    l_tagfreedom: Annotated[
        int, Option(metavar="N", min=1, help="The most on one that triggers a rule in learning.")
    ] = 10,
    r_tagfreedom: Annotated[
        int, Option(metavar="N", min=1, help="The most on one that triggers a rule in tagging.")
    ] = 2,
    mode: Annotated[
        Literal["best-rule-first", "learned-sequence"], Option(help="The order of the rules in tagging.")
    ] = "best-rule-first",
    order_on: Annotated[
        str | None, Option(metavar="CORPUS", help="Work out the best-first order here. Default: the training text.")
    ] = None,
    max_rules: Annotated[int, Option(metavar="N", min=0, help="Stop after so many rules.")] = 2000,
    sample: Annotated[
        int | None, Option(metavar="TOKENS", help="How much text to learn from. Default: 200000.")
    ] = None,
    rules: Annotated[
        str | None, Option(metavar="FILE", help="Take these rules instead of learning; see `rules export`.")
    ] = None,
    verbs: Annotated[
        Literal["simple", "complex"] | None, Option(help="The paper's verb tag set. Default: the lexicon's.")
    ] = None,
    morphology: Annotated[bool, Option(help="Analyse unknown words by the pack's rewrite rules.")] = True,
    guesser: Annotated[bool, Option(help="Guess unknown words by the pack's patterns.")] = True,
    open_tags: OpenTags = None,
    gold: GoldCorpus = None,
    gold_column: GoldColumn = None,
    map: o.Map = None,
) -> None:
    """Readable transformation rules, learned from ambiguity classes (Aone and Hausman, after Brill)."""


@_command
def bootstrap(
    diversity: Annotated[
        Literal["typeC", "tokenC"],
        Option(case_sensitive=False, metavar="typeC|tokenC", help="Count contexts by type or by token."),
    ] = "typeC",
    rounds: Annotated[int, Option(metavar="N", min=1, help="Each round finds one more word, ending and prefix.")] = 26,
    closed_words: Annotated[int, Option(metavar="N", min=1, help="The length of the closed-class list.")] = 200,
    baseline: Annotated[
        bool, Option("--baseline", help="Take the most diverse words as that list, with no filter.")
    ] = False,
) -> None:
    """Function words, endings and a tagger from raw text alone, in any language (Zhao and Marcus 2011)."""


@_command
def types(
    tags: Annotated[int, Option(metavar="K", min=2, help="How many tags to find.")] = 45,
    variant: Annotated[
        Literal["1tw", "prior", "feats", "extended"],
        Option(case_sensitive=False, help="One of the paper's three models, or ours."),
    ] = "extended",
    sweeps: Annotated[
        int | None, Option(metavar="N", min=1, help="Passes over the words. Default: 60 if extended, else 30.")
    ] = None,
    chains: Annotated[
        int | None, Option(metavar="N", min=1, help="Keep the likeliest of N runs. Default: 4 if extended, else 1.")
    ] = None,
    alpha: Annotated[float, Option(metavar="X", help="The prior of transitions and emissions.")] = 0.1,
    beta: Annotated[
        float | None, Option(metavar="X", help="The prior of tags and features. Default: 0.1 if extended, else 1.")
    ] = None,
    max_words: Annotated[int, Option(metavar="N", min=1, help="Rarer words are tagged by their features.")] = 40_000,
) -> None:
    """Word classes from raw text alone, in any language: one tag per word (Lee, Haghighi and Barzilay)."""

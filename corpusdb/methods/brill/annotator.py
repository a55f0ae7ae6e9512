"""Section 2.1, the initial-state annotator: the shared look-up, with a pack's rewrite rules and unknown-word rules."""

import msgspec
import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack, checked_pattern
from corpusdb.methods.common import ambiguity
from corpusdb.methods.common.ambiguity import GUESSES, REWRITES, Annotator
from corpusdb.methods.common.options import ClassOptions
from corpusdb.methods.common.training_data import TrainingData


class Settings(msgspec.Struct, frozen=True, forbid_unknown_fields=True):
    """`[brill]` in a pack."""

    open_tags: tuple[str, ...] = ()
    state_tags: tuple[str, ...] = ()  # as STATE=TAG, or TAG=TAG for all the states of a tag


def pack_rules(pack: Pack) -> tuple[pl.DataFrame, pl.DataFrame]:
    """The rewrite rules, each with its `tag` and its `complex` one; and the unknown-word rules."""
    rewrites, guesses = [], []
    for row in pack.rows("rewrites.tsv", "root-tag tags complex-tag changes"):
        root_tag, tags, fine, changes = row.fields
        for change in changes.split():
            root_ending, arrow, endings = change.partition(">")
            forms, persons = endings.split(","), ["1SG", "2SG", "3SG", "1PL", "2PL", "3PL"] if "*" in fine else [""]
            if not arrow or not all(forms) or ("*" in fine and len(forms) != 6):
                raise row.error(
                    f'"{change}" is not a change of ending. Write ROOT>FORM,FORM; six forms if the tag has a *.'
                )
            for number, ending in enumerate(forms):
                named = fine.replace("*", persons[number % len(persons)])
                rewrites += [
                    (ending, root_ending, root_tag, tag, tag if fine == "-" else named)
                    for tag in tags.split()
                    if ending != "-"
                ]
    for row in pack.rows("unknown.tsv", "tags pattern"):
        guesses.append((checked_pattern(row, row.fields[1]), " ".join(sorted(row.fields[0].split()))))
    return pl.DataFrame(rewrites, REWRITES | {"complex": pl.String}, orient="row"), pl.DataFrame(
        guesses, GUESSES, orient="row"
    )


def annotator_for(
    data: TrainingData, options: ClassOptions, verbs: str | None, morphology: bool, guesser: bool
) -> Annotator:
    """The pack's rules are in the paper's tag set, so they serve only a lexicon in that set."""
    pack, settings = data.pack, data.pack.section("brill", Settings)
    rewrites, guesses = pack_rules(pack)
    if verbs and rewrites.is_empty():
        raise UsageError(
            f'--verbs needs a pack with rewrites.tsv, and "{pack.lang}" has none. Use --lang es, or leave it out.'
        )
    annotator = ambiguity.annotator_for(data, options, _state_tags(pack, settings) if verbs else None)
    finite = rewrites.filter(pl.col("tag") != pl.col("complex"))
    simple = dict(finite.select("complex", "tag").iter_rows())
    tags = set(annotator.entries["tag"])
    if not settings.open_tags or not tags & (set(rewrites["root_tag"]) - {"ADJ"}):
        if verbs:
            raise UsageError(
                f"--verbs needs a lexicon in the paper's tags, such as {' '.join(settings.open_tags)}. "
                "Derive one with --map eagles."
            )
        return (
            annotator
            if guesser
            else Annotator(
                annotator.entries,
                annotator.open_tags,
                uses_readings=annotator.uses_readings,
                folds_case=annotator.folds_case,
            )
        )

    is_complex = verbs == "complex" or (verbs is None and bool(tags & simple.keys()))
    entries = annotator.entries
    if is_complex:  # a plain finite verb takes whatever tenses and persons its ending allows
        plain = entries.filter(pl.col("tag").is_in(list(simple.values())))["word"].unique()
        analyser = Annotator(entries, [], rewrites=finite.with_columns(tag="complex").drop("complex"))
        finer = pl.DataFrame(
            {"word": plain, "finer": analyser.analyse(plain.str.to_lowercase(), any_root=True).str.split(" ")}
        )
        entries = entries.join(finer, on="word", how="left", maintain_order="left")
        own = pl.when(pl.col("tag").is_in(list(simple.values()))).then("finer")
        entries = entries.with_columns(tag=pl.coalesce(own, pl.concat_list("tag"))).explode("tag").drop("finer")
    else:
        entries = entries.with_columns(pl.col("tag").replace(simple))
    rewrites = rewrites.with_columns(tag="complex" if is_complex else "tag").drop("complex")
    return Annotator(
        entries.unique(["word", "tag"], keep="first", maintain_order=True),
        annotator.open_tags if options.open_tags else sorted(settings.open_tags),
        guesses if guesser else guesses.clear(),
        rewrites if morphology else rewrites.clear(),
        folds_case=annotator.folds_case,
    )


def _state_tags(pack: Pack, settings: Settings) -> list[str] | None:
    if not (grammar := Grammar.of(pack)):
        return None
    names = dict(pair.partition("=")[::2] for pair in settings.state_tags)
    own = (grammar.tags[tag] for tag in grammar.tag_of_state)
    return [names.get(state, names.get(tag, tag)) for state, tag in zip(grammar.states, own, strict=True)]

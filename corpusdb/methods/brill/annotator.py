"""The paper's initial-state annotator (section 2.1), which gives each word all its possible tags.

It is the look-up that `window` and `hmm` use. Where the lexicon is in the paper's tags, the pack's morphological
analyser and its rules for unknown words are added.
"""

from dataclasses import replace

import polars as pl

from corpusdb.errors import UsageError
from corpusdb.languages.grammar import Grammar
from corpusdb.languages.pack import Pack
from corpusdb.methods.brill.options import Options
from corpusdb.methods.brill.pack_files import PackFiles, Settings
from corpusdb.methods.common.ambiguity.lookup import ClassLookup
from corpusdb.methods.common.ambiguity.rewriting import classes_by_rewriting
from corpusdb.methods.common.ambiguity.sources import build_lookup, tags_of_states
from corpusdb.methods.common.options import ClassOptions
from corpusdb.methods.common.training_data import TrainingData

_ALSO_UNIVERSAL = {"ADJ"}  # a root's tag that Universal Dependencies has too, so that it does not tell the sets apart


def initial_state_annotator(data: TrainingData, options: Options) -> ClassLookup:
    """Build the look-up that gives each token its ambiguity class before any rule applies."""
    files = PackFiles.read(data.pack)
    if options.verbs and files.rewrites.is_empty():
        raise UsageError(
            f'--verbs needs a pack with rewrites.tsv, and "{data.pack.lang}" has none. Use --lang es, or leave it out.'
        )
    state_tags = _papers_state_tags(data.pack, files.settings) if options.verbs else None
    lookup = build_lookup(data, ClassOptions(lexicon=options.lexicon, open_tags=options.open_tags), state_tags)

    if _is_in_papers_tags(lookup, files):
        lookup = _with_pack_rules(lookup, files, options)
    elif options.verbs:
        raise UsageError(
            f"--verbs needs a lexicon in the paper's tags, such as {' '.join(files.settings.open_tags)}. "
            "Derive one with --map eagles."
        )
    if not options.morphology:
        lookup = replace(lookup, rewrites=lookup.rewrites.clear())
    if not options.guesser:
        lookup = replace(lookup, guesses=lookup.guesses.clear())
    return lookup


def _papers_state_tags(pack: Pack, settings: Settings) -> list[str] | None:
    """The paper's tag for each of the pack's states. A state that the settings do not cover keeps its own."""
    grammar = Grammar.of(pack)
    if grammar is None:
        return None
    papers_tags = {}
    for pair in settings.state_tags:
        name, _, papers_tag = pair.partition("=")
        papers_tags[name] = papers_tag
    by_tag = [papers_tags.get(tag, tag) for tag in tags_of_states(grammar)]
    return [papers_tags.get(state, tag) for state, tag in zip(grammar.states, by_tag, strict=True)]


def _is_in_papers_tags(lookup: ClassLookup, files: PackFiles) -> bool:
    """Whether the pack has rules, and the lexicon has the tags of the roots that those rules look for."""
    root_tags = set(files.rewrites["root_tag"]) - _ALSO_UNIVERSAL
    return bool(files.settings.open_tags) and not root_tags.isdisjoint(lookup.entries["tag"])


def _with_pack_rules(lookup: ClassLookup, files: PackFiles, options: Options) -> ClassLookup:
    """Add the pack's rules, with them and the lexicon in the verb tag set that `--verbs` or the lexicon asks for."""
    if options.verbs:
        is_complex = options.verbs == "complex"
    else:
        is_complex = not files.simple_tags.keys().isdisjoint(lookup.entries["tag"])
    if is_complex:
        entries = _with_complex_verbs(lookup.entries, files)
        rewrites = files.rewrites.with_columns(tag="complex_tag")
    else:
        entries = lookup.entries.with_columns(pl.col("tag").replace(files.simple_tags))
        rewrites = files.rewrites
    return ClassLookup(
        entries=entries.unique(["word", "tag"], keep="first", maintain_order=True),
        open_tags=lookup.open_tags if options.open_tags else sorted(files.settings.open_tags),
        guesses=files.guesses,
        rewrites=rewrites.drop("complex_tag"),
        folds_case=lookup.folds_case,
    )


def _with_complex_verbs(entries: pl.DataFrame, files: PackFiles) -> pl.DataFrame:
    """Replace a finite verb's simple tag by all the complex ones that its ending allows, if there are any."""
    has_simple_tag = pl.col("tag").is_in(list(files.simple_tags.values()))
    verbs = entries.filter(has_simple_tag)["word"].unique()
    finite_rewrites = files.finite_rewrites.with_columns(tag="complex_tag")
    classes = classes_by_rewriting(verbs.str.to_lowercase(), finite_rewrites, entries=None)
    complex_tags = pl.DataFrame({"word": verbs, "complex_tags": classes.str.split(" ")})

    joined = entries.join(complex_tags, on="word", how="left", maintain_order="left")
    new_tags = pl.coalesce(pl.when(has_simple_tag).then("complex_tags"), pl.concat_list("tag"))
    return joined.with_columns(tag=new_tags).explode("tag").drop("complex_tags")

"""The morphological features of Universal Dependencies, and how CoNLL-U spells a bundle of them."""

from collections.abc import Iterable, Mapping

import polars as pl

# Every universal feature, with those of its values that the packs' languages and their neighbours have.
VALUES = {
    name: values.split()
    for name, values in {
        "Abbr": "Yes",
        "Animacy": "Anim Hum Inan Nhum",
        "Aspect": "Hab Imp Iter Perf Prog Prosp",
        "Case": "Abe Abl Abs Acc Ade All Dat Ela Equ Erg Ess Gen Ill Ine Ins Loc Nom Par Ter Tra Voc",
        "Clusivity": "Ex In",
        "Definite": "Cons Def Ind Spec",
        "Degree": "Abs Cmp Dim Equ Pos Sup",
        "Deixis": "Med Prox Remt",
        "Evident": "Fh Nfh",
        "ExtPos": "ADJ ADP ADV AUX CCONJ DET INTJ PRON PROPN SCONJ",
        "Foreign": "Yes",
        "Gender": "Com Fem Masc Neut",
        "Mood": "Cnd Des Imp Ind Jus Nec Opt Pot Qot Sub",
        "NumType": "Card Dist Frac Mult Ord Range Sets",
        "Number": "Coll Count Dual Plur Ptan Sing",
        "Person": "0 1 2 3 4",
        "Polarity": "Neg Pos",
        "Polite": "Elev Form Humb Infm",
        "Poss": "Yes",
        "PronType": "Art Dem Emp Exc Ind Int Neg Prs Rcp Rel Tot",
        "Reflex": "Yes",
        "Tense": "Fut Imp Past Pqp Pres",
        "Typo": "Yes",
        "VerbForm": "Conv Fin Gdv Ger Inf Part Sup Vnoun",
        "Voice": "Act Cau Mid Pass",
    }.items()
}
MAIN = ("Number", "Gender", "Case", "Person", "Tense", "Mood", "VerbForm")  # those by which a model is judged
# Those that the shared task of CoNLL 2018 took to be universal, and that parsers' scores for whole bundles count.
SCORED = [name for name in VALUES if name not in ("Clusivity", "Deixis", "ExtPos", "Typo")]
FINE_TAG = "XPOS"  # in a pack and a model, a fine tag is one more feature, under this name
MIN_FINE_TAG_SHARE = 0.9  # of a treebank's tokens, whose xpos must be among a pack's fine tags to be the same tag set

NAME = r"[A-Z][A-Za-z0-9]*(?:\[[a-z0-9]+\])?"  # Number, or with a layer Number[psor]
VALUE = r"[A-Z0-9][A-Za-z0-9]*(?:,[A-Z0-9][A-Za-z0-9]*)*"  # Nom, or for a word that is undecided Acc,Dat
FEATS = rf"{NAME}={VALUE}(?:\|{NAME}={VALUE})*"

Bundle = dict[str, str]  # a word's features: each name with its value


def spelled(bundle: Mapping[str, str]) -> str:
    """As CoNLL-U has it, in the order of the alphabet with no regard to case: "Number=Sing|NumType=Ord"."""
    return "|".join(f"{name}={bundle[name]}" for name in sorted(bundle, key=str.lower))


def parsed(text: str) -> Bundle:
    """The reverse of `spelled`."""
    return dict(feature.split("=", 1) for feature in text.split("|") if "=" in feature)


def by_feature(rows: pl.DataFrame) -> pl.DataFrame:
    """A row for each of the rows' `features`, with its `feature` and `value`."""
    each = rows.with_columns(feature=pl.col("features").str.split("|")).explode("feature")
    parts = pl.col("feature").str.splitn("=", 2).struct.rename_fields(["feature", "value"])
    return each.filter(pl.col("feature") != "").with_columns(parts.struct.unnest())


def inventory_of(features: Iterable[str]) -> dict[str, list[str]]:
    """Each name among some features such as "Case=Nom", with its values, all in order."""
    values: dict[str, list[str]] = {}
    for name, _, value in sorted({feature.partition("=") for feature in features}):
        if value:
            values.setdefault(name, []).append(value)
    return values

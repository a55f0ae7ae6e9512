"""The example that ends each command's help."""

EXAMPLES = {
    "run": "run texts/ --unique text --max-removed 10%",
    "load": "load news 'dumps/*.jsonl.gz' --text-column body",
    "tag": "tag news --model auto",
    "search": """search '[lemma="give"] [tag="PRON"]? "up"' --sort right""",
    "collocates": """collocates '[lemma="rain"]' --tag ADJ --left 2 --right 0""",
    "keywords": 'keywords --where "year >= 2020" --by lemma',
    "sql": """sql "from frequencies('NOUN') limit 10\"""",
    "export": "export main -o tagged.conllu",
    "apply": "apply --format lines --to slash < in.txt",
    "explain": 'explain "They can book a table."',
    "report": "report main --by genre -o report.html",
    "sample": "sample main --doubtful -o to-correct.conllu",
    "fst": "fst --model window -o tagger.att",
    "status": "status --json",
    "verify": "verify",
    "drop": "drop --corpus news",
    "restore": "restore 80e4e75558d1",
    "gc": "gc --grace 7d",
    "eval": "eval treebank --model auto",
    "model export": "model export auto -o english.model",
    "model import": "model import english.model --name english",
    "lexicon derive": "lexicon derive treebank -o lexicon.tsv",
    "lexicon export": "lexicon export --model auto -o lexicon.tsv",
    "rules export": "rules export --model brill -o rules.txt",
    "pack draft": "pack draft main -o my-pack",
    "pack check": "pack check my-pack",
}


def example_of(command: str) -> str:
    return f"Example: corpusdb {EXAMPLES.get(command, f'{command} main')}"

"""`rules export`."""

from corpusdb.commands import options as o
from corpusdb.commands.printing import output
from corpusdb.errors import UsageError

app = o.group("Write a brill model's rules as text, for `train brill --rules`.")


@app.command()
def export(model: o.Model, path: o.Output = None, warehouse: o.Folder = None) -> None:
    """Write the rules in their paper's notation, in the order of learning."""
    opened = o.open_warehouse(warehouse)
    stored = opened._snapshot().model(model)
    if stored.method != "brill":
        raise UsageError(
            f'"{model}" was trained by {stored.method}, whose rules cannot be edited. Query the view rules instead.'
        )
    from corpusdb.methods.brill.rules import FILE_HEADER, TEMPLATES
    from corpusdb.store.files import read_table

    rules = read_table(opened.path, stored.tables["rules"], ["kind", "description"]).to_pylist()
    with output(path) as sink:
        sink.write(
            "".join(
                [FILE_HEADER, *(f"{rule['description']}\n" for rule in rules if rule["kind"] in TEMPLATES)]
            ).encode()
        )

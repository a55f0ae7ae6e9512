"""`rules export`."""

from corpusdb.commands import options as o
from corpusdb.commands.printing import output
from corpusdb.errors import UsageError

app = o.group("Write a brill model's rules as text, for `train brill --rules`.")


@app.command()
def export(model: o.Model, path: o.Output = None, warehouse: o.Folder = None) -> None:
    """Write the rules in their paper's notation, in the order of learning."""
    opened = o.open_warehouse(warehouse)
    trained = opened.model(model)
    if (text := trained._tagger.rules_text()) is None:
        raise UsageError(
            f'"{model}" was trained by {trained.method}, whose rules cannot be edited. Query the view rules instead.'
        )
    with output(path, opened.path) as sink:
        sink.write(text.encode())

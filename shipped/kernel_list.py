"""Write the list of the kernels that a first `run` calls, which are compiled side by side: `make kernels`."""

import json
import os
import tempfile
from pathlib import Path

from corpusdb import Warehouse
from corpusdb.native import compiling
from corpusdb.native.machine_code import ahead
from corpusdb.native.machine_code.arguments import Signature

EXAMPLES = Path(__file__).resolve().parent.parent / "examples"


def kernels_of_a_first_run() -> list[tuple[str, Signature]]:
    """In the order in which it calls them. It must be the first work of this process, with no dictionary cached."""
    with tempfile.TemporaryDirectory() as folder:
        Warehouse(Path(folder, "warehouse"), workers=1).run(EXAMPLES)
    return compiling.loaded


def main() -> None:
    with tempfile.TemporaryDirectory() as empty:
        os.environ["CORPUSDB_CACHE"] = empty
        lines = [json.dumps(kernel) for kernel in kernels_of_a_first_run()]
    ahead.LIST.write_text("[\n" + ",\n".join(lines) + "\n]\n")


if __name__ == "__main__":
    main()

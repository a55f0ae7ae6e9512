import pytest

from tests.formats.reading import Read


@pytest.fixture
def read(tmp_path):
    """Writes a file, and reads it with no warehouse."""

    def write_and_read(name, content, **options):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return Read(path, **options)

    return write_and_read

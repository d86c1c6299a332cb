"""Small molecule files for the tests of readers and writers."""

import warnings
from contextlib import contextmanager
from pathlib import Path

from chemsearch.formats.reading import read_records
from chemsearch.formats.record import Record

CASES = Path(__file__).parents[1] / "cases" / "files"


def molfile(title="a", element="O"):
    return (
        f"{title}\n  example           2D\n\n"
        "  2  1  0  0  0  0  0  0  0  0999 V2000\n"
        "    0.0000    0.0000    0.0000 C   0  0  0  0  0  0  0  0  0  0  0  0\n"
        f"    1.2990    0.7500    0.0000 {element:<3} 0  0  0  0  0  0  0  0  0  0  0  0\n"
        "  1  2  1  0\nM  END\n"
    )


def sdf_record(title="a", element="O", **fields):
    data = "".join(f"> <{name}>\n{value}\n\n" for name, value in fields.items())
    return f"{molfile(title, element)}{data}$$$$\n"


def smiles_record(smiles="CO", name="a", fields=(), number=1):
    return Record(name, smiles, "smiles", tuple(fields), b"", "test", number)


def save(folder, content, name="input"):
    path = folder / name
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return path


def read(folder, content, name="input", **options):
    """The records of a file with this content. Its name has no suffix unless one is given."""
    return list(read_records([save(folder, content, name)], **options))


def ids(records):
    return [record.id for record in records]


def pairs(records):
    return [(record.structure, record.id) for record in records]


@contextmanager
def said():
    """Give a list that ends up with the warnings of a block, less the name of the file."""
    texts = []
    with warnings.catch_warnings(record=True) as raised:
        warnings.simplefilter("always")
        yield texts
    texts += [str(each.message).split("/input: ")[-1] for each in raised]

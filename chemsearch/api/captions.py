"""What stands under a drawn molecule besides its id."""

from collections.abc import Iterable, Sequence

from chemsearch import display
from chemsearch.api.properties import Properties
from chemsearch.formats.fields import SOURCE, Fields
from chemsearch.formats.record import Record
from chemsearch.index.snapshot import Snapshot


def captions_of(
    snapshot: Snapshot, records: Sequence[Record], names: Iterable[str]
) -> list[Fields]:
    """Return the named values of each record, and its source if the library has several."""
    short = display.source_names.shortened(snapshot.sources())
    properties = Properties(dict.fromkeys([*names, SOURCE] if len(short) > 1 else names))
    captions: list[Fields] = [
        [(name, short.get(value, value) if name == SOURCE else value) for name, value in values]
        for values in map(properties.values, records)
    ]
    properties.warn_of_unseen()
    return captions

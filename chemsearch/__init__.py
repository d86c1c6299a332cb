"""Fast substructure search and de-duplication for compound libraries.

>>> from chemsearch import Library
>>> library = Library.build(["vendor.sdf.gz"], "vendor.csx")
>>> library.search("c1ccncc1").write("pyridines.sdf")

The names in ``__all__`` are public, and so are those of ``chemsearch.graph``. The modules are not.
"""

from typing import TYPE_CHECKING

from chemsearch.dataframe import hook
from chemsearch.errors import ChemsearchError, ChemsearchWarning
from chemsearch.runtime.lazy import lazy_names
from chemsearch.version import __version__ as __version__

if TYPE_CHECKING:
    from chemsearch.api.explanations import Explanation, PairExplanation, explain_pair
    from chemsearch.api.groups import Groups
    from chemsearch.api.hits import Hits
    from chemsearch.api.library import Library
    from chemsearch.api.named import list_alerts, list_groups
    from chemsearch.api.overlap import Overlap
    from chemsearch.api.scan_table import ScanTable
    from chemsearch.duplicates.members import Member
    from chemsearch.formats.record import Problem, Record
else:
    __getattr__ = lazy_names(
        __name__,
        {
            "Explanation": "chemsearch.api.explanations",
            "Groups": "chemsearch.api.groups",
            "Hits": "chemsearch.api.hits",
            "Library": "chemsearch.api.library",
            "Member": "chemsearch.duplicates.members",
            "Overlap": "chemsearch.api.overlap",
            "PairExplanation": "chemsearch.api.explanations",
            "Problem": "chemsearch.formats.record",
            "Record": "chemsearch.formats.record",
            "ScanTable": "chemsearch.api.scan_table",
            "explain_pair": "chemsearch.api.explanations",
            "list_alerts": "chemsearch.api.named",
            "list_groups": "chemsearch.api.named",
        },
    )

__all__ = [
    "ChemsearchError",
    "ChemsearchWarning",
    "Explanation",
    "Groups",
    "Hits",
    "Library",
    "Member",
    "Overlap",
    "PairExplanation",
    "Problem",
    "Record",
    "ScanTable",
    "explain_pair",
    "list_alerts",
    "list_groups",
]

hook.install()


def __dir__() -> list[str]:
    return [*__all__, "__version__"]

"""Splits ChemDraw's CDXML and Marvin's MRV into records, each a small document of one molecule.

RDKit would read a whole document, but it leaves out without a word what it cannot read.
"""

from collections.abc import Iterable, Iterator
from xml.etree.ElementTree import Element, SubElement, tostring

from chemsearch.formats.markup import elements
from chemsearch.formats.record import Record

IN_BRACKETS = "InBrackets"  # our own attribute of a CDXML fragment that stands in polymer brackets


def read_cdxml(pieces: Iterable[str], source: str) -> Iterator[Record]:
    """A record for each structure, which ChemDraw calls a fragment. It has no title."""
    number = 0
    for page, around in elements(pieces, source, "page"):
        bracketed = {
            id
            for group in page.iter("bracketedgroup")
            for id in group.get("BracketedObjectIDs", "").split()
        }
        for fragment in _fragments(page):
            if any(element.get("id") in bracketed for element in fragment.iter()):
                fragment.set(IN_BRACKETS, "yes")
            document = Element(
                "CDXML", BondLength=around[0].get("BondLength", "") if around else ""
            )
            SubElement(document, "page").append(fragment)
            number += 1
            yield Record("", _text(document), "cdxml", (), b"", source, number)


def _fragments(holder: Element) -> Iterator[Element]:
    """Those inside a fragment spell out its abbreviations."""
    for element in holder:
        if element.tag != "fragment":
            yield from _fragments(element)
        elif element.find("n") is not None:
            yield element


def read_mrv(pieces: Iterable[str], source: str) -> Iterator[Record]:
    """A record for each molecule, with its title and properties."""
    for number, (structure, _) in enumerate(elements(pieces, source, "MChemicalStruct"), 1):
        molecule, *others = structure.findall("molecule") or [Element("molecule")]
        fields = tuple(
            (one.get("title") or one.get("dictRef", ""), "".join(one.itertext()).strip())
            for one in molecule.findall("propertyList/property")
        )
        for properties in molecule.findall("propertyList"):
            molecule.remove(properties)
        damage = ""
        if structure.find("reaction") is not None or structure.find("Rgroup") is not None:
            damage = "it is a reaction or has R-group definitions, and is not a molecule"
        elif others:
            damage = "it holds several molecules where Marvin writes one"
        document = Element("cml")
        SubElement(document, "MDocument").append(structure)
        title = molecule.get("title", "").strip()
        yield Record(title, _text(document), "mrv", fields, b"", source, number, damage)


def _text(document: Element) -> str:
    for element in document.iter():
        element.tail = None
    return tostring(document, "unicode")

"""The requests and answers of the JSON interface, from which its OpenAPI description is made."""

from typing import Annotated, Literal, get_args

from pydantic import BaseModel, ConfigDict, Field, model_validator

from chemsearch.api.asking import Asked, Mode, QueryLanguage
from chemsearch.web import limits

Format = Literal["sdf", "csv", "xlsx"]
Word = Literal["stereo", "charges", "isotopes", "tautomers", "aromaticity", "salts"]
Position = Annotated[int, Field(ge=0, description="A record's place in the library, from 0.")]
Name = Annotated[str, Field(max_length=limits.EXPRESSION_CHARACTERS)]
Names = Annotated[list[Name], Field(max_length=limits.NAMES)]
State = Annotated[str, Field(description="Changes whenever the library does, and positions may.")]

_LANGUAGES: tuple[QueryLanguage, ...] = get_args(QueryLanguage)


class QueryBody(BaseModel):
    """At most one of smiles, smarts and molfile. With none, every record is a hit."""

    model_config = ConfigDict(extra="forbid", allow_inf_nan=False)

    smiles: str | None = None
    smarts: str | None = None
    molfile: str | None = None
    mode: Mode = "substructure"
    ignore: list[Word] = Field([], max_length=limits.NAMES)
    threshold: float | None = Field(None, ge=0, le=1, description="For similar; 0.7 by default.")
    where: Name | None = Field(None, examples=["mw < 400 and logp < 4"])
    sort: Name | Names | None = Field(None, examples=["mw:desc"])
    properties: Names = Field([], description="To go with each hit.", examples=[["mw"]])

    @model_validator(mode="after")
    def _has_at_most_one_query(self) -> "QueryBody":
        if sum(getattr(self, language) is not None for language in _LANGUAGES) > 1:
            raise ValueError("give only one of smiles, smarts and molfile")
        return self

    def asked(self) -> Asked:
        given = [own for own in _LANGUAGES if getattr(self, own) is not None]
        language = given[0] if given else "smiles"
        keys = [self.sort] if isinstance(self.sort, str) else self.sort or []
        return Asked(
            getattr(self, language),
            language,
            self.mode,
            tuple(dict.fromkeys(self.ignore)),
            self.threshold,
            self.where or "",
            tuple(filter(None, keys)),
            tuple(self.properties),
        )


class SearchBody(QueryBody):
    offset: int = Field(0, ge=0)
    limit: int = Field(24, ge=0, le=limits.HITS_IN_A_PAGE)
    timeout: float = Field(limits.SEARCH_SECONDS, ge=0, le=limits.SEARCH_SECONDS)


class PicturesBody(QueryBody):
    positions: list[Position] = Field(max_length=limits.PICTURES)
    state: State | None = None


class ExportBody(QueryBody):
    format: Format


class HitAnswer(BaseModel):
    position: Position
    id: str
    smiles: str
    source: str
    fields: dict[str, str]
    properties: dict[str, int | float | str | None]


class DrawingAnswer(BaseModel):
    molfile: str = Field(description="For a sketcher, so its chiral flag is set.")
    warnings: list[str] = Field(description="About what the molfile could not keep.")


class RecordAnswer(HitAnswer, DrawingAnswer):
    pass


class SearchAnswer(BaseModel):
    count: int = Field(description="Of all the hits that pass the filter.")
    complete: bool = Field(description="False if the time ran out. The hits so far are certain.")
    hits: list[HitAnswer]
    warnings: list[str] = Field(description="About the query.")
    notes: list[str] = Field(description="About the filter and the order.")
    command: str = Field(description="Gives the same hits. A molfile must be saved as query.mol.")
    state: State


class NearMissesAnswer(BaseModel):
    more: dict[Word, int | None] = Field(description="Null if it took too long, or is impossible.")


class PictureAnswer(BaseModel):
    svg: str | None
    reason: str | None = Field(description="Why there is no picture.")


class PicturesAnswer(BaseModel):
    pictures: list[PictureAnswer]


class LibraryAnswer(BaseModel):
    molecules: int
    unreadable: int
    sources: dict[str, int]
    fields: list[str] = Field(description="Those of the first records of each source.")
    properties: list[str]
    ignorable: dict[Mode, list[Word]]
    sketcher: bool = Field(description="Whether it is installed.")
    state: State


class ErrorAnswer(BaseModel):
    error: str
    part: str | None = Field(description='What is to blame, such as "query" or "where", if known.')

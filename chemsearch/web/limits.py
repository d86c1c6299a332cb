"""What one request may ask for, and the error by which it is refused."""

from chemsearch.formats.text import printable

BODY_BYTES = 1 << 20
BODY_SECONDS = 10
EXPRESSION_CHARACTERS = 10_000
NAMES = 32  # in a list of properties or of sort keys
HITS_IN_A_PAGE = 1000
PICTURES = 48

SEARCH_SECONDS = 10.0  # then the hits so far are the answer
FURTHER_SECONDS = 10.0  # for all else that an answer needs; then its worker is ended
NEAR_MISS_SECONDS = 2.0  # for each word
WAIT_SECONDS = 30.0  # for a free worker
DOWNLOAD_SEARCH_SECONDS = 60.0
DOWNLOAD_SECONDS = 3600.0
DOWNLOADS = 2  # at once
DOWNLOAD_WAIT_SECONDS = 4.0  # for one of them to end


class Refusal(Exception):
    """A request gets this HTTP status and this message. ``part`` of it is to blame, if known."""

    def __init__(self, status: int, message: str, part: str | None = None) -> None:
        super().__init__(status, message, part)
        self.status, self.body = status, {"error": printable(message), "part": part}

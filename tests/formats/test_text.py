import pytest

from chemsearch.formats.text import printable


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("µ-a \u00a0\\", "µ-a \u00a0\\"),
        ("a\tb\r\nc", "a b c"),
        ("\x1b[2J\x07\x9b\0", r"\x1b[2J\x07\x9b\x00"),
        ("\u202ea\u2028\udc80", r"\u202ea\u2028\udc80"),
    ],
)
def test_control_characters_are_made_harmless(text, shown):
    assert printable(text) == shown

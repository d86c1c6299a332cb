"""Why the reader leaves a record to RDKit. Each of its steps returns one of these."""

ACCEPTED, SYNTAX, SIZE, VALENCE, REWRITTEN, HYDROGEN, RINGS, KEKULE, DRAWING, STEREO = range(10)

NAMES = {
    SYNTAX: "unusual or faulty text",
    SIZE: "too many atoms or neighbours",
    VALENCE: "an unusual or impossible valence",
    REWRITTEN: "a group that RDKit rewrites",
    HYDROGEN: "a hydrogen that may stay an atom",
    RINGS: "too many rings, or an unusual one",
    KEKULE: "no Kekule form, or a choice that shows",
    DRAWING: "stereo that is not clearly drawn",
    STEREO: "stereo that is unusual, or hangs on other stereo",
}

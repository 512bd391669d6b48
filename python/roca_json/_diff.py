"""What `roca_json.diff` returns."""

from typing import Literal, NamedTuple, NotRequired, TypedDict


class Finding(TypedDict):
    """A keyword that rejects documents of the other version, or may: a line of `diff --output json`.

    The `witness` is JSON text, which keeps its numbers exact. A `Model` has no files and lines to give.
    """

    kind: Literal["break", "undeclared", "undecided"]
    direction: Literal["backward", "forward"]
    file: NotRequired[str]
    line: NotRequired[int]
    column: NotRequired[int]
    offset: NotRequired[int]
    keywordLocation: str
    schemaUri: NotRequired[str]
    instanceLocation: str
    otherFile: NotRequired[str]
    otherLine: NotRequired[int]
    otherLocation: str
    witness: NotRequired[str]
    error: str


class Diff(NamedTuple):
    """The answer to a comparison. `unmatched` has the entries of `accept` that name no finding."""

    verdict: Literal["compatible", "breaking", "undecided"]
    findings: list[Finding]
    unmatched: list[str]

    def __bool__(self) -> bool:
        raise TypeError('a Diff has three verdicts: compare its verdict with "compatible"')

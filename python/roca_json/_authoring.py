"""What `roca_json.lint` and `roca_json.examples` return."""

from typing import Literal, NamedTuple, NotRequired, TypedDict


class LintFinding(TypedDict):
    """A mistake in a schema: a line of `roca-json lint --output json`, but that `witness` is JSON text."""

    file: str
    line: NotRequired[int]
    column: NotRequired[int]
    offset: NotRequired[int]
    kind: str
    severity: Literal["error", "warning"]
    keywordLocation: str
    schemaUri: NotRequired[str]
    witness: NotRequired[str]
    error: str


class Example(NamedTuple):
    """A document as JSON text, with the places in the schema that it reaches, or the one that it breaks."""

    document: str
    goals: list[str]
    instance_location: str | None


class Unreached(NamedTuple):
    """A goal that no document meets: its place in the schema, what it is, and why."""

    goal: str
    description: str
    reason: str


class Examples(NamedTuple):
    """The documents of a schema, and what they leave out."""

    documents: list[Example]
    unreached: list[Unreached]

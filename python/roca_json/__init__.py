"""A streaming JSON Schema validator that runs learned one-counter automata.

A schema is learned once, as a `Model`, which then checks JSON text without building objects from it.

>>> model = learn({"type": "array", "items": {"minimum": 0}})
>>> model.is_valid("[1, 2]")
True
>>> [violation["instanceLocation"] for violation in model.validate(b"[1, -2]")]
['/1']
"""

from __future__ import annotations

import json
import os
import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal, NotRequired, Protocol, TypedDict

from . import _native
from ._authoring import Example, Examples, LintFinding, Unreached
from ._diff import Diff, Finding
from ._native import Error, InputError, LimitError, ModelError, SchemaError

if TYPE_CHECKING:
    import pyarrow

__all__ = [
    "Diff",
    "Error",
    "Example",
    "Examples",
    "Finding",
    "InputError",
    "LimitError",
    "LintFinding",
    "Model",
    "ModelError",
    "SchemaError",
    "Unreached",
    "Violation",
    "diff",
    "examples",
    "learn",
    "lint",
]
__version__: str = _native.VERSION

_Path = str | os.PathLike[str]


class _BinaryFile(Protocol):
    def read(self, size: int, /) -> bytes: ...


class Violation(TypedDict):
    """One way in which a document is invalid, or is not JSON: a line of the command's `--output json`.

    In a summary it stands for `count` violations, and has `keyword` and `examples` too.
    """

    file: str
    line: int
    column: int
    offset: int
    instanceLocation: str
    keywordLocation: str
    schemaUri: NotRequired[str]
    id: NotRequired[str | int | float | bool | None]
    error: str
    count: NotRequired[int]
    keyword: NotRequired[str]
    examples: NotRequired[list[Violation]]


def learn(
    schema: Mapping[str, Any] | bool | bytes | _Path,
    *,
    draft: Literal["4", "6", "7", "2019-09", "2020-12"] | None = None,
    formats: Literal["auto", "assert", "ignore"] = "auto",
    resolve: Mapping[str, _Path] | None = None,
    allow_comments: bool = False,
    ignore_tags: bool = False,
    allow_network: bool = False,
    network_timeout: float | None = None,
    max_schema_size: int | None = None,
) -> Model:
    """Learns a schema, given as a dict, as the path of a file, or as JSON text in bytes.

    A path may end in `#/pointer` or `#anchor`. What the schema leaves unchecked gets a `UserWarning`.
    The keywords are the flags of `roca-json learn`; `resolve` maps URI prefixes to folders.
    Raises `SchemaError` if the schema cannot be learned, and `OSError` if its file is not there.
    """
    keywords = _reading(
        draft=draft,
        formats=formats,
        resolve=resolve,
        allow_comments=allow_comments,
        ignore_tags=ignore_tags,
        allow_network=allow_network,
        network_timeout=network_timeout,
        max_schema_size=max_schema_size,
    )
    return Model._wrap(_native.learn(_schema_source(schema), keywords))


def diff(
    old: Model | Mapping[str, Any] | bool | bytes | _Path,
    new: Model | Mapping[str, Any] | bool | bytes | _Path,
    *,
    mode: Literal["backward", "forward", "full"] = "backward",
    strict: bool = False,
    accept: Iterable[str] = (),
    **reading: Any,
) -> Diff:
    """Proves that the change from `old` to `new` is safe, or shows a document for each thing that it breaks.

    A version is anything that `learn` takes, a `Model`, or the path of a saved one. The keywords are the
    flags of `roca-json diff`, and those of `learn` apply to both schemas.

    >>> diff({"minimum": 0}, {"minimum": 1}).findings[0]["witness"]
    '0'
    """
    first, second = (side._engine if isinstance(side, Model) else _schema_source(side) for side in (old, new))
    locations = [accept] if isinstance(accept, str) else list(accept)
    keywords = {"mode": mode, "strict": bool(strict), "accept": locations}
    return Diff(*_native.diff(first, second, keywords, _reading(**reading)))


def lint(schema: Mapping[str, Any] | bool | bytes | _Path, **reading: Any) -> list[LintFinding]:
    """Finds what is legal in a schema, and surely a mistake. It takes what `learn` takes."""
    return _native.lint(_schema_source(schema), _reading(**reading))


def examples(
    schema: Mapping[str, Any] | bool | bytes | _Path, *, invalid: bool = False, seed: int = 0, **reading: Any
) -> Examples:
    """Makes a few documents that reach every part of a schema, or `invalid` ones that each break one keyword.

    The `seed` varies the values. The other keywords are those of `learn`.
    """
    documents, unreached = _native.examples(_schema_source(schema), bool(invalid), seed, _reading(**reading))
    return Examples([Example(*each) for each in documents], [Unreached(*each) for each in unreached])


class Model:
    """A learned schema, from `learn` or `Model.load`. It is immutable, pickles, and threads may share it.

    Keep it: it gets faster as it meets the parts of the schema that its inputs use.
    """

    __slots__ = ("__weakref__", "_engine", "_limits")
    _engine: _native.Engine
    _limits: dict[str, int]

    def __init__(self, *arguments: object) -> None:
        raise TypeError("a Model comes from roca_json.learn(schema) or Model.load(path)")

    @classmethod
    def _wrap(cls, engine: _native.Engine, **limits: int) -> Model:
        model = object.__new__(cls)
        model._engine, model._limits = engine.with_limits(limits), limits
        return model

    @classmethod
    def load(cls, path: _Path, *, max_model_size: int | None = None) -> Model:
        """Reads a file written by `save` or `roca-json learn`. Raises `ModelError` for any other."""
        return cls._wrap(_native.Engine.load(path, _positive("max_model_size", max_model_size)))

    def save(self, path: _Path) -> None:
        """Writes the file that `roca-json learn` would, whole or not at all."""
        self._engine.save(path)

    def with_limits(
        self,
        *,
        max_depth: int | None = None,
        max_value_size: int | None = None,
        max_unique_items: int | None = None,
        max_backtracks: int | None = None,
        max_alias_size: int | None = None,
        max_window_size: int | None = None,
    ) -> Model:
        """The same model under other limits, which are the command's flags, with sizes in bytes.

        Limits are pickled with a model, and are not saved in its file.
        """
        given = {
            "max_depth": max_depth,
            "max_value_size": max_value_size,
            "max_unique_items": max_unique_items,
            "max_backtracks": max_backtracks,
            "max_alias_size": max_alias_size,
            "max_window_size": max_window_size,
        }
        changed = {name: limit for name in given if (limit := _positive(name, given[name]))}
        return self._wrap(self._engine, **self._limits | changed)

    def is_valid(self, document: str | bytes | bytearray | memoryview) -> bool:
        """Whether `document`, as text or in UTF-8, is one JSON document that the schema accepts.

        Text that is not JSON gives `False`. Past a limit there is no verdict, but a `LimitError`.
        """
        return self._engine.is_valid(document)

    def validate(
        self,
        source: _Path | _BinaryFile | bytes | bytearray,
        lines: bool = False,
        *,
        stream: bool = False,
        yaml: bool = False,
        syntax: str | None = None,
        each: str | None = None,
        skip_lines: int = 0,
        allow_comments: bool = False,
        ignore_tags: bool = False,
        summary: bool = False,
        id: str | None = None,
        max_errors: int | None = None,
        fail_fast: bool = False,
        threads: int | None = None,
    ) -> list[Violation]:
        """The violations in a file, given by its path, open in binary mode, or as its bytes.

        It is streamed and decoded as `roca-json validate` does it, and the keywords are that command's
        flags: `lines` reads a document a line, which a name in `.jsonl` implies, and `each` takes the items
        at a JSON Pointer as the documents. `max_errors` counts for each document: 20 by default, and 0 is
        all. With `summary`, all are counted, and the list has each distinct problem once, commonest first.

        The list is empty if every document is valid. Where there is no verdict, raises `InputError`,
        `OSError` or whatever the file's `read` raised.
        """
        if sum(map(bool, (lines, stream, yaml, syntax))) > 1:
            raise ValueError("lines, stream, yaml and syntax exclude each other")
        if summary and fail_fast:
            raise ValueError("summary and fail_fast exclude each other")
        if max_errors is None:
            max_errors = 0 if summary else 20
        keywords = {
            "lines": bool(lines),
            "stream": bool(stream),
            "syntax": "yaml" if yaml else syntax,
            "each": each,
            "skip_lines": _at_least(0, "skip_lines", skip_lines),
            "allow_comments": bool(allow_comments),
            "ignore_tags": bool(ignore_tags),
            "summary": bool(summary),
            "id": id,
            "max_errors": _at_least(0, "max_errors", max_errors),
            "fail_fast": bool(fail_fast),
            "threads": _positive("threads", threads) or 0,
        }
        if isinstance(source, bytes | bytearray):
            name = "<bytes>"
        elif hasattr(source, "read"):
            label = getattr(source, "name", None)
            name = os.fsdecode(label) if label and isinstance(label, str | os.PathLike) else "<stream>"
        elif isinstance(source, str | os.PathLike):
            source = name = os.fsdecode(source)
            _must_exist(name)
        else:
            raise TypeError(f"expected a path, a binary file or bytes, not {type(source).__name__}")
        report, passed_over = self._engine.validate(source, name, keywords)
        if passed_over:
            warnings.warn(f"passed over {', '.join(passed_over)}", stacklevel=2)
        return _violations(report)

    def validate_arrow(self, column: Any) -> pyarrow.Table:
        """Validates each row of an Arrow column of strings or binary, in place and on this thread.

        `column` is a pyarrow array, chunked or not, or exports itself to Arrow as a Polars or pandas
        series does. The table has a row for each: `valid`, and the first `violation` or null. A row that
        is null or is not JSON is invalid. Past a limit `valid` is null, and the violation says why.
        """
        from . import _arrow

        return _arrow.validate(self._engine, column)

    def __getstate__(self) -> tuple[bytes, dict[str, int]]:
        return self._engine.to_bytes(), self._limits

    def __setstate__(self, state: tuple[bytes, dict[str, int]]) -> None:
        file, self._limits = state
        self._engine = _native.Engine.from_bytes(file).with_limits(self._limits)


def _violations(report: bytes) -> list[Violation]:
    """Reads the lines of `--output json`, in which a newline can only end a line."""
    violations: list[Violation] = json.loads(b"[%s]" % report.rstrip().replace(b"\n", b","))
    return violations


def _reading(
    *,
    draft: str | None = None,
    formats: str = "auto",
    resolve: Mapping[str, _Path] | None = None,
    allow_comments: bool = False,
    ignore_tags: bool = False,
    allow_network: bool = False,
    network_timeout: float | None = None,
    max_schema_size: int | None = None,
) -> dict[str, object]:
    """How a schema is to be read, as the native half takes it."""
    return {
        "draft": None if draft is None else str(draft),
        "formats": formats,
        "resolve": list((resolve or {}).items()),
        "allow_comments": allow_comments,
        "ignore_tags": ignore_tags,
        "allow_network": allow_network,
        "network_timeout": network_timeout,
        "max_schema_size": _positive("max_schema_size", max_schema_size),
    }


def _schema_source(schema: object) -> dict[str, str]:
    """Where a schema is, as the native half takes it."""
    if not isinstance(schema, str | os.PathLike):
        return {"text": _schema_text(schema)}
    path = os.fsdecode(schema)
    before_fragment = (path[:at] for at, character in enumerate(path) if character == "#")
    if not path.startswith(("http://", "https://")) and not any(map(os.path.exists, before_fragment)):
        _must_exist(path)
    return {"path": path}


def _schema_text(schema: object) -> str:
    try:
        if isinstance(schema, bytes):
            return schema.decode(json.detect_encoding(schema))
        return json.dumps(schema, allow_nan=False, default=_as_dict, separators=(",", ":"))
    except (TypeError, ValueError, RecursionError) as error:
        raise SchemaError(f"the schema cannot be read as JSON: {error}") from error


def _as_dict(value: object) -> dict[Any, Any]:
    if isinstance(value, Mapping):
        return dict(value)
    raise TypeError(f"JSON has no {type(value).__name__}")


def _must_exist(path: str) -> None:
    try:
        os.stat(path)
    except OSError as error:
        if path.lstrip().startswith(("{", "[")):
            error.add_note("A str is taken as a path. Give JSON text as bytes: text.encode()")
        raise


def _positive(name: str, number: int | None) -> int | None:
    return None if number is None else _at_least(1, name, number)


def _at_least(least: int, name: str, number: int) -> int:
    if number < least:
        raise ValueError(f"{name} must be at least {least}, not {number}")
    return number

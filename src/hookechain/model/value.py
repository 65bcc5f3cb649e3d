"""The base of every setting: frozen, strict about keys, lenient about how numbers are spelt."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sized
from contextlib import suppress
from difflib import get_close_matches
from itertools import islice
from numbers import Integral
from typing import TYPE_CHECKING, Annotated, Any, Self, TypeVar, cast

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from hookechain.errors import InputError, only_words

MAX_ITEMS = 20_000_000  # in a list of times or sites: no problem may have more points


@only_words
def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    known = list(choices)
    close = get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from: {', '.join(known)}"


def _real(value: Any) -> float:
    # A config's 1e-2 arrives as text, and Python would take `true` for 1.
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            # A float32's 0.1 means 0.1, not the double that is nearest to its bits.
            return float(str(value) if getattr(value, "itemsize", 8) < 8 else value)
    raise InputError(f"expected a number, got {value!r:.60}")


def _whole(value: Any) -> int:
    if isinstance(value, Integral | str) and not isinstance(value, bool):
        with suppress(ValueError):
            return int(value)
    number = _real(value)
    if not number.is_integer():
        raise InputError(f"expected a whole number, got {value!r:.60}")
    return int(number)


def as_list(value: Any) -> Any:
    if hasattr(value, "to_numpy"):  # iterating over pandas would widen a float32
        value = value.to_numpy()
    many = isinstance(value, Iterable) and not isinstance(value, str)
    if not many or getattr(value, "ndim", None) == 0:
        return (value,)
    if isinstance(value, Iterator):  # it may never end
        value = list(islice(value, MAX_ITEMS + 1))
    if isinstance(value, Sized) and is_longer(value, MAX_ITEMS):
        raise InputError(f"more than {MAX_ITEMS:,} values, the limit on (time, site) points")
    return value


def is_longer(values: Sized, limit: int) -> bool:
    """Without going through the values."""
    try:
        return len(values) > limit
    except OverflowError:  # a range can be too long for len()
        return True


Real = Annotated[float, BeforeValidator(_real)]
Whole = Annotated[int, BeforeValidator(_whole)]
ONE_OR_MANY = BeforeValidator(as_list)
_REPLACES = {
    "particles": ("segments",),
    "segments": ("particles", "mass", "stiffness"),
    "file": ("rows", "uniform", "choice", "weights", "seed"),
    "uniform": ("choice", "weights", "file", "columns"),
    "choice": ("uniform", "file", "columns"),
    "rows": ("file", "columns"),
    "columns": ("rows",),
}
Found = TypeVar("Found")
AnyValue = TypeVar("AnyValue", bound="Value")


class Value(BaseModel):
    """A frozen value. Unknown keys and infinities are refused, and null means the default."""

    model_config = ConfigDict(frozen=True, extra="forbid", allow_inf_nan=False, defer_build=True)

    @model_validator(mode="before")
    @classmethod
    def _check_keys(cls, data: Any) -> Any:
        if not isinstance(data, dict):
            return data
        for key in data:
            if key not in cls.model_fields:
                raise InputError(f"unknown key; {suggestion(key, cls.model_fields)}", str(key))
        return {key: value for key, value in data.items() if value is not None}

    if not TYPE_CHECKING:  # type checkers must see the fields as the arguments

        def __init__(self, /, *unnamed: Any, **data: Any) -> None:
            if unnamed:
                raise InputError(f"give each value its name, as in {_call(type(self), unnamed)}")
            try:
                super().__init__(**data)
            except ValidationError as error:
                raise InvalidValueError.of(error) from None

        __init__.__pydantic_base_init__ = True  # so that nested values are not built through it

    def __eq__(self, other: object) -> bool:
        """By the fields alone. Pydantic would also compare the arrays that were `remembered`."""
        if type(other) is not type(self):
            return NotImplemented
        return self is other or dict(self) == dict(other)

    def __getstate__(self) -> dict[Any, Any]:
        """What was `remembered` is found again. It may hold functions, which cannot be pickled."""
        state = super().__getstate__()
        fields = {key: value for key, value in vars(self).items() if not key.startswith("_found_")}
        return state | {"__dict__": fields}

    def model_copy(self, *, update: Mapping[str, Any] | None = None, deep: bool = False) -> Self:
        """A copy whose changes are checked like any other setting."""
        if not update:
            return super().model_copy(deep=deep)
        fields = {key: getattr(self, key) for key in self.model_fields_set}
        return type(self)(**inheritable(fields, update) | dict(update))


@only_words
def _call(model: type[Value], unnamed: tuple[Any, ...]) -> str:
    """Such as Chain(particles=60). The keys that all shapes share are seldom the ones meant."""
    shared = getattr(model.__base__, "model_fields", {})
    keys = [key for key in model.model_fields if key not in shared] or list(shared)
    pairs = [f"{key}={value!r:.20}" for key, value in zip(keys, unnamed, strict=False)]
    return f"{model.__name__}({', '.join(pairs)})"


def inheritable(old: Mapping[str, Any], new: Mapping[str, Any]) -> dict[str, Any]:
    """The old keys, but for those that one of the new keys stands in place of."""
    given = (key for key, value in new.items() if value is not None and type(value) is not dict)
    replaced = {other for key in given for other in _REPLACES.get(key, ())}
    if "segments" in replaced and old.get("segments"):
        replaced.add("repeat")  # it counted those segments, and would multiply the new size
    return {key: value for key, value in old.items() if key not in replaced}


def flattened(keys: dict[Any, Any], prefix: str = "") -> Iterator[tuple[str, Any]]:
    """Each value under its path: `chain: {beta: 1}` is another spelling of `chain.beta: 1`."""
    for key, value in keys.items():
        if isinstance(value, dict):
            yield from flattened(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def remembered(find: Callable[[Any], Found]) -> Found:
    """A property that is found once. Unlike `cached_property`, it stays out of `dict(value)`."""
    key = f"_found_{find.__name__}"

    def get(value: Value) -> Found:
        if key not in vars(value):
            vars(value)[key] = find(value)
        return cast(Found, vars(value)[key])

    return cast(Found, property(get, doc=find.__doc__))


class InvalidValueError(InputError, ValidationError):
    """The short message, in an error that is pydantic's too."""

    @classmethod
    def of(cls, error: ValidationError) -> Self:
        keys = "type", "loc", "input", "ctx"
        details: Any = [{k: v for k, v in found.items() if k in keys} for found in error.errors()]
        short = cls.from_exception_data(error.title, details)
        short.message = _message(error, "")
        short.key = ""
        return short

    def __init__(self, *args: Any) -> None:
        """Pydantic has set it up."""

    def __str__(self) -> str:
        return self.message

    def __repr__(self) -> str:
        return f"InputError({self.message!r})"

    def __reduce__(self) -> Any:
        return InputError, (self.message,)


@only_words
def _explain(error: Any, prefix: str) -> str:
    path = [prefix, *error["loc"]]
    cause = error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        path = [*path, cause.key]
        message = cause.message
    elif error["type"] == "missing":
        message = "missing"
    elif error["type"] in ("model_type", "dict_type"):
        message = f"expected keys and values, got {error['input']!r:.60}"
    else:
        message = error["msg"].replace("Input should", "should").replace("Tuple", "the list")
        message = f"{message.replace('tuple', 'list')}, got {error['input']!r:.60}"
    key = ".".join(str(part) for part in path if part != "")
    return f"{key}: {message}" if key else message


@only_words
def _message(error: ValidationError, prefix: str) -> str:
    return "\n".join(_explain(mistake, prefix) for mistake in error.errors()[:5])


def validated(model: type[AnyValue], data: Any, prefix: str = "", context: Any = None) -> AnyValue:
    """Build a value, or raise an InputError with one short line for each of the first mistakes."""
    try:
        return model.model_validate(data, context=context)
    except ValidationError as error:
        raise InputError(_message(error, prefix)) from None


def as_it_is(value: Any) -> Any:
    """The serializer of a field that has several forms."""
    return value

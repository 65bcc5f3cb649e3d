"""The base of every setting: frozen, strict about keys, lenient about how numbers are spelt."""

from collections.abc import Iterable
from contextlib import suppress
from difflib import get_close_matches
from numbers import Integral
from typing import Annotated, Any, TypeVar

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError, model_validator

from hookechain.errors import InputError


def suggestion(word: object, choices: Iterable[str]) -> str:
    """The end of a message about an unknown word."""
    known = list(choices)
    close = get_close_matches(str(word).lower(), known, n=1)
    return f"did you mean '{close[0]}'?" if close else f"choose from: {', '.join(known)}"


def _real(value: Any) -> float:
    # YAML reads 1e-2 as text, and `yes` as a boolean that Python would take for 1.
    if not isinstance(value, bool):
        with suppress(TypeError, ValueError, OverflowError):
            return float(value)
    raise InputError(f"expected a number, got {value!r:.60}")


def _whole(value: Any) -> int:
    if isinstance(value, Integral | str) and not isinstance(value, bool):
        with suppress(ValueError):
            return int(value)
    number = _real(value)
    if not number.is_integer():
        raise InputError(f"expected a whole number, got {value!r:.60}")
    return int(number)


def _as_list(value: Any) -> Any:
    return value if isinstance(value, Iterable) and not isinstance(value, str) else (value,)


Real = Annotated[float, BeforeValidator(_real)]
Whole = Annotated[int, BeforeValidator(_whole)]
ONE_OR_MANY = BeforeValidator(_as_list)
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


def _explain(error: Any, prefix: str) -> str:
    path, cause = [prefix, *error["loc"]], error.get("ctx", {}).get("error")
    if isinstance(cause, InputError):
        path, message = [*path, cause.key], cause.message
    elif error["type"] == "missing":
        message = "missing"
    elif error["type"] in ("model_type", "dict_type"):
        message = f"expected keys and values, got {error['input']!r:.60}"
    else:
        message = error["msg"].replace("Input should", "should").replace("Tuple", "the list")
        message = f"{message.replace('tuple', 'list')}, got {error['input']!r:.60}"
    key = ".".join(str(part) for part in path if part != "")
    return f"{key}: {message}" if key else message


def validated(model: type[AnyValue], data: Any, prefix: str = "") -> AnyValue:
    """Build a value, or raise an InputError with one short line for each of the first mistakes."""
    try:
        return model.model_validate(data)
    except ValidationError as error:
        lines = [_explain(mistake, prefix) for mistake in error.errors()[:5]]
        raise InputError("\n".join(lines)) from None

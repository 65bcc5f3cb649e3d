"""A sustained source of heat: white noise on each particle, with a profile's shape."""

from typing import TYPE_CHECKING, Any

from pydantic import Field, SerializerFunctionWrapHandler, model_serializer, model_validator

from hookechain.errors import InputError
from hookechain.inputs.table_file import read_table
from hookechain.model.profile import Profile, Table
from hookechain.model.shapes import SHAPES, AnyProfile
from hookechain.model.times import Deadline
from hookechain.model.value import Real, Value, suggestion

SOURCE_KEYS = ("power", "until")  # they go with any shape


class Source(Value):
    """Particle n gets the energy power·shape(n) per unit time, from t = 0 to `until`.

    Give a shape's name and keys beside `power`, or give a profile as `shape`.
    """

    shape: AnyProfile
    power: Real = Field(default=1.0, ge=1e-30, le=1e30)
    until: Deadline = None

    if TYPE_CHECKING:

        def __init__(self, **keys: Any) -> None: ...

    @model_validator(mode="before")
    @classmethod
    def _gather_shape(cls, data: Any) -> Any:
        if isinstance(data, Profile):
            data = {"shape": data}
        if not isinstance(data, dict):
            return data
        own = {key: data[key] for key in SOURCE_KEYS if key in data}
        keys = {key: value for key, value in data.items() if key not in own and value is not None}
        shape = keys.get("shape")
        if "temperature" in keys or (isinstance(shape, Profile) and shape.temperature != 1):
            raise InputError("a source has a 'power' in place of a temperature", "temperature")
        if isinstance(shape, Table) and shape.file and shape.rows.quantity == "temperature":
            rows = read_table(shape.rows.path, shape.columns, "power")  # it was read as a profile
            shape = Table.model_validate(dict(shape) | {"rows": rows})
        if isinstance(shape, Profile):
            return own | {"shape": shape.model_copy(update=_without(keys, "shape"))}
        if not isinstance(shape, str) or shape not in SHAPES:
            fault = "missing" if shape is None else f"unknown shape {shape!r:.60}"
            raise InputError(f"{fault}; {suggestion(shape, SHAPES)}", "shape")
        known = [*_without(SHAPES[shape].model_fields, "temperature"), *SOURCE_KEYS]
        for key in keys:
            if key not in known:
                raise InputError(f"unknown key; {suggestion(key, known)}", str(key))
        if shape == "table":
            keys = Table.with_rows(keys, "power")
        return own | {"shape": SHAPES[shape].model_validate(keys)}

    @model_serializer(mode="wrap")
    def _as_written(self, serialize: SerializerFunctionWrapHandler) -> dict[str, Any]:
        data = serialize(self)
        return _without(data["shape"], "temperature") | _without(data, "shape")


def _without(data: dict[str, Any], unwanted: str) -> dict[str, Any]:
    return {key: value for key, value in data.items() if key != unwanted}

"""The base of every table in a vehicle or scenario file."""

from enum import Enum
from typing import Annotated

from numpy.typing import ArrayLike
from pydantic import BaseModel, ConfigDict, Field

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]
Vector3 = tuple[float, float, float]
PerAxis = tuple[NonNegative, NonNegative, NonNegative, NonNegative, NonNegative, NonNegative]
"""One value each for x, y, z, roll, pitch and yaw."""


class Section(BaseModel):
    """A table of known keys with finite values. A field's docstring gives its meaning and unit."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        use_attribute_docstrings=True,
        defer_build=True,
    )

    def settings(self) -> dict[str, ArrayLike]:
        """The values as the firmware takes them, keyed without this section's own name.

        A choice is a `StrEnum` in the order of its C enum, and becomes its position there.
        Text and absent values are the host's business, and are left out.
        """
        flat: dict[str, ArrayLike] = {}
        for key, value in self:
            if isinstance(value, Section):
                flat |= {f"{key}.{inner}": item for inner, item in value.settings().items()}
            elif isinstance(value, Enum):
                flat[key] = list(type(value)).index(value)
            elif value is not None and not isinstance(value, str):
                flat[key] = value
        return flat

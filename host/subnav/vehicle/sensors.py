"""What is wired to each serial line. A line with nothing on it is silent, whatever its protocol."""

from enum import StrEnum
from typing import Annotated, Literal

from numpy.typing import ArrayLike
from pydantic import Field

from subnav.vehicle.section import Section

_Baud = Annotated[int, Field(ge=1200, le=921600)]
_Latency = Annotated[float, Field(ge=0, le=5)]
_Angle = Annotated[float, Field(ge=-6.3, le=6.3)]
_Latitude = Annotated[float, Field(ge=-90, le=90)]
_Longitude = Annotated[float, Field(ge=-180, le=180)]


class ImuProtocol(StrEnum):
    MEMSENSE = "memsense"
    MS_CIP = "ms-cip"


class DvlProtocol(StrEnum):
    WATER_LINKED = "water-linked"
    PD6_TELEDYNE = "pd6-teledyne"
    PD6_WATER_LINKED = "pd6-water-linked"


class FixProtocol(StrEnum):
    PSIMSSB = "psimssb"
    GGA = "gga"


class DepthProtocol(StrEnum):
    DBS = "dbs"
    PIPS = "pips"
    PVIPS2 = "pvips2"
    ISDPT = "isdpt"


class DepthUnit(StrEnum):
    METRE = "metre"
    FOOT = "foot"
    DBAR = "dbar"
    BAR = "bar"
    MBAR = "mbar"
    PSI = "psi"


class Imu(Section):
    """The inertial measurement unit. `subnav doctor PORT` checks these values."""

    protocol: ImuProtocol = ImuProtocol.MEMSENSE
    """memsense (the legacy uIMU and nIMU frame) or ms-cip (MS-IMU30xx)."""
    baud: _Baud = 115200
    """Speed of the line, bit/s."""
    latency: Annotated[float, Field(ge=0, le=0.1)] = 0.0
    """Shortest time from a measurement to the arrival of its last byte, s."""
    mounting: tuple[_Angle, _Angle, _Angle] = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw of the sensor's axes in the body's, rad."""
    rate: Annotated[float, Field(ge=10, le=2000)] = 150.0
    """Frames a second, Hz. It must be right for ms-cip, whose frames carry no time."""
    gyro_range_dps: Annotated[float, Field(ge=1, le=10000)] = 300.0
    """The range in the part number, deg/s. It scales legacy frames."""
    accelerometer_range_g: Annotated[float, Field(ge=1, le=500)] = 5.0
    """The range in the part number, g. It scales legacy frames."""
    magnetometer_range_gauss: Annotated[float, Field(ge=0.1, le=100)] = 1.9
    """The range on the data sheet, gauss. It scales legacy frames."""
    accelerometer_sign: Literal[-1, 1] | None = None
    """1 if the axis that points up reads +1 g, else -1. Default: -1 for memsense, 1 for ms-cip."""
    frozen_after: Annotated[float, Field(ge=0, le=10)] = 0.1
    """The IMU counts as frozen when its frames do not change for this long, s. 0 for never."""

    @property
    def sign(self) -> int:
        """What turns the accelerometer's reading into specific force."""
        return self.accelerometer_sign or (-1 if self.protocol is ImuProtocol.MEMSENSE else 1)

    def settings(self) -> dict[str, ArrayLike]:
        return super().settings() | {"accelerometer_sign": self.sign}


class Dvl(Section):
    """The Doppler velocity log."""

    protocol: DvlProtocol = DvlProtocol.WATER_LINKED
    """water-linked (wrz or wrx), pd6-teledyne (:BS) or pd6-water-linked (:BI)."""
    baud: _Baud = 115200
    """Speed of the line, bit/s."""
    latency: _Latency = 0.0
    """Time from a measurement to the arrival of its last byte, less any age that wrz states, s."""
    mounting: tuple[_Angle, _Angle, _Angle] = (0.0, 0.0, 0.0)
    """Roll, pitch and yaw of the sensor's forward, starboard and down axes in the body's, rad."""


class Fix(Section):
    """Acoustic or satellite positioning."""

    protocol: FixProtocol = FixProtocol.PSIMSSB
    """psimssb or gga."""
    baud: _Baud = 9600
    """Speed of the line, bit/s."""
    latency: _Latency = 0.0
    """Age of the promptest fixes on arrival, s. A sentence's own time tells of any more delay."""
    transponder: Annotated[str, Field(pattern=r"^[A-Za-z0-9]{1,3}$")] | None = None
    """psimssb: the vehicle's transponder, such as "B01". Default: the first to give a fix."""
    ship_heading: _Angle | None = None
    """psimssb: heading of a fixed transducer, rad, for fixes given from the bow without HDT."""
    origin: tuple[_Latitude, _Longitude] | None = None
    """Latitude and longitude of north = east = 0, degrees. Default: the first gga fix."""
    gives_depth: bool = False
    """Take depth from the fixes too, for a vehicle with no depth sensor."""

    def settings(self) -> dict[str, ArrayLike]:
        flat = super().settings()
        flat.pop("origin", None)
        parts = [divmod(round(degrees * 1e7), 10**7) for degrees in self.origin or (0, 0)]
        return flat | {
            "transponder": int.from_bytes((self.transponder or "").encode()),
            "has_ship_heading": self.ship_heading is not None,
            "has_origin": self.origin is not None,
            "origin_degrees": [whole for whole, _ in parts],
            "origin_fraction": [fraction for _, fraction in parts],
        }


class Depth(Section):
    """The pressure sensor."""

    protocol: DepthProtocol = DepthProtocol.DBS
    """The sentence to use: dbs, pips, pvips2 or isdpt."""
    baud: _Baud = 9600
    """Speed of the line, bit/s."""
    latency: _Latency = 0.0
    """Time from a measurement to the arrival of its last byte, s."""
    unit: DepthUnit = DepthUnit.DBAR
    """Of a pips value that names none: metre, foot, dbar, bar, mbar or psi."""
    water_density: Annotated[float, Field(ge=900, le=1300)] = 1025.0
    """Turns a pressure into a depth, kg/m³."""
    surface_pressure: Annotated[float, Field(ge=-20000, le=200000)] = 0.0
    """The pressure reported at the surface, Pa: 0 if the sensor is tared, else about 101325."""


class Sensors(Section):
    """The protocol, speed and mounting of the sensor on each serial line."""

    imu: Imu = Field(default_factory=Imu)
    """The inertial measurement unit."""
    dvl: Dvl = Field(default_factory=Dvl)
    """The Doppler velocity log."""
    fix: Fix = Field(default_factory=Fix)
    """Acoustic or satellite positioning."""
    depth: Depth = Field(default_factory=Depth)
    """The pressure sensor."""

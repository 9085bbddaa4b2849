"""The `[autopilot]` table of a vehicle file: failsafes, sticks and the MAVLink link."""

from enum import StrEnum
from typing import Annotated, Literal

from pydantic import Field

from subnav.vehicle.section import Section


class LeakAction(StrEnum):
    SURFACE = "surface"
    WARN = "warn"
    DISARM = "disarm"


class Link(Section):
    """The MAVLink link. A board reads these when it starts, from its stored configuration."""

    baud: Annotated[int, Field(ge=9600, le=3_000_000)] = 921_600
    """bit/s. Recording a dive needs at least 230400, and the UKF 921600."""
    system_id: Annotated[int, Field(ge=1, le=254)] = 1
    """This vehicle's MAVLink address. Only system 255 may command it."""
    autopilot_type: Annotated[int, Field(ge=0, le=255)] = 0
    """MAV_AUTOPILOT in the heartbeat: 0 is generic; Cockpit shows a submarine only for 3."""
    throttle_neutral: Literal[0, 500] = 500
    """The joystick's z for no heave: 500 for a range of 0 to 1000, or 0 for -1000 to 1000."""


class Autopilot(Section):
    """Failsafes and sticks."""

    link_timeout: Annotated[float, Field(ge=1.5, le=60)] = 3.0
    """s without a word from the pilot, after which the vehicle holds where it is."""
    link_hold: Annotated[float, Field(ge=0, le=86_400)] = 60.0
    """s of holding after that, before it disarms."""
    aiding_timeout: Annotated[float, Field(ge=1, le=86_400)] = 10.0
    """s that a mode outlives the sensors it needs, before it steps down."""
    depth_limit: Annotated[float, Field(ge=1, le=11_000)] = 100.0
    """m. Deeper targets are refused, and a deeper vehicle is brought back up."""
    stick_gain: Annotated[float, Field(ge=0.05, le=1)] = 0.5
    """Share of the thrusters' strength at full stick."""
    leak_action: LeakAction = LeakAction.SURFACE
    """What the leak input causes: "surface", "warn" or "disarm"."""
    link: Link = Link()

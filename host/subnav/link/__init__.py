"""The host's end of the MAVLink link to a running autopilot."""

from subnav.link._transport import LinkLost
from subnav.link.connection import Connection, Identity, Session

__all__ = ["Connection", "Identity", "LinkLost", "Session"]

"""The host's end of the MAVLink link to a running autopilot."""

from subnav.link.connection import Connection, Identity, Session
from subnav.link.transport import LinkLost

__all__ = ["Connection", "Identity", "LinkLost", "Session"]

"""Write the C headers of MAVLink's common dialect into the folder named on the command line."""

import sys
from pathlib import Path

import pymavlink
from pymavlink.generator import mavgen

definitions = Path(pymavlink.__file__).parent / "dialects" / "v20" / "common.xml"
options = mavgen.Opts(sys.argv[1], wire_protocol="2.0", language="C", validate=False)
sys.exit(0 if mavgen.mavgen(options, [str(definitions)]) else 1)

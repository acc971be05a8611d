"""Frozen domain objects: the study and the audit.

Takes nothing.
Gives the types that all other parts exchange.
May touch `wording` alone; no I/O.
"""

from .audit import (
    Audit,
    Check,
    Clearing,
    Finding,
    Loss,
    Notice,
    PairResult,
    Remedy,
    Uncleared,
    WrongTripTest,
)
from .errors import InputError
from .network import Bus, Coupling, EarthingTransformer, Line, Mode, Source, Switch, Transformer
from .protection import Device, DeviceSetting, Relay, Stage, StageKey
from .questions import Answer, Question
from .records import Accepted, Ceiling, FaultResult, Options, Origin, PairOverride, PlanPoint, Waiver
from .study import Study
from .witnesses import Fault, Reading, Stretch, Witness
from .zones import Pair

__all__ = [
    "Accepted",
    "Answer",
    "Audit",
    "Bus",
    "Ceiling",
    "Check",
    "Clearing",
    "Coupling",
    "Device",
    "DeviceSetting",
    "EarthingTransformer",
    "Fault",
    "FaultResult",
    "Finding",
    "InputError",
    "Line",
    "Loss",
    "Mode",
    "Notice",
    "Options",
    "Origin",
    "Pair",
    "PairOverride",
    "PairResult",
    "PlanPoint",
    "Question",
    "Reading",
    "Relay",
    "Remedy",
    "Source",
    "Stage",
    "StageKey",
    "Stretch",
    "Study",
    "Switch",
    "Transformer",
    "Uncleared",
    "Waiver",
    "Witness",
    "WrongTripTest",
]

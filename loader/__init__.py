"""Files to a validated study, and back."""

from .plain import (
    Loaded,
    checksum,
    demo_study,
    load_study,
    read_study,
    validate_study,
    write_study,
    write_template,
)
from .problems import Problem, StudyError

__all__ = [
    "Loaded",
    "Problem",
    "StudyError",
    "checksum",
    "demo_study",
    "load_study",
    "read_study",
    "validate_study",
    "write_study",
    "write_template",
]

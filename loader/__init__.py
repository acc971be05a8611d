"""Files to a validated study, and back."""

from .pandapower_import import import_pandapower
from .problems import Problem, StudyError
from .reader import Loaded, demo_study, load_study, read_study, validate_study
from .template import write_template
from .writer import checksum, write_study

__all__ = [
    "Loaded",
    "Problem",
    "StudyError",
    "checksum",
    "demo_study",
    "import_pandapower",
    "load_study",
    "read_study",
    "validate_study",
    "write_study",
    "write_template",
]

"""Text, JSON, Excel and HTML of what an audit finds."""

from .data import audit_data
from .explanation import explain
from .files import write_report

__all__ = ["audit_data", "explain", "write_report"]

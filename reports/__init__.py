"""Text, JSON, Excel and HTML of what an audit finds.

Takes a study with its audit, plan or diff.
Gives worded tables, charts and files.
May touch the report's file; it judges nothing.
"""

from .audits.explanation import explain
from .data import audit_data
from .documents.files import write_report

__all__ = ["audit_data", "explain", "write_report"]

"""A study, the template and the format's page as files.

Takes a `Study`.
Gives files that read back as the same study.
May touch `files`, `sheets` and `study_format`.
"""

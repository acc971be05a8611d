"""Operating practice (7.1.3): the modes that close a coupler or a standby line, or move a neutral.

Takes a study, and the audits of the networks that those modes make of it.
Gives those networks, and one audit with the worst of all.
May touch `verdicts`, for remedies, and `wrong_trips`, for the stages that run.
"""

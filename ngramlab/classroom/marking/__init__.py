"""Assignments for nbgrader, and marking what is handed in.

`lessons` turns each lesson's exercises into an assignment, and `assignment` is the long one.
`command` marks a class, after `repair` has mended what nbgrader would stop at. `settings`
keeps nbgrader itself going after a copied cell.
"""

from ngramlab.classroom.marking.lessons import write_assignments

__all__ = ["write_assignments"]

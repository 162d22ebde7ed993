"""Mistakes in a project, in words that its author can act on."""

from __future__ import annotations

import traceback
from pathlib import Path

from .literals import mask_secrets


class ProjectError(Exception):
    """`prop` names the prop of KedroProject that is at fault."""

    def __init__(self, message: str, prop: str = "path") -> None:
        super().__init__(message)
        self.prop = prop


def explain(error: BaseException, project: Path) -> str:
    """The innermost cause of `error`, behind the last line of the project's code that led to it."""
    place = ""
    while True:
        for frame in traceback.extract_tb(error.__traceback__):
            file = Path(frame.filename)
            if project in file.parents and "site-packages" not in file.parts:
                place = f"{file.relative_to(project).as_posix()}:{frame.lineno}: "
        if isinstance(error, SyntaxError) and project in Path(error.filename or "").parents:
            # The file could not be compiled, so it has no frame of its own.
            place = f"{Path(error.filename or '').relative_to(project).as_posix()}:{error.lineno}: "
        if error.__cause__ is None:
            return mask_secrets(f"{place}{type(error).__name__}: {error}")
        error = error.__cause__

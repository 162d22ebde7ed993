"""Puts a check in front of another library's methods."""

from __future__ import annotations

import functools
from collections.abc import Callable
from typing import Any


def before(owner: type, names: str, check: Callable[..., None], when: Callable[[], bool]) -> None:
    """Has each of these methods give its arguments to ``check`` first, if ``when()`` holds.

    A name that this version of the library lacks is passed over.
    The wrapper calls ``when`` itself, so that it finds the method's caller two frames up.
    """

    def wrapped(method: Callable[..., Any]) -> Any:
        @functools.wraps(method)
        def checked(*args: Any, **kwargs: Any) -> Any:
            if when():
                check(*args, **kwargs)
            return method(*args, **kwargs)

        return staticmethod(checked) if hasattr(method, "__self__") else checked

    for name in names.split():
        if hasattr(owner, name):
            setattr(owner, name, wrapped(getattr(owner, name)))

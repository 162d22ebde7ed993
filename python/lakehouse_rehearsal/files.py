"""Sends Python's file functions into the sandbox for paths under /Volumes, /Workspace and /dbfs.

They refuse what the job's identity or its compute would be refused.
"""

from __future__ import annotations

import builtins
import contextlib
import errno
import glob
import io
import os
import pathlib
import threading
from collections.abc import Callable, Iterator
from typing import Any

from .compute import check_local_path, note_append
from .grants import check_path
from .sandbox import Sandbox

_ONE_PATH = (
    "access chdir chmod chown getxattr listdir listxattr lstat mkdir open readlink remove rmdir "
    "scandir setxattr stat statvfs truncate unlink utime"
)
_TWO_PATHS = "link rename replace symlink"
_PATH_KEYWORDS = ("file", "path", "src", "dst")
_READS = ("listdir", "open_code", "scandir", "_resolve_filesystem_and_path")
_WRITES = ("chmod", "mkdir", "remove", "rename", "replace", "rmdir", "truncate", "unlink", "utime")
_MAPPED = ("/V", "/W", "/d")
_WRITE_FLAGS = os.O_WRONLY | os.O_RDWR | os.O_CREAT
# Where pathlib keeps the functions that it found when it was imported, in Python 3.10 and 3.13.
_HOLDERS = (getattr(pathlib, "_NormalAccessor", None), getattr(glob, "_StringGlobber", None))

_thread = threading.local()


def is_checked() -> bool:
    return getattr(_thread, "checked", True)


@contextlib.contextmanager
def unchecked() -> Iterator[None]:
    """For what the rehearsal does itself."""
    before = is_checked()
    _thread.checked = False
    try:
        yield
    finally:
        _thread.checked = before


def _open_mode(args: tuple[Any, ...], kwargs: dict[str, Any]) -> Any:
    return args[1] if len(args) > 1 else kwargs.get("flags", kwargs.get("mode", "r"))


def _appends(args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool:
    how = _open_mode(args, kwargs)
    is_path = isinstance(args[0], (str, os.PathLike))
    return is_path and bool(how & os.O_APPEND if isinstance(how, int) else "a" in how)


def _writes(name: str, args: tuple[Any, ...], kwargs: dict[str, Any]) -> bool | None:
    """Whether a call writes or reads. None if it takes no grant."""
    if name != "open":
        return True if name in _WRITES else False if name in _READS else None
    how = _open_mode(args, kwargs)
    return bool(how & _WRITE_FLAGS if isinstance(how, int) else set(how) & set("wax+"))


def _is_developers_dotenv(path: Any) -> bool:
    """``load_dotenv()`` searches upwards from the code, and the sandbox is inside the project."""
    text = os.fspath(path) if isinstance(path, os.PathLike) else path
    if not isinstance(text, str) or not text.endswith(".env"):
        return False
    above = pathlib.Path(Sandbox.current().root).parents
    # A folder of that name is a virtual environment.
    return pathlib.Path(os.path.abspath(text)).parent in above and not os.path.isdir(f"{text}/")


class _Entry:
    """An ``os.DirEntry`` with the path that a cluster gives it."""

    def __init__(self, entry: os.DirEntry[str], folder: str) -> None:
        self._entry = entry
        self.path = os.path.join(folder, entry.name)

    def __getattr__(self, name: str) -> Any:
        return getattr(self._entry, name)

    def __fspath__(self) -> str:
        return self.path


class _Listing:
    """What ``os.scandir`` returns. pathlib builds its results from the entries' paths."""

    def __init__(self, entries: Any, folder: str) -> None:
        self._entries = entries
        self._folder = folder
        self.close = entries.close

    def __next__(self) -> _Entry:
        return _Entry(next(self._entries), self._folder)

    def __iter__(self) -> _Listing:
        return self

    __enter__ = __iter__

    def __exit__(self, *_error: object) -> None:
        self.close()


class _Redirected:
    """Not a function, as pathlib keeps these in a class, where a function would become a method."""

    def __init__(self, module: Any, name: str, paths: int, locate: Callable[[str], str]) -> None:
        self.__wrapped__ = getattr(module, name)
        self.__module__ = module.__name__
        self.__name__ = self.__qualname__ = name
        self._paths = paths
        self._locate = locate
        self._only_asks = name in ("stat", "lstat")

    def __call__(self, /, *args: Any, **kwargs: Any) -> Any:
        if args and _is_developers_dotenv(args[0]):
            raise FileNotFoundError(errno.ENOENT, "The job does not have this file", args[0])
        # Python asks about tens of thousands of its own files, so those go straight through.
        if self._only_asks and args and type(args[0]) is str and args[0][:2] not in _MAPPED:
            return self.__wrapped__(*args, **kwargs)
        # With a folder's descriptor, a path is not relative to the working folder.
        checks = kwargs.get("dir_fd") is None and is_checked()
        writes = _writes(self.__name__, args, kwargs) if checks else None
        for key in kwargs.keys() & _PATH_KEYWORDS:
            kwargs[key] = self.moved(kwargs[key], writes)
        paths = [self.moved(it, writes) for it in args[: self._paths]]
        if writes and self.__name__ == "open" and paths and _appends(args, kwargs):
            note_append(paths[0])
        result = self.__wrapped__(*paths, *args[self._paths :], **kwargs)
        if self.__name__ == "scandir" and paths and paths[0] is not args[0]:
            return _Listing(result, os.fspath(args[0]))
        return result

    def __reduce__(self) -> str:
        return self.__name__

    def moved(self, path: Any, writes: bool | None) -> Any:
        text = os.fspath(path) if isinstance(path, os.PathLike) else path
        if not isinstance(text, str):
            return path
        moved = self._locate(text)
        if writes is not None:
            self._check(text, moved, writes)
        return path if moved == text else moved

    def _check(self, given: str, local: str, writes: bool) -> None:
        if local != given:
            check_local_path(given)
        if Sandbox.current().grants is None or "://" in local:
            return
        # Making a folder that exists takes no grant.
        if self.__name__ != "mkdir" or not os.path.isdir(local):
            # The launcher's working folder has links into the volume.
            check_path(os.path.realpath(local), writes)


def _redirect(module: Any, name: str, paths: int = 1) -> None:
    redirected = _Redirected(module, name, paths, Sandbox.current().locate)
    for supported in (os.supports_dir_fd, os.supports_fd, os.supports_follow_symlinks):
        if redirected.__wrapped__ in supported:
            supported.add(redirected)
    setattr(module, name, redirected)
    for holder in filter(None, _HOLDERS):
        for member in dir(holder):
            if getattr(holder, member, None) is redirected.__wrapped__:
                setattr(holder, member, redirected)


def redirect_files() -> None:
    _redirect(builtins, "open")
    _redirect(io, "open")
    _redirect(io, "open_code")
    for name in _ONE_PATH.split():
        if hasattr(os, name):
            _redirect(os, name)
    for name in _TWO_PATHS.split():
        _redirect(os, name, paths=2)


def redirect_arrow(filesystems: Any) -> None:
    """PyArrow opens files in C++, for instance when pandas reads a folder of Parquet files."""
    if hasattr(filesystems, "_resolve_filesystem_and_path"):
        _redirect(filesystems, "_resolve_filesystem_and_path")


def redirect_arrow_files(arrow: Any) -> None:
    """pandas opens a single Parquet file with this class."""
    plain = arrow.OSFile
    opener = _Redirected(io, "open", 1, Sandbox.current().locate)

    def new(cls: type, path: Any, mode: str = "r", *args: Any, **kwargs: Any) -> Any:
        local = opener.moved(path, writes=mode not in ("r", "rb"))
        return plain.__new__(cls, local, mode, *args, **kwargs)

    arrow.OSFile = type("OSFile", (plain,), {"__new__": new})

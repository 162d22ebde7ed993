"""Chooses the configuration that is deployed, and loads it as a task will."""

from __future__ import annotations

import codecs
import glob
import json
import os
import re
from dataclasses import dataclass, field
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from ..layout import FILES, LOGGING_FILES, PRIVATE_ENV
from ..nested import with_value
from .errors import ProjectError
from .literals import (
    PATTERNS,
    WAIVER,
    has_secret,
    has_secret_assignment,
    is_secret,
    mask_secrets,
    secret_values,
)
from .resolvers import UNKNOWN

_PARSED = (".yml", ".yaml", ".json")
_DEPLOYED = (*_PARSED, ".toml", ".sql", ".j2", ".jinja")
_PATTERNS = {
    "catalog": ["catalog*", "catalog*/**", "**/catalog*"],
    "parameters": ["parameters*", "parameters*/**", "**/parameters*"],
    "credentials": ["credentials*", "credentials*/**", "**/credentials*"],
    "globals": ["globals.yml"],
}
_MLFLOW_PATTERNS = ["mlflow*", "mlflow*/**", "**/mlflow*"]
_VARIABLE = re.compile(r"\$\{oc\.env:\s*(\w+)\s*\}")
_RUNTIME_PARAMETER = re.compile(r"\$\{\s*runtime_params:\s*['\"]?([\w.-]+)['\"]?\s*([,}])")
_COMMENT = re.compile(r"(^|\s)#.*")
# A password such as "admin" or "postgres" turns up in other files by chance.
_PLAIN_WORD = re.compile(r".{0,7}|[a-z]{,12}")


@dataclass
class StagedConf:
    """A copy of the configuration that holds no credential."""

    folder: Path
    shown_as: str
    texts: dict[str, str] = field(default_factory=dict)
    withheld: list[dict[str, str]] = field(default_factory=list)
    #: The credentials keys that are made of environment variables alone, with those variables.
    credential_variables: dict[str, list[str]] = field(default_factory=dict)
    #: The names that `${runtime_params:}` reads, and whether one of its uses lacks a default.
    runtime_parameters: dict[str, bool] = field(default_factory=dict)

    #: The project's credentials files, and the values in them that are looked for elsewhere.
    credentials_files: set[Path] = field(default_factory=set)
    known_secrets: set[str] = field(default_factory=set)

    def is_credentials(self, file: Path, name: str) -> bool:
        """``name`` is the part of its path that may give it away."""
        named = PATTERNS["credentialsFile"].search(name) or PATTERNS["keyStoreFile"].search(
            file.name
        )
        return file in self.credentials_files or bool(named)

    def secret_line(self, content: bytes, file: Path) -> int | None:
        """The first line of a file of any type that seems to hold a credential."""
        text = _loosely(content)
        # A file such as token.txt holds nothing but the value that it is named for.
        if len(text.split(maxsplit=1)) == 1 and is_secret(file.stem, text.strip()):
            return 1
        data = _parse(text) if file.suffix in _PARSED else None
        return _secret_line(text, data, self.known_secrets)

    def add(self, name: str, text: str, content: bytes | None = None) -> None:
        """``content`` is for a file in another encoding, of which ``text`` is only a reading."""
        self.texts[name] = text
        self.write(name, text.encode("utf-8") if content is None else content)

    def write(self, name: str, content: bytes, in_conf: bool = True) -> None:
        """``name`` starts at the configuration's folder, or else at the project's."""
        target = (self.folder if in_conf else self.folder.parent / FILES) / name
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(content)

    def load(self, loader: Any, kind: str) -> dict[str, Any]:
        """One kind of configuration, resolved; empty if there is none."""
        from kedro.config import MissingConfigException

        try:
            loaded = dict(loader[kind] or {})
        except MissingConfigException:
            return {}
        except Exception as error:
            problem = mask_secrets(str(error)).replace(self.folder.as_posix(), self.shown_as)
            raise ProjectError(f"Kedro cannot load the {kind} configuration: {problem}") from error
        # A value can get to a secret's key through ${globals:} or another interpolation.
        values = _first_lines(secret_values(loaded))
        for name, text in self.texts.items() if values else ():
            line = _line_with_secret(text, values, parsed=True)
            if line:
                raise _literal_credential(f"{self.shown_as}/{name}", line)
        return loaded


def _first_lines(values: Any) -> set[str]:
    return {value.strip().splitlines()[0] for value in values if value.strip()}


def _literal_credential(file: str, line: int) -> ProjectError:
    return ProjectError(
        f"{file}:{line} seems to hold a literal credential, which would be uploaded. Keep it in "
        "a secret scope and map it with credentials. If it is harmless, end the line with "
        f'the comment "# {WAIVER}".'
    )


def _line_with_secret(text: str, known: set[str], parsed: bool) -> int | None:
    for number, line in enumerate(text.splitlines(), start=1):
        if WAIVER in line:
            continue
        if has_secret(line, known) or (not parsed and has_secret_assignment(line)):
            return number
    return None


def _secret_line(text: str, data: Any, known: set[str]) -> int | None:
    own = _first_lines(secret_values(data))
    line = _line_with_secret(text, known | own, parsed=data is not None)
    hidden = WAIVER not in text and any(value not in text for value in own)
    return line or (1 if hidden else None)  # Escapes or folding hide the value's place.


def _parse(text: str) -> Any:
    import yaml

    try:
        return yaml.load(text, Loader=getattr(yaml, "CSafeLoader", yaml.SafeLoader))
    except (yaml.YAMLError, ValueError):
        try:
            return json.loads(text)
        except ValueError:
            return None


def _read(file: Path) -> str:
    """With Unix line ends and no byte order mark, so that every checkout gives one archive."""
    return file.read_text(encoding="utf-8-sig", errors="replace")


def _loosely(content: bytes) -> str:
    # Without its zero bytes and its byte order mark, UTF-16 reads like UTF-8.
    plain = content.removeprefix(codecs.BOM_UTF16_LE).removeprefix(codecs.BOM_UTF16_BE)
    return plain.replace(b"\0", b"").decode("utf-8-sig", errors="replace")


def _is_utf8(content: bytes) -> bool:
    return b"\0" not in content and content.decode(errors="replace").encode() == content


def _without_secret_comments(text: str, known: set[str]) -> str:
    def cleaned(comment: re.Match[str]) -> str:
        suspect = has_secret_assignment(comment[0]) or has_secret(comment[0], known)
        before = text[text.rfind("\n", 0, comment.start() + 1) + 1 : comment.start()]
        quoted = before.count('"') % 2 or before.count("'") % 2
        return comment[1] if suspect and not quoted and WAIVER not in comment[0] else comment[0]

    return _COMMENT.sub(cleaned, text)


def _variables_of(entry: Any) -> list[str] | None:
    """The variables that a credentials entry is made of, or nothing if it holds a literal."""
    if isinstance(entry, dict) and entry:
        parts = [_variables_of(value) for value in entry.values()]
        return None if None in parts else [name for part in parts for name in part or ()]
    match = _VARIABLE.fullmatch(entry) if isinstance(entry, str) else None
    return [match[1]] if match else None


class Conf:
    """A project's configuration folder, as its settings describe it."""

    def __init__(self, project: Path, settings: Any) -> None:
        self.settings = settings
        self._name = str(settings.CONF_SOURCE)
        self.folder = Path(os.path.normpath(project / self._name))
        arguments = settings.CONFIG_LOADER_ARGS
        self.base_env: str = arguments.get("base_env") or "base"
        self._default_env: str = arguments.get("default_run_env") or PRIVATE_ENV
        self._patterns = {**_PATTERNS, **(arguments.get("config_patterns") or {})}
        if find_spec("kedro_mlflow"):
            self._patterns.setdefault("mlflow", _MLFLOW_PATTERNS)
        #: Whether the project's settings have Kedro load `spark.yml`.
        self.loads_spark = "spark" in self._patterns
        self._has_base = (self.folder / self.base_env).is_dir()
        #: Without a ``base_env`` in the settings, Kedro reads the folder itself as the base.
        self.is_flat = not arguments.get("base_env") and self.folder.is_dir()
        if not self._has_base and not self.is_flat:
            raise ProjectError(
                f"{self.folder / self.base_env} is not a folder. Kedro needs it: create it, "
                "or correct CONF_SOURCE in settings.py."
            )

    def choose_env(self, given: str | None, preferred: str | None) -> str:
        envs = sorted(it.name for it in self.folder.iterdir() if it.is_dir())
        envs = [name for name in envs if name != PRIVATE_ENV and not name.startswith(".")]
        if given is None:
            return next(
                it
                for it in (preferred, self._default_env, self.base_env)
                if it and it in (*envs, self.base_env)
            )
        if given in envs:
            return given
        problem = (
            "holds one person's settings, and is never deployed"
            if given == PRIVATE_ENV
            else f"is not a folder of {self.folder}"
        )
        raise ProjectError(f'"{given}" {problem}. Choose from: {", ".join(envs)}.', "env")

    def stage(self, env: str, target: Path, with_default: bool = False) -> StagedConf:
        """Copies the base and the chosen environment to `target`.

        `with_default` adds `default_run_env`, which a loader that the project makes itself reads.
        """
        staged = StagedConf(target, self._name)
        default = self.choose_env(None, None) if with_default else env
        envs = sorted({self.base_env, env, default})
        credentials = self._matching([*envs, PRIVATE_ENV], ["credentials"])
        loaded = self._matching(envs, list(self._patterns)) - credentials
        staged.credentials_files = credentials
        staged.known_secrets = {
            value
            for file in credentials
            for value in _first_lines(secret_values(_parse(_read(file))))
            if not _PLAIN_WORD.fullmatch(value)
        }
        for name in envs:
            staged.add(f"{name}/.keep", "")
        present = {file for name in envs for file in self._files(self.folder / name, "**")}
        present |= self._matching(envs, ["credentials"])
        for file in sorted(present | loaded):
            name = file.relative_to(self.folder).as_posix()
            reason = (
                self._stage_credentials(staged, name, file)
                if file in credentials
                else self._stage_file(staged, name, file, file in loaded)
            )
            if reason:
                staged.withheld.append({"file": f"{self._name}/{name}", "reason": reason})
        return staged

    def stage_logging(self, project: Path, staged: StagedConf) -> list[str]:
        """Adds `conf/logging.yml`, which Kedro reads whatever CONF_SOURCE is. Returns warnings."""
        file = next((project / it for it in LOGGING_FILES if (project / it).exists()), None)
        if file is None:
            return []
        text = _read(file)
        data = _parse(text)
        line = _secret_line(text, data, staged.known_secrets)
        if line or not (isinstance(data, dict) and "version" in data):
            problem = f"line {line} seems to hold a credential" if line else "it is not valid"
            return [f"Tasks log without conf/{file.name}, as {problem}. Correct the file."]
        if self.folder == file.parent:
            staged.add(file.name, text)
        else:
            staged.write(f"conf/{file.name}", text.encode(), in_conf=False)
        return []

    def private(self, kind: str, *envs: str) -> dict[str, Any]:
        """One kind of configuration in `envs` and `local`, as it is written."""
        files = (
            file for env in (*envs, PRIVATE_ENV) for file in sorted(self._matching([env], [kind]))
        )
        parsed = (_parse(_read(file)) for file in files)
        return {key: it for data in parsed if isinstance(data, dict) for key, it in data.items()}

    def loader(self, staged: StagedConf, env: str, given: dict[str, Any]) -> Any:
        """A job gives its parameters; without them, a stand-in lets the rest be read."""
        missing = {
            name: UNKNOWN
            for name, required in staged.runtime_parameters.items()
            if required and not any(f"{name}.".startswith(f"{it}.") for it in given)
        }
        parameters: dict[str, Any] = {}
        for name, value in sorted({**missing, **given}.items()):
            parameters = with_value(parameters, name.split("."), value)
        return self.settings.CONFIG_LOADER_CLASS(
            conf_source=str(staged.folder),
            env=env,
            runtime_params=parameters,
            **self.settings.CONFIG_LOADER_ARGS,
        )

    def _files(self, folder: Path, pattern: str) -> set[Path]:
        found = glob.glob(os.path.join(glob.escape(str(folder)), pattern), recursive=True)
        files = (Path(os.path.normpath(it)) for it in found if os.path.isfile(it))
        return {file for file in files if self.folder in file.parents}

    def _matching(self, envs: list[str], kinds: list[str]) -> set[Path]:
        private = self.folder / PRIVATE_ENV
        patterns = [pattern for kind in kinds for pattern in self._patterns[kind]]
        places = [(env, pattern) for env in envs for pattern in patterns]
        if self.is_flat and self.base_env in envs:
            # Beside a base, other folders are environments that are not deployed.
            places += [(".", it) for it in patterns if not (self._has_base and it[:1] == "*")]
        return {
            file
            for env, pattern in places
            for file in self._files(self.folder / env, pattern)
            if file.suffix in _PARSED and (env == PRIVATE_ENV or private not in file.parents)
        }

    def _stage_credentials(self, staged: StagedConf, name: str, file: Path) -> str | None:
        entries = _parse(_read(file))
        entries = entries if isinstance(entries, dict) else {}
        variables = {key: _variables_of(entry) for key, entry in entries.items()}
        kept = {key: entries[key] for key, names in variables.items() if names}
        staged.credential_variables.update({str(key): variables[key] or [] for key in kept})
        if kept:
            # With a default, a variable that only one job sets does not stop the others.
            staged.add(name, _VARIABLE.sub(r"${oc.env:\1,null}", json.dumps(kept)) + "\n")
        return "credentials" if len(kept) < len(entries) else None

    def _stage_file(self, staged: StagedConf, name: str, file: Path, loaded: bool) -> str | None:
        if not loaded and PATTERNS["credentialsFile"].search(name):
            return "credentials"
        if file.suffix not in _DEPLOYED:
            return None if file.suffix == ".md" else "format"
        content = file.read_bytes()
        verbatim = None if _is_utf8(content) else content
        text = _read(file) if verbatim is None else _loosely(content)
        data = _parse(text) if file.suffix in _PARSED else None
        if verbatim is None and file.suffix in (".yml", ".yaml"):
            text = _without_secret_comments(text, staged.known_secrets)
        line = _secret_line(text, data, staged.known_secrets)
        if line and loaded:
            raise _literal_credential(f"{self._name}/{name}", line)
        if line:
            return "credentials"
        # A dataset that reads the file gets the mark, and a parser drops it.
        marked = content.startswith(codecs.BOM_UTF8) and file.suffix not in _PARSED
        staged.add(name, f"\ufeff{text}" if marked else text, verbatim)
        for parameter, end in _RUNTIME_PARAMETER.findall(_COMMENT.sub("", text)) if loaded else ():
            required = staged.runtime_parameters.get(parameter, False)
            staged.runtime_parameters[parameter] = required or end == "}"
        return None

import time
from types import SimpleNamespace

import pytest

from lakehouse_runtime.cache.cleanup import DAY, Cleanup
from lakehouse_runtime.cache.cli import clean, parse_dry_run, parse_retention
from lakehouse_runtime.cache.errors import CacheError, DataGoneError
from lakehouse_runtime.cache.folders import DbutilsFolders
from lakehouse_runtime.cache.tables import TableDetail

NOW = time.time()
A, B, C = "a" * 32, "data_" + "b" * 32, "c" * 32


def aged(days, modified_days=None):
    written = days if modified_days is None else modified_days
    return TableDetail(NOW - days * DAY, NOW - written * DAY, 1500)


class World:
    """A cache in memory that records its changes. `fails` names the steps that raise."""

    def __init__(self, tables, folders=None, fails=(), present=True, drops=True):
        self.rows = dict(tables)
        self.metadata = dict.fromkeys(tables, NOW - 30 * DAY) if folders is None else folders
        self.log = []

        def step(verb, name, store):
            if (verb, name) in fails:
                raise PermissionError(f"no right to {verb}")
            self.log.append((verb, name))
            store.pop(name, None)

        def detail(name):
            if isinstance(self.rows[name], Exception):
                raise self.rows[name]
            return self.rows[name]

        self.tables = SimpleNamespace(
            exists=lambda: present,
            names=lambda: list(self.rows),
            detail=detail,
            drop=lambda name: step("drop", name, self.rows if drops else {}),
        )
        self.folders = SimpleNamespace(
            names=lambda: list(self.metadata),
            modified=self.metadata.get,
            remove=lambda name: step("remove", name, self.metadata),
        )

    def run(self, dry_run=False):
        return Cleanup(self.tables, self.folders, NOW, 7, dry_run).run()

    def clean(self):
        clean("db", self.tables, self.folders, 7, False)


def test_metadata_goes_before_the_table_and_again_after_it(capsys):
    world = World({A: aged(8), B: aged(6)})
    world.clean()
    assert world.log == [("remove", A), ("drop", A), ("remove", A)]
    printed = capsys.readouterr().out
    assert f"removed {A}: 8.0 days old, 1.5 kB" in printed
    assert "Removed 1 tables (1.5 kB)" in printed


@pytest.mark.parametrize("name", ["sales", "a" * 31, "a" * 33, "x_" + A, A + "\n", "data_"])
def test_other_names_are_never_touched(name):
    world = World({name: aged(400)}, {name: 0, "notes": 0})
    world.run()
    assert world.log == []


def test_what_may_still_be_being_written_stays():
    world = World({A: aged(9, modified_days=0.01), B: aged(9)}, {B: NOW - 60, C: NOW - 60})
    assert world.run().kept == 2
    assert world.log == []


def test_a_table_without_metadata_is_judged_by_its_age():
    assert World({A: aged(1), B: aged(9)}, {}).run().tables == [B]


def test_old_metadata_without_a_table_and_a_table_without_files_go():
    outcome = World({A: DataGoneError(A), B: None}, {C: NOW - DAY}).run()
    assert (outcome.tables, outcome.orphans, outcome.kept) == ([A], [C], 1)


def test_a_dry_run_reports_the_same_and_changes_nothing():
    world = World({A: aged(8)}, {A: 0, C: 0})
    outcome = world.run(dry_run=True)
    assert (outcome.tables, outcome.orphans, outcome.freed, world.log) == ([A], [C], 1500, [])


def test_it_goes_past_a_bad_table_keeps_one_whose_metadata_stays_and_then_fails():
    world = World({A: RuntimeError("corrupt"), B: aged(8), C: aged(8)}, fails=[("remove", C)])
    with pytest.raises(CacheError, match=f"2 entries.*{A}: corrupt; {C}: no right to remove"):
        world.clean()
    assert sorted(world.rows) == [A, C]


def test_it_fails_if_an_old_table_survives_a_drop_that_said_nothing():
    with pytest.raises(CacheError, match="still there"):
        World({A: aged(8)}, drops=False).clean()


def test_it_fails_if_the_database_is_missing():
    with pytest.raises(CacheError, match="database db does not exist"):
        World({}, present=False).clean()


@pytest.mark.parametrize("text", ["0", "-1", "", "nan", "inf", "7 days"])
def test_a_retention_must_be_a_number_above_zero(text):
    with pytest.raises(CacheError, match="above zero"):
        parse_retention(text)


def test_an_unclear_dry_run_is_refused_rather_than_taken_as_false():
    assert (parse_dry_run("True"), parse_dry_run("no")) == (True, False)
    with pytest.raises(CacheError, match="true or false"):
        parse_dry_run("ture")


def test_dbutils_a_failed_listing_is_no_empty_folder():
    def listing(error):
        def ls(path):
            raise error

        return DbutilsFolders(SimpleNamespace(ls=ls), "/dbfs/cache/").names()

    assert listing(Exception("java.io.FileNotFoundException: /dbfs/cache/")) == []
    with pytest.raises(PermissionError):
        listing(PermissionError("403"))


def test_dbutils_a_removal_that_did_nothing_is_an_error():
    removed = []
    entry = SimpleNamespace(name="cache_metadata.txt", modificationTime=5000)
    fs = SimpleNamespace(ls=lambda path: [entry], rm=lambda *args: removed.append(args))
    folders = DbutilsFolders(fs, "/dbfs/cache/")
    assert folders.modified(A) == 5
    with pytest.raises(CacheError, match="could not be removed"):
        folders.remove(A)
    assert removed == [(f"/dbfs/cache/{A}", True)]

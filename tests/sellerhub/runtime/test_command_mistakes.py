"""What a command says when it is asked for something that it cannot do."""

import io
import sys

import pytest
from django.core.management import call_command

from sellerhub.errors import Problem
from tests.support.commands import run
from tests.support.messages import cancel_request, deliver


def test_sync_names_a_job_that_had_no_account_to_run_for(seller):
    said = run("sync", "heartbeat", "po-created")
    assert said == "Ran 1 job.\npo-created did not run: it needs a connected vendor account.\n"


def test_backup_does_not_take_a_dash_for_a_file_name(db, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    with pytest.raises(Problem, match="name a file"):
        run("backup", "-")
    assert not (tmp_path / "-").exists()


def test_dead_letters_need_a_queue(db):
    with pytest.raises(Problem, match="There is no queue to read"):
        run("poll_queue", "--dead-letters")


def test_a_sandbox_account_says_what_it_is(db):
    said = run("add_account", "trial", "--kind=vendor", "--region=eu", "--sandbox", "--offline")
    assert said == "Added trial (vendor, eu, sandbox, offline).\n"


def test_a_marketplace_may_be_called_uk(seller):
    said = run("subscribe", "shop", "ANY_OFFER_CHANGED", "--queue=offers", "--marketplaces=uk")
    assert "GB" in said


class FullDisk(io.RawIOBase):
    def writable(self):
        return True

    def write(self, _data):
        raise OSError(28, "No space left on device")


@pytest.mark.parametrize("file_format", ["csv", "json", "xlsx"])
def test_an_export_that_cannot_be_written_leaves_nothing_half_done(
    file_format, seller, monkeypatch
):
    """Whatever is left half done complains, with a traceback, when it is collected."""
    deliver(cancel_request())
    complaints, out = [], io.TextIOWrapper(FullDisk())
    monkeypatch.setattr(sys, "unraisablehook", complaints.append)
    with pytest.raises(OSError, match="No space"):
        call_command("export", "orders", f"--format={file_format}", stdout=out)
    assert (complaints, out.closed) == ([], False)

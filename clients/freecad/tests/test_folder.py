"""The files that the add-on shares with the command line. These tests need no FreeCAD."""

import hashlib
import json
import tempfile
import unittest
import zipfile
from pathlib import Path

from lockstep_freecad.errors import LockstepError
from lockstep_freecad.folder import Record, WorkingFile, find_root
from lockstep_freecad.transport import parse_server


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


class Folder(unittest.TestCase):
    def setUp(self) -> None:
        temporary = tempfile.TemporaryDirectory()
        self.addCleanup(temporary.cleanup)
        self.root = Path(temporary.name)
        self.path = self.root / "Pièces" / "axe v1.2.FCStd"
        self.path.parent.mkdir()
        self.path.write_bytes(b"old")
        self.record = self.root / ".lockstep/files/Pièces/axe v1.2.FCStd.json"
        self.file = WorkingFile(self.root, self.path)
        self.file.claim("acc_1")
        self.old, self.new = Record("axe", "v1", sha256(b"old"), True), Record("axe", "v2", sha256(b"new"), True)
        self.file.advance(Record(), self.old)

    def test_replace_only_what_was_seen(self) -> None:
        download = self.file.temporary()
        download.write_bytes(b"new")
        seen = self.file.read()
        self.path.write_bytes(b"saved meanwhile")
        self.assertFalse(self.file.replace(seen, download, self.new))
        self.assertEqual((self.path.read_bytes(), self.file.read().record), (b"saved meanwhile", self.old))

        self.assertTrue(self.file.replace(self.file.read(), download, self.new))
        self.assertEqual(self.path.read_bytes(), b"new")
        stored = {"partNumber": "axe", "versionId": "v2", "hash": sha256(b"new"), "synced": True}
        self.assertEqual(json.loads(self.record.read_text()), stored)

    def test_replacement_cut_off_by_a_crash(self) -> None:
        incoming = {"incoming": {"versionId": "v2", "hash": sha256(b"new")}}
        self.record.write_text(json.dumps({**json.loads(self.record.read_text()), **incoming}))
        self.assertEqual(self.file.read().record, self.old)
        self.path.write_bytes(b"new")
        self.assertEqual(self.file.read().record, self.new)

    def test_record_that_another_client_moved_stays(self) -> None:
        self.file.advance(Record("axe", "v0"), self.new)
        self.assertEqual(self.file.read().record, self.old)

    def test_damaged_record_means_modified(self) -> None:
        self.assertFalse(self.file.read().modified)
        for damage in (b"", b"[]", b"\xff", b'{"versionId": 1, "hash": "%s"}' % self.old.hash.encode()):
            self.record.write_bytes(damage)
            self.assertTrue(self.file.read().modified, damage)

    def test_unmerged_document_saved_over_the_merged_file(self) -> None:
        unmerged = {"unmerged": {"versionId": "v0", "hash": "sent", "mark": "Lockstep.Merged.1"}}
        self.record.write_text(json.dumps({**json.loads(self.record.read_text()), **unmerged}))
        for content, base in (('<Item key="Lockstep.Merged.1"/>', "v1"), ("<Document/>", "v0")):
            with zipfile.ZipFile(self.path, "w") as archive:
                archive.writestr("Document.xml", content)
            self.assertEqual(self.file.read().record.version_id, base)

    def test_one_editor_at_a_time(self) -> None:
        other = WorkingFile(find_root(self.path), self.path)
        self.addCleanup(other.close)
        self.assertTrue(self.file.hold_open())
        self.assertTrue(self.record.with_name("axe v1.2.FCStd.open").exists())
        self.assertFalse(other.hold_open())
        self.file.close()
        self.assertTrue(other.hold_open())

    def test_foreign_folders_are_refused(self) -> None:
        with self.assertRaisesRegex(LockstepError, "another account"):
            self.file.claim("acc_2")
        (self.root / ".lockstep/folder.json").write_text('{"format": 2, "accountId": "acc_1"}')
        with self.assertRaisesRegex(LockstepError, "newer Lockstep"):
            self.file.claim("acc_1")


class Addresses(unittest.TestCase):
    def test_as_people_type_them(self) -> None:
        for typed, meant in {
            "lockstep.example.com": "https://lockstep.example.com",
            " localhost:8080/ ": "http://localhost:8080",
            "https://localhost": "https://localhost",
            "http://example.com/cad/graphql": "http://example.com/cad",
            "https://example.com/playground#token": "https://example.com",
            "example.com//graphql/playground/": "https://example.com",
        }.items():
            self.assertEqual(parse_server(typed), meant)

    def test_refused(self) -> None:
        for typed in ("", "file:///folder", "two words", "example.com:port", "http://["):
            with self.assertRaisesRegex(LockstepError, "not a server's address"):
                parse_server(typed)

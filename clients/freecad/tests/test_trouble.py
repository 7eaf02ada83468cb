"""Lost locks, crashes, outages and logins."""

import json
import shutil
import time

from .server import PASSWORD, PATIENCE, until
from .team import TwoUsers, team


class Trouble(TwoUsers):
    def test_lost_lock(self) -> None:
        alice, bob = self.alice, self.bob
        bob.enters("Sketch001")
        bob.do("set_radius", "Sketch001", 7)
        alice.cli("unlock", self.item, "Sketch001", "--force", "Needed for the review")
        bob.sees("You lost your lock on Sketch001. Alice took it: Needed for the review", "as a recovery copy")
        bob.screenshot("recovery")
        self.assertEqual(bob.do("inside"), [])
        self.assertEqual(bob.cli.checkpoints(self.item)[0], ("AUTOSAVE", "RECOVERY"))
        self.assertEqual(alice.do("radius", "Sketch001"), 5)

        bob.clicks("Publish")
        alice.gets(7, "radius", "Sketch001")
        bob.stops_seeing("recovery copy")

    def test_crash(self) -> None:
        alice, bob = self.alice, self.bob
        bob.enters("Body001", "Shaft")
        bob.do("set_property", "Pad001", "Length", 45)
        bob.do("save")
        bob.enters("Sketch")
        bob.do("set_property", "Pad001", "Length", 46)
        bob.do("leave_recovery_file")
        held = bob.cli.locks(self.item)
        bob.kill()
        bob.start(team().display)
        for _button in ("Start Recovery", "Finish"):
            bob.gets(True, "accept_dialog", "DocumentRecovery")
        bob.sees("You still hold the lock on Shaft.")
        self.assertEqual(bob.cli.locks(self.item), held)

        # What FreeCAD has recovered is work, though the add-on never saw it being done.
        bob.clicks("Publish")
        alice.gets(46, "length", "Pad001")
        bob.do("close_all")
        bob.sees(f"You still hold the lock on Body001 in {self.item}. Open the file to resume.")

        bob.do("open_file", bob.cli.folder / self.file)
        bob.sees("You still hold the lock on Shaft.", "You still hold the lock on Sketch.")
        bob.clicks("Resume")
        bob.gets(["Body001"], "inside")
        bob.stops_seeing("the lock on Shaft")
        bob.clicks("Release")
        alice.stops_seeing("Bob | Sketch |")
        self.assertEqual(bob.cli.locks(self.item), held[:1])

        # Quitting finishes the Body.
        bob.do("set_property", "Pad001", "Length", 47)
        bob.do("save")
        bob.do("quit_freecad")
        self.assertEqual(bob.process.wait(PATIENCE), 0)
        bob.kill()
        bob.start(team().display)
        alice.gets(47, "length", "Pad001")
        self.assertEqual(bob.cli.locks(self.item), [])

    def test_outage(self) -> None:
        alice, bob = self.alice, self.bob
        bob.enters("Body001", "Shaft")
        bob.do("set_property", "Pad001", "Length", 45)
        self.server.stop()
        try:
            bob.clicks("Finish Shaft")
            bob.sees("Can't reach", "Keep working")
            bob.do("double_click", "Body")
        finally:
            self.server.start()
        alice.gets(45, "length", "Pad001")
        alice.sees("Bob | Flange |")
        self.assertEqual(bob.do("inside"), ["Body"])

    def test_server_restored_from_a_backup(self) -> None:
        alice = self.alice
        with self.server.forgetting():
            alice.do("set_property", "Pad", "Length", 8)
            alice.clicks("Publish")
            self.bob.gets(8, "length", "Pad")
        for engineer in (alice, self.bob):
            engineer.sees("There is no record of which version")
            self.assertEqual(engineer.do("length", "Pad"), 8)

    def test_file_replaced_by_another_program(self) -> None:
        alice, bob = self.alice, self.bob
        path = bob.cli.folder / self.file
        first = path.read_bytes()
        bob.do("set_property", "Pad001", "Length", 45)
        time.sleep(1)  # A file says only to the second when it was saved.
        alice.do("set_property", "Pad", "Length", 8)
        alice.clicks("Publish")
        bob.sees("You have unpublished changes, and Alice has published a newer version")
        shutil.copyfile(alice.cli.folder / self.file, path)
        bob.sees("Another program replaced this file", f"kept in {self.item}.mine-1.FCStd", "Up to date.")
        self.assertEqual((bob.do("length", "Pad"), bob.do("length", "Pad001")), (8, 30))

        path.write_bytes(first)
        bob.sees("There is no record of which version")
        bob.do("open_file", bob.cli.folder / f"{self.item}.mine-1.FCStd")
        self.assertEqual((bob.do("length", "Pad"), bob.do("length", "Pad001")), (5, 45))

    def test_second_freecad_waits_for_the_first(self) -> None:
        alice, bob = self.alice, self.bob
        alice.do("close_all")
        alice.do("open_file", bob.cli.folder / self.file)
        alice.sees("Another FreeCAD has this file open")
        bob.do("close_all")
        alice.sees("Up to date.")

    def test_command_line_in_the_same_folder(self) -> None:
        alice, bob = self.alice, self.bob
        bob.do("close_all")
        bob.sees("No file")
        alice.do("set_radius", "Sketch", 21)
        alice.clicks("Publish")
        alice.sees("Up to date.")
        states = {file["path"]: file["state"] for file in alice.cli("status")}
        self.assertEqual(states[self.file], "current")

        # A file that is opened when it is behind stays so, until the user enters something.
        bob.do("open_file", bob.cli.folder / self.file)
        bob.sees("Alice has published a newer version.", "[Update]")
        self.assertEqual(bob.cli("pull", self.item, exit_code=3)[0]["outcome"], "open")
        self.assertEqual(bob.do("radius", "Sketch"), 20)
        bob.enters("Sketch")
        self.assertEqual((bob.do("radius", "Sketch"), bob.do("inside")), (21, ["Sketch"]))

    def test_signing_in(self) -> None:
        bob = self.bob
        bob.clicks("Sign out")
        bob.sees("[Sign in]")
        bob.cli("locks", exit_code=5)
        for server, password, answer in (
            ("ftp://x y", PASSWORD, "is not a server's address"),
            (self.server.url, "wrong", "password"),
            (f" {self.server.url[len('http://') :]}/playground ", PASSWORD, "Up to date."),
        ):
            bob.do("type_into", "Server", server)
            bob.do("type_into", "Email", "bob@example.com")
            bob.do("type_into", "Password", password)
            bob.clicks("Sign in")
            bob.sees(answer)
            bob.screenshot("sign-in-" + password[:5])
        saved = bob.cli.home / "login.json"
        self.assertEqual(saved.stat().st_mode & 0o777, 0o600)

        # An ended access token is renewed, for the command line too.
        login = json.loads(saved.read_text())
        saved.with_suffix(".new").write_text(json.dumps({**login, "accessToken": "lsa_ended", "more": 1}))
        saved.with_suffix(".new").replace(saved)
        bob.enters("Body", "Flange")
        renewed = json.loads(saved.read_text())
        self.assertNotEqual(renewed["refreshToken"], login["refreshToken"])
        self.assertEqual(renewed["more"], 1)
        self.assertEqual(bob.cli("locks", self.item)[0]["workstation"]["id"], login["workstationId"])
        bob.clicks("Finish Flange")
        until(lambda: not bob.cli.locks(self.item), lambda: "the lock stayed")

"""Two people's work on one file: merges, conflicts, and the ways out."""

from math import pi

from .server import until
from .team import TwoUsers


class Merging(TwoUsers):
    def test_each_finishes_a_body(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Body", "Flange")
        bob.enters("Body001", "Shaft")
        alice.do("set_property", "Pad", "Length", 8)
        bob.do("set_property", "Pad001", "Length", 45)
        alice.do("double_click", "Body")
        bob.sees("You have unpublished changes, and Alice has published a newer version.")
        self.assertEqual(bob.do("length", "Pad"), 5)

        # Being behind keeps Bob out only of what has changed.
        bob.enters("Sketch001")
        bob.do("close_edit")
        bob.stops_seeing("You | Sketch001 |")
        bob.do("double_click", "Body001")
        bob.sees("Published, and merged")
        for engineer in (alice, bob):
            engineer.gets(round(pi * (20**2 * 8 + 10**2 * 7)), "volume", "Body")
            engineer.gets(round(pi * 5**2 * 45), "volume", "Body001")
            engineer.sees("Up to date.")
        self.assertEqual(bob.cli.locks(self.item), [])

    def test_both_add_a_sketch_of_one_name(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Body", "Flange")
        bob.enters("Body001", "Shaft")
        alice.do("add_pad", "Body", 4, 20)
        bob.do("add_pad", "Body001", 2, 40, 40)
        alice.enters("Sketch003")
        bob.do("double_click", "Sketch003")
        alice.do("close_edit")
        alice.clicks("Finish Flange")
        bob.sees("Alice has published a newer version")
        self.assertEqual(bob.do("inside"), ["Body001", "Sketch003"])
        bob.clicks("Finish Shaft")
        bob.sees("Your Sketch003 is now Sketch004.")
        for engineer in (alice, bob):
            engineer.gets(round(pi * (20**2 * 5 + 10**2 * 10 + 4**2 * 5)), "volume", "Body")
            engineer.gets(round(pi * (5**2 * 30 + 2**2 * 10)), "volume", "Body001")

    def test_edits_during_a_merge_are_kept(self) -> None:
        alice, bob = self.alice, self.bob
        bob.enters("Body001", "Shaft")
        bob.do("set_property", "Pad001", "Length", 45)
        alice.do("set_property", "Pad", "Length", 8)
        alice.clicks("Publish")
        bob.sees("Alice has published a newer version")

        with self.server.frozen():
            bob.clicks("Publish")
            bob.sees("Publishing…")
            bob.do("set_radius", "Sketch001", 6)
        alice.gets(45, "length", "Pad001")
        bob.sees("Published, and merged", "You have unpublished changes")
        self.assertEqual((bob.do("radius", "Sketch001"), alice.do("radius", "Sketch001")), (6, 5))

        bob.clicks("Publish")
        for engineer in (alice, bob):
            engineer.gets(round(pi * 6**2 * 45), "volume", "Body001")
            engineer.gets(8, "length", "Pad")
        self.assertEqual(bob.do("inside"), ["Body001"])
        self.assertEqual(len(bob.cli.locks(self.item)), 1)

    def test_nobody_starts_from_an_old_body(self) -> None:
        alice, bob = self.alice, self.bob
        bob.do("set_transparency", "Body001", 40)
        alice.do("set_property", "Pad", "Length", 8)
        alice.clicks("Publish")
        bob.sees("You have unpublished changes, and Alice has published a newer version")
        bob.do("double_click", "Body")
        bob.sees("Flange has changed since your version.")
        self.assertEqual(bob.do("inside"), [])
        bob.clicks("Publish and update")
        bob.gets(8, "length", "Pad")
        bob.enters("Body", "Flange")
        alice.gets(40, "transparency", "Body001")

    def test_update_waits_for_an_open_spreadsheet(self) -> None:
        alice, bob = self.alice, self.bob
        alice.do("add_object", "Spreadsheet::Sheet", "Sheet")
        alice.clicks("Publish")
        alice.sees("Up to date.")
        alice.do("double_click", "Sheet")
        bob.gets(True, "has", "Sheet")
        bob.do("set_property", "Pad", "Length", 8)
        bob.clicks("Publish")
        alice.sees("Bob has published a newer version.", "[Update]")
        self.assertEqual(alice.do("length", "Pad"), 5)
        alice.clicks("Update")
        alice.gets(8, "length", "Pad")

    def conflict(self) -> None:
        self.bob.enters("Body", "Flange")
        self.bob.do("set_property", "Pad", "Length", 9)
        self.alice.do("set_property", "Pad", "Length", 8)
        self.alice.clicks("Publish")
        self.bob.sees("Alice has published a newer version")
        self.bob.clicks("Finish Flange")
        self.bob.sees("keeps it as a conflict copy", "Both sides changed Length of Pad", "[Resume]")
        self.assertEqual((self.alice.do("length", "Pad"), self.bob.do("length", "Pad")), (8, 9))

    def test_conflict_take_theirs(self) -> None:
        bob = self.bob
        self.conflict()
        bob.screenshot("conflict")
        bob.do("set_property", "Pad001", "Length", 31)
        bob.clicks("Take theirs, set mine aside")
        bob.sees(f"kept in {self.item}.mine-1.FCStd", "Up to date.")
        self.assertEqual((bob.do("length", "Pad"), bob.do("length", "Pad001")), (8, 30))
        bob.clicks("Delete the copy")
        bob.clicks("Release")
        until(lambda: not bob.cli.locks(self.item), lambda: "the lock stayed")
        self.assertNotIn(("BODY_CLOSE", "CONFLICT"), bob.cli.checkpoints(self.item))
        bob.do("open_file", bob.cli.folder / f"{self.item}.mine-1.FCStd")
        self.assertEqual((bob.do("length", "Pad"), bob.do("length", "Pad001")), (9, 31))

    def test_conflict_publish_over(self) -> None:
        self.conflict()
        self.bob.clicks("Publish mine over theirs…")
        self.bob.sees("Your copy will replace Alice's version for everyone.")
        self.bob.clicks("Replace it")
        self.alice.gets(9, "length", "Pad")
        self.bob.sees("Up to date. Last published by you.")
        self.bob.stops_seeing("conflict copy")

"""Locks, refusals, warnings and handoffs."""

from .server import until
from .team import TwoUsers


class Locks(TwoUsers):
    def test_handoff(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Body", "Flange")
        bob.sees("Alice | Flange |")

        bob.do("double_click", "Pad")
        bob.sees("Alice is editing Flange on ", "Up to date.")
        self.assertEqual(bob.do("inside"), [])
        bob.screenshot("refusal")

        bob.do("type_into", "Message to Alice", "<b>Two</b> minutes & no more")
        bob.clicks("Ask for handoff")
        alice.sees("Bob asks for Flange: “<b>Two</b> minutes & no more”")
        self.assertTrue(alice.do("labels_are_plain"))
        alice.do("type_into", "Reply to Bob", "After this pad")
        alice.clicks("Not yet")
        bob.sees("You have asked Alice for Flange. Not yet: “After this pad”")
        bob.clicks("Withdraw")
        bob.stops_seeing("You have asked")

        bob.do("double_click", "Body")
        bob.sees("Alice is editing Flange")
        bob.do("type_into", "Message to Alice", "I need to widen the hub")
        bob.clicks("Ask for handoff")
        alice.do("set_property", "Pad", "Length", 8)
        alice.sees("Bob asks for Flange", "You have unpublished changes.")
        alice.screenshot("handoff")
        alice.clicks("Hand over")
        bob.sees("Flange is yours now.")
        bob.gets(8, "length", "Pad")
        self.assertEqual(alice.do("inside"), [])
        alice.sees("Bob | Flange |")

        bob.clicks("Edit")
        bob.gets(["Body"], "inside")
        bob.do("set_property", "Pad002", "Length", 20)
        bob.clicks("Finish Flange")
        alice.gets(20, "length", "Pad002")
        alice.sees("Up to date. Last published by Bob.")
        self.assertEqual(alice.cli.locks(self.item), [])
        self.assertEqual(alice.cli.checkpoints(self.item)[0], ("BODY_CLOSE", "PUBLISHED"))

    def test_sketches(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Sketch")
        bob.do("double_click", "Sketch")
        bob.sees("Alice is editing Sketch on ", "Up to date.")
        self.assertEqual(bob.do("inside"), [])

        bob.enters("Sketch002")
        bob.sees("Alice is editing Sketch. Both changes reach Flange, Pad002.")
        alice.sees("Bob is editing Sketch002. Both changes reach Flange, Pad002.")
        bob.screenshot("warning")
        bob.do("close_edit")
        alice.stops_seeing("Both changes reach")
        self.assertEqual(len(bob.cli.checkpoints(self.item)), 1, "looking at a sketch is no change")

        alice.do("set_radius", "Sketch", 25)
        alice.do("close_edit")
        bob.stops_seeing("Alice | Sketch |")
        self.assertEqual(alice.cli.checkpoints(self.item)[0], ("SKETCH_CLOSE", "UNPUBLISHED"))
        self.assertEqual(bob.do("radius", "Sketch"), 20)
        alice.clicks("Publish")
        bob.gets(25, "radius", "Sketch")

    def test_waiting_for_a_sketch_brings_the_work_on_it(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Sketch")
        bob.do("double_click", "Sketch")
        bob.clicks("Ask for handoff")
        alice.sees("Bob asks for Sketch.")
        alice.do("set_radius", "Sketch", 22)
        alice.do("close_edit")
        bob.clicks("Edit")
        bob.sees("[Finish Sketch]", "Last published by Alice")
        bob.gets(22, "radius", "Sketch")
        self.assertEqual(bob.do("inside"), ["Sketch"])

    def test_closing_sends_what_was_saved_and_no_more(self) -> None:
        alice, bob = self.alice, self.bob
        alice.enters("Body", "Flange")
        alice.do("set_property", "Pad", "Length", 6)
        alice.do("save")
        alice.do("set_property", "Pad", "Length", 7)
        bob.do("double_click", "Body")
        bob.clicks("Ask for handoff")
        alice.sees("Bob asks for Flange.")
        bob.do("close_all")
        alice.stops_seeing("Bob asks")

        bob.do("open_file", bob.cli.folder / self.file)
        bob.sees("Up to date.")
        alice.do("close_all")
        bob.gets(6, "length", "Pad")
        self.assertEqual(bob.cli.locks(self.item), [])

    def test_assembly(self) -> None:
        alice, bob = self.alice, self.bob
        kind = "Assembly::AssemblyObject" if alice.do("version") else "App::Part"
        alice.do("build_assembly", alice.cli.folder / "pump.FCStd", kind)
        alice.sees("pump.FCStd")
        alice.clicks("Share")
        alice.sees("Up to date.")
        bob.cli("pull", "pump")
        bob.do("open_file", bob.cli.folder / "pump.FCStd")

        alice.enters("Assembly")
        bob.do("double_click", "Assembly")
        bob.sees("Alice is editing Assembly")
        self.assertEqual([lock["contextLevel"] for lock in bob.cli("locks", "pump")], ["ASSEMBLY"])
        alice.do("set_property", "Link", "Label", "Inlet")
        alice.clicks("Finish Assembly")
        until(lambda: not bob.cli.locks("pump"), lambda: "the lock stayed")
        self.assertEqual(bob.cli.checkpoints("pump")[0], ("ASSEMBLY_CLOSE", "PUBLISHED"))
        bob.gets("Inlet", "label", "Link")
        bob.stops_seeing("Alice is editing")

        # The link holds when the part is reloaded under it.
        alice.do("open_file", alice.cli.folder / self.file)
        alice.do("set_property", "Pad", "Length", 9)
        alice.sees(self.file)
        alice.clicks("Publish")
        bob.gets(alice.do("volume", "Body"), "volume", "Link")

"""Sending the user's work to the server, and bringing in that of colleagues."""

from __future__ import annotations

import shutil
import uuid
from functools import partial

from .errors import LockstepError, ServerError
from .model import Pushed, Version
from .notice import Tone
from .shared_file import SharedFile
from .tasks import background


async def share(file: SharedFile, part_number: str) -> None:
    """Make the file a new item."""
    file.activity = "Sharing…"
    path = file.working.item_path
    part_number = part_number.strip() or file.working.path.stem
    await file.refresh()
    if file.item is None:
        try:
            await file.call(lambda: file.api.create_item(part_number, path))
        except ServerError as error:
            if error.code not in ("ALREADY_EXISTS", "INVALID"):
                raise
            again = file.action("Share", lambda text: share(file, text))
            file.tell(Tone.STOP, str(error), again, prompt="Another part number")
            return
    file.dismiss()
    await publish(file)


async def publish(file: SharedFile) -> bool:
    """Save and publish, keeping all locks. Return whether the server now has everything."""
    file.activity = "Publishing…"
    file.editor.save()
    await file.refresh()
    if not file.tracked:
        raise LockstepError("There is no record of which version this file came from, so it was not sent.")
    file.follows = True
    if not file.local.modified and file.head is not None:
        return True
    return (await push(file, "MANUAL", None)).refusal is None


async def push(file: SharedFile, context: str, lock_id: str | None) -> Pushed:
    """Send the saved file as a checkpoint, and bring its record up to date."""
    names, snapshot = file.editor.names(), file.working.temporary()
    try:
        sent = await background(lambda: file.working.snapshot(snapshot))
        change = {
            "partNumber": file.part_number,
            "context": context,
            "fileHash": sent.hash,
            "baseVersionId": sent.record.version_id if file.head else None,
            "sessionId": lock_id,
            "idempotencyKey": uuid.uuid4().hex,
        }

        def send() -> Pushed:
            file.api.upload(snapshot, sent.hash)
            return file.api.push(change)

        pushed = await file.call(send)
    finally:
        snapshot.unlink(missing_ok=True)

    if pushed.version.state == "PUBLISHED":
        # Until the merged file is brought in, the record names what was sent, so that later edits merge again.
        record = file.record_of(pushed.unmerged_id or pushed.version.id, sent.hash)
        await background(lambda: file.working.advance(sent.record, record))
        file.published_names, file.renamed, file.follows = names - pushed.renamed.keys(), pushed.renamed, True
        await delete_copies(file, [copy for copy in file.copies if copy.hash == sent.hash])
        if pushed.unmerged_id:
            renames = "".join(f" Your {old} is now {new}." for old, new in pushed.renamed.items())
            file.tell(Tone.INFO, f"Published, and merged with your colleagues' changes.{renames}")
    elif pushed.version.state != "UNPUBLISHED":
        reasons = [f"{reason}." for reason in pushed.merge_conflicts[:5]]
        if pushed.refusal and pushed.refusal.code == "HARD_INTERFERENCE":
            reasons = [str(pushed.refusal)]
        file.own_copies[pushed.version.id] = " ".join(reasons)
    await file.refresh()
    return pushed


async def update(file: SharedFile, *, interrupt: bool = False, set_aside: bool = False) -> bool:
    """Replace the file by the head and reload it. Return False, having changed nothing, if that would cost work.

    With interrupt, an open sketch or dialog is closed and opened again. With set_aside, work is first copied.
    """
    head = file.head
    if head is None:
        return False
    file.activity = f"Getting {head.author.name}'s version…"
    download = file.working.temporary()
    try:
        await file.call(lambda: file.api.download(head.hash, download))
        file.local = await background(file.working.read)
        # From here on nothing is awaited, so the user can't slip an edit in.
        has_work = file.editor.unsaved() or file.local.modified
        if (file.editor.in_use and not interrupt) or (has_work and not set_aside):
            return False
        if has_work:
            _set_aside(file)
        if not file.working.replace(file.local, download, file.record_of(head.id, head.hash)):
            return False
        try:
            file.editor.reload(file.renamed)
        except Exception:
            # The document may still be the old one, and must not pass for a change of the new.
            file.working.advance(file.record_of(head.id, head.hash), file.record_of("", ""))
            raise
    finally:
        download.unlink(missing_ok=True)
    file.published_names, file.renamed, file.own_copies = file.editor.names(), {}, {}
    await file.refresh()
    return True


def reread(file: SharedFile) -> None:
    """Load a file that another program has replaced. The old document, once saved, would pass for a change of it."""
    text = "Another program replaced this file, so it has been read again."
    if file.editor.unsaved() or file.local.modified:
        aside = file.working.aside_path()
        file.editor.save_copy(aside)
        text += f" Your own work is kept in {aside.name}, beside it."
    local = file.working.read()
    if local.modified:
        # Such as an old copy, saved by a second FreeCAD. Taken for a change of the head, it would undo newer work.
        file.working.advance(local.record, file.record_of("", ""))
    file.editor.reload({})
    file.published_names, file.own_copies = file.editor.names(), {}
    file.tell(Tone.WARNING, text)


def _set_aside(file: SharedFile) -> None:
    aside = file.working.aside_path()
    if file.editor.unsaved():
        file.editor.save_copy(aside)
    else:
        shutil.copyfile(file.working.path, aside)
    file.tell(Tone.INFO, f"Your own work is kept in {aside.name}, beside this file.")


async def publish_over(file: SharedFile, copy: Version, head_id: str) -> None:
    """Make a conflict or recovery copy the head, in place of the one that the user has seen."""
    file.dismiss()
    file.activity = "Publishing…"
    await file.call(lambda: file.api.publish_copy(copy.id, head_id))
    if copy.id in file.own_copies:
        seen, record = file.local.record, file.record_of(copy.id, copy.hash)
        await background(lambda: file.working.advance(seen, record))
    await file.refresh()


async def delete_copies(file: SharedFile, copies: list[Version]) -> None:
    for copy in copies:
        await file.call(partial(file.api.delete_copy, copy.id))
        file.outdated = True

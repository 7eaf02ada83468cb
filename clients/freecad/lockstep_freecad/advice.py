"""Turns the state of a file into what the panel says and offers.

Notices come from the server's state, so they go when their cause does, and return after a restart.
"""

from __future__ import annotations

from datetime import datetime
from functools import partial
from typing import Iterator

from . import locking, versions
from .model import Handoff, Lock, Version
from .notice import Action, Notice, Summary, Tone
from .shared_file import SharedFile

_NAMED_OBJECTS = 5


def summary(file: SharedFile) -> Summary:
    status, actions = _status(file)
    if file.failure:
        status, actions = f"{file.failure} Keep working: Lockstep tries again by itself.", []
    elif file.activity or not file.known:
        status, actions = file.activity or "Asking the server…", []
    editors = tuple(
        ("You" if file.is_here(lock) else lock.holder.name, file.label(lock.target), _since(lock))
        for lock in file.locks
    )
    return Summary(file.working.item_path, status, tuple(actions), editors)


def _status(file: SharedFile) -> tuple[str, list[Action]]:
    if file.item is None:
        return "Not shared.", [file.action("Share", partial(versions.share, file))]
    if not file.tracked:
        text = "There is no record of which version this file came from, so nothing is locked or sent."
        return text, [_take_theirs(file)]
    actions = []
    if file.visits:
        actions.append(Action(f"Finish {file.label(max(file.visits))}", lambda _: _finish(file)))
    if file.has_work or file.head is None:
        actions.append(file.action("Publish", lambda _: versions.publish(file)))
        if file.head is None or not file.behind:
            return "You have unpublished changes.", actions
        return f"You have unpublished changes, and {file.head.author.name} has published a newer version.", actions
    if file.behind:
        actions.append(file.action("Update", lambda _: versions.update(file, interrupt=True)))
        return f"{file.head.author.name} has published a newer version.", actions
    mine = file.head.author.id == file.api.login.user_id
    return f"Up to date. Last published by {'you' if mine else file.head.author.name}.", actions


def _finish(file: SharedFile) -> None:
    for target in sorted(file.visits):
        file.editor.leave(target)


def notices(file: SharedFile) -> Iterator[Notice]:
    if file.message:
        yield file.message
    if file.copies:
        yield _ways_out(file, file.copies)
    for lock in file.locks:
        if file.is_here(lock):
            yield from (_request(file, lock, handoff) for handoff in lock.handoffs if not handoff.answer)
            if lock.target.name and lock.target not in file.visits and not file.activity:
                yield _unused(file, lock)
        else:
            if lock.id == file.refused_by:
                yield _refusal(file, lock)
            yield from (_waiting(file, lock, handoff) for handoff in file.requests_for(lock))
            yield from _overlap(file, lock)


def _refusal(file: SharedFile, lock: Lock) -> Notice:
    def close(_text: str) -> None:
        file.refused_by = ""

    return Notice(
        Tone.STOP,
        f"{lock.holder.name} is editing {file.label(lock.target)} on {lock.workstation_name}, since {_since(lock)}.",
        (file.action("Ask for handoff", partial(locking.request, file, lock)), Action("Close", close)),
        prompt=f"Message to {lock.holder.name}",
        about=(lock.id,),
    )


def _since(lock: Lock) -> str:
    since = lock.since.astimezone()
    return f"{since:%H:%M}" if since.date() == datetime.now().astimezone().date() else f"{since:%Y-%m-%d}"


def _overlap(file: SharedFile, theirs: Lock) -> Iterator[Notice]:
    mine = (lock for lock in file.locks if file.is_here(lock) and lock.target in file.visits)
    shared = sorted({name for lock in mine for name in lock.cone & theirs.cone})
    if shared:
        named = ", ".join(file.editor.label(name) for name in shared[:_NAMED_OBJECTS])
        more = f" and {len(shared) - _NAMED_OBJECTS} more" if len(shared) > _NAMED_OBJECTS else ""
        text = f"{theirs.holder.name} is editing {file.label(theirs.target)}. Both changes reach {named}{more}."
        yield Notice(Tone.WARNING, text)


def _request(file: SharedFile, lock: Lock, handoff: Handoff) -> Notice:
    return Notice(
        Tone.WARNING,
        f"{handoff.requester.name} asks for {file.label(lock.target)}" + _quoted(handoff.message),
        (
            file.action("Hand over", partial(locking.hand_over, file, lock, handoff)),
            file.action("Not yet", lambda text: locking.answer(file, handoff, "NEGOTIATE" if text else "DEFER", text)),
        ),
        prompt=f"Reply to {handoff.requester.name}",
        about=(lock.id, handoff.id),
    )


def _waiting(file: SharedFile, lock: Lock, handoff: Handoff) -> Notice:
    text = f"You have asked {lock.holder.name} for {file.label(lock.target)}."
    if handoff.answer:
        text += " Not yet" + _quoted(handoff.reply)
    withdraw = file.action("Withdraw", lambda _: locking.withdraw(file, handoff))
    return Notice(Tone.INFO, text, (withdraw,), about=(handoff.id,))


def _quoted(message: str) -> str:
    return f": “{message}”" if message else "."


def _unused(file: SharedFile, lock: Lock) -> Notice:
    """A lock of this computer that the user is not inside: handed over, kept after a conflict, or left by a crash."""

    async def enter(_text: str) -> None:
        file.editor.enter(lock.target)

    label, granted = file.label(lock.target), lock.target in file.requested
    return Notice(
        Tone.INFO,
        f"{label} is yours now." if granted else f"You still hold the lock on {label}.",
        (
            file.action("Edit" if granted else "Resume", enter),
            file.action("Release", lambda _: locking.release(file, [lock.id])),
        ),
        about=(lock.id,),
    )


def _ways_out(file: SharedFile, copies: list[Version]) -> Notice:
    newest, head = copies[0], file.head
    kind = "recovery" if newest.state == "RECOVERY" else "conflict"
    text = f"Your work was not published. The server keeps it as a {kind} copy. {file.own_copies.get(newest.id, '')}"
    actions = [_take_theirs(file)] if file.has_work else []
    if not file.has_work:
        text = f"The server still keeps a {kind} copy of earlier work of yours."
    if head:
        actions.append(Action("Publish mine over theirs…", lambda _: _confirm_publish(file, newest, head)))
    label = "Delete the copy" if len(copies) == 1 else f"Delete the {len(copies)} copies"
    actions.append(file.action(label, lambda _: versions.delete_copies(file, copies)))
    about = (head.id if head else "", *(copy.id for copy in copies))
    return Notice(Tone.STOP if file.has_work else Tone.INFO, text.strip(), tuple(actions), about=about)


def _take_theirs(file: SharedFile) -> Action:
    return file.action("Take theirs, set mine aside", lambda _: versions.update(file, interrupt=True, set_aside=True))


def _confirm_publish(file: SharedFile, copy: Version, head: Version) -> None:
    file.tell(
        Tone.WARNING,
        f"Your copy will replace {head.author.name}'s version for everyone. Changes that it lacks will be undone.",
        file.action("Replace it", lambda _: versions.publish_over(file, copy, head.id)),
        about=(copy.id, head.id),
    )

"""Taking a lock as the user enters something, and giving it up as they leave or lose it."""

from __future__ import annotations

from functools import partial

from . import versions
from .errors import ServerError
from .model import Handoff, Level, Lock, Target
from .notice import Tone
from .shared_file import SharedFile

_CONTEXT = {Level.SKETCH: "SKETCH_CLOSE", Level.PARTDESIGN: "BODY_CLOSE", Level.ASSEMBLY: "ASSEMBLY_CLOSE"}


async def enter(file: SharedFile, target: Target) -> None:
    visit = file.visits[target]
    visit.asked, file.refused_by = True, ""
    file.activity = f"Locking {file.label(target)}…"
    if file.message and file.message.tone == Tone.STOP:
        file.dismiss()
    while True:
        await file.refresh()
        if holder := _rival(file, target):
            _refuse(file, target, holder)
            return
        if file.behind and not await _catch_up(file, target):
            return
        # The newer version leaves the target alone, and the push, which names the true base, will be merged with it.
        base_id = None if file.behind else file.base_id
        try:
            acquired = await file.call(partial(file.api.acquire, file.part_number, target, base_id))
            break
        except ServerError as error:
            if error.code == "STALE":
                continue
            file.tell(Tone.WARNING, f"{file.label(target)} is not locked. {error}")
            return
    if not acquired.refused:
        visit.lock_id, file.follows = acquired.lock.id, True
        file.requested.discard(target)
    elif _guards(file, acquired.lock, target):
        _refuse(file, target, acquired.lock)
    await file.refresh()


def _guards(file: SharedFile, lock: Lock, target: Target) -> bool:
    """Two people who each add a sketch both get Sketch006. Those are two objects, and neither is in the way."""
    return not lock.target.name or (lock.target == target and target.name in file.published_names)


def _rival(file: SharedFile, target: Target) -> Lock | None:
    return next((lock for lock in file.locks if not file.is_here(lock) and _guards(file, lock, target)), None)


def _keep_out(file: SharedFile, target: Target) -> None:
    file.editor.leave(target)
    file.visits.pop(target, None)


def _refuse(file: SharedFile, target: Target, holder: Lock) -> None:
    _keep_out(file, target)
    file.refused_by = holder.id


async def _catch_up(file: SharedFile, target: Target) -> bool:
    """Make sure that the user doesn't start from an old state of the target, or keep them out."""
    if not file.has_work and await versions.update(file, interrupt=True):
        return target in file.editor.inside()
    head, base_id = file.head, file.base_id
    if head is None or base_id is None or target.name not in file.published_names:
        return True
    try:
        changed = await file.call(partial(file.api.changed_objects, base_id, head.id))
        if not changed & file.editor.contents(target):
            return True
        text = f"{file.label(target)} has changed since your version."
    except ServerError:
        text = f"{file.label(target)} may have changed since your version."
    _keep_out(file, target)
    file.tell(
        Tone.STOP,
        f"{text} Publish your work to merge the two, and then try again.",
        file.action("Publish and update", lambda _: _publish_first(file)),
    )
    return False


async def _publish_first(file: SharedFile) -> None:
    file.dismiss()
    await versions.publish(file)


async def leave(file: SharedFile, left: list[Target]) -> None:
    """Push one checkpoint for all that the user has left, and release the locks."""
    file.activity = "Sending a checkpoint…"
    visits = {target: file.visits.pop(target) for target in left}
    lock_ids = [visit.lock_id for visit in visits.values() if visit.lock_id]
    file.editor.save()
    await file.refresh()
    live = {lock.id: lock for lock in file.locks}
    if lost := {target: v.lock_id for target, v in visits.items() if v.lock_id and v.lock_id not in live}:
        await _rescue(file, lost)
    elif file.local.modified:
        if holder := next(filter(None, (_rival(file, target) for target in left)), None):
            text = f"{holder.holder.name} is editing {file.label(holder.target)}, so your changes were not published."
            file.tell(Tone.WARNING, text)
        else:
            outermost = max(left)
            # Whoever waits for a sketch must get the work on it too.
            awaited = outermost.level == Level.SKETCH and any(live[each].handoffs for each in lock_ids)
            context = "MANUAL" if awaited else _CONTEXT[outermost.level]
            if (await versions.push(file, context, visits[outermost].lock_id)).refusal:
                file.kept.update(left)
                return
    await release(file, [lock.id for lock in file.locks if lock.id in lock_ids])


async def release(file: SharedFile, lock_ids: list[str]) -> None:
    for lock_id in lock_ids:
        await file.call(partial(file.api.release, lock_id))
    if lock_ids:
        await file.refresh()


async def lose(file: SharedFile, lost: dict[Target, str]) -> None:
    """Take the user out of what they no longer hold, and put their work on the server."""
    for target in sorted(lost):
        _keep_out(file, target)
    file.editor.save()
    await file.refresh()
    await _rescue(file, lost)


async def _rescue(file: SharedFile, lost: dict[Target, str]) -> None:
    file.activity = "Sending a recovery copy…"
    target, lock_id = max(lost.items())
    if file.local.modified:
        # An autosave is never published, whatever became of the lock.
        await versions.push(file, "AUTOSAVE", lock_id)
    text = f"You lost your lock on {file.label(target)}. {file.endings.get(lock_id, '')}"
    file.tell(Tone.WARNING, text.strip())


async def request(file: SharedFile, lock: Lock, message: str) -> None:
    file.refused_by = ""
    file.requested.add(lock.target)
    await file.call(lambda: file.api.request_handoff(lock.id, file.base_id, message))
    await file.refresh()


async def hand_over(file: SharedFile, lock: Lock, handoff: Handoff, message: str) -> None:
    """Publish first, so that the colleague starts from this work."""
    _keep_out(file, lock.target)
    if not await versions.publish(file):
        file.kept.add(lock.target)
        return
    still_waiting = any(each.id == handoff.id for held in file.locks for each in held.handoffs)
    if still_waiting:
        await answer(file, handoff, "RELEASE", message)
    else:
        await release(file, [lock.id])


async def answer(file: SharedFile, handoff: Handoff, how: str, message: str) -> None:
    await file.call(lambda: file.api.answer_handoff(handoff.id, how, message))
    await file.refresh()


async def withdraw(file: SharedFile, handoff: Handoff) -> None:
    await file.call(lambda: file.api.withdraw_handoff(handoff.id))
    await file.refresh()


async def let_go(file: SharedFile) -> None:
    """Give up the requests and unused locks of a file that has been closed."""
    targets, file.requested, file.kept = file.requested | file.kept, set(), set()
    locks = [lock for lock in file.locks if lock.target in targets]
    for handoff in (each for lock in locks for each in file.requests_for(lock)):
        await withdraw(file, handoff)
    await release(file, [lock.id for lock in locks if file.is_here(lock)])

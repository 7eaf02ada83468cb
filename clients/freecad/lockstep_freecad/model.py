"""What the server says about an item, and the GraphQL selections that ask for it."""

from __future__ import annotations

import enum
from dataclasses import dataclass
from datetime import datetime, timezone
from typing import Any

from .errors import ServerError


class Level(enum.IntEnum):
    """What kind of thing a lock is on, from the innermost out."""

    SKETCH = 1
    PARTDESIGN = 2
    ASSEMBLY = 3


@dataclass(frozen=True, order=True)
class Target:
    """Something to lock. An empty name is the whole item."""

    level: Level
    name: str


@dataclass(frozen=True)
class User:
    id: str
    name: str


@dataclass(frozen=True)
class Version:
    id: str
    hash: str
    author: User
    state: str

    FIELDS = "id file { hash } author { id name } ... on Checkpoint { state }"

    @staticmethod
    def parse(data: dict[str, Any]) -> Version:
        return Version(data["id"], data["file"]["hash"], User(**data["author"]), data.get("state", "PUBLISHED"))


@dataclass(frozen=True)
class Handoff:
    id: str
    requester: User
    message: str
    answer: str
    reply: str

    FIELDS = "id requester { id name } message answer answerMessage"

    @staticmethod
    def parse(data: dict[str, Any]) -> Handoff:
        texts = (data[key] or "" for key in ("message", "answer", "answerMessage"))
        return Handoff(data["id"], User(**data["requester"]), *texts)


@dataclass(frozen=True)
class Lock:
    id: str
    part_number: str
    target: Target
    holder: User
    workstation_id: str
    workstation_name: str
    since: datetime
    cone: frozenset[str]
    handoffs: tuple[Handoff, ...]

    FIELDS = f"""id item {{ partNumber }} contextLevel objectId user {{ id name }} workstation {{ id name }}
        acquiredAt dependencyCone handoffs {{ {Handoff.FIELDS} }}"""

    @staticmethod
    def parse(data: dict[str, Any]) -> Lock:
        return Lock(
            id=data["id"],
            part_number=data["item"]["partNumber"],
            target=Target(Level[data["contextLevel"]], data["objectId"] or ""),
            holder=User(**data["user"]),
            workstation_id=data["workstation"]["id"],
            workstation_name=data["workstation"]["name"],
            since=datetime.fromisoformat(data["acquiredAt"][:19]).replace(tzinfo=timezone.utc),
            cone=frozenset(data["dependencyCone"]),
            handoffs=tuple(map(Handoff.parse, data["handoffs"])),
        )


@dataclass(frozen=True)
class Item:
    part_number: str
    path: str
    head: Version | None
    locks: tuple[Lock, ...]
    # Everyone's conflict and recovery copies, newest first.
    copies: tuple[Version, ...]

    FIELDS = f"""partNumber path head {{ {Version.FIELDS} }} editSessions {{ {Lock.FIELDS} }}
        checkpoints(first: 100, state: [CONFLICT, RECOVERY]) {{ nodes {{ {Version.FIELDS} }} }}"""

    @staticmethod
    def parse(data: dict[str, Any]) -> Item:
        return Item(
            part_number=data["partNumber"],
            path=data["path"],
            head=Version.parse(data["head"]) if data["head"] else None,
            locks=tuple(map(Lock.parse, data["editSessions"])),
            copies=tuple(map(Version.parse, data["checkpoints"]["nodes"])),
        )


@dataclass(frozen=True)
class Acquired:
    """The lock that was granted or, with a refusal, the one in the way."""

    lock: Lock
    refused: bool


@dataclass(frozen=True)
class Pushed:
    """What became of a push. With a refusal, the version is the copy that the server kept."""

    version: Version
    refusal: ServerError | None
    merge_conflicts: tuple[str, ...]
    # After a merge, the ID of the file as it was sent, and the new names of its objects.
    unmerged_id: str | None
    renamed: dict[str, str]

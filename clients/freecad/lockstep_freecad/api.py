"""The server's operations, as one signed-in workstation. Every method waits on the network."""

from __future__ import annotations

from pathlib import Path
from typing import Any, Callable, TypeVar

from . import disk
from .errors import UNAUTHENTICATED, UNREACHABLE, LockstepError, ServerError
from .home import Home, Login
from .model import Acquired, Item, Lock, Pushed, Target, Version
from .transport import USER_ERRORS, Transport, accepted, user_error

T = TypeVar("T")

# The server gives an operation ten minutes, and a large merge may wait its turn.
_PUSH_TIMEOUT = 600.0


class Api:
    def __init__(self, home: Home, login: Login) -> None:
        self._home = home
        self.login = login

    def authorized(self, attempt: Callable[[Transport], T]) -> T:
        """Run attempt, and once more if that needs a renewed token."""
        token = self._home.token(self.login)
        try:
            return attempt(Transport(self.login.server, token))
        except ServerError as error:
            if error.code != UNAUTHENTICATED:
                raise
        return attempt(Transport(self.login.server, self._home.renew(self.login, token)))

    def _call(self, query: str, **variables: Any) -> Any:
        return self.authorized(lambda transport: transport.graphql(query, variables))

    def _mutate(self, parameters: str, field: str, selection: str = "", **variables: Any) -> dict[str, Any]:
        return accepted(self._call(f"mutation{parameters} {{ {field} {{ {selection} {USER_ERRORS} }} }}", **variables))

    def sign_out(self) -> None:
        """End the login, and the token of `lockstep sync`. They are forgotten even if the server has gone."""
        try:
            self._home.revoke_workstation_token()
            self._mutate("", "signOut")
        except ServerError as error:
            if error.code != UNAUTHENTICATED:
                raise LockstepError(f"{error} You are signed out here, but the server doesn't know.") from None
        finally:
            self._home.forget()

    def item(self, part_number: str) -> Item | None:
        data = self._call(f"query($part: String!) {{ item(partNumber: $part) {{ {Item.FIELDS} }} }}", part=part_number)
        return Item.parse(data) if data else None

    def item_at(self, path: str) -> Item | None:
        data = self._call(f"query($path: String!) {{ itemByPath(path: $path) {{ {Item.FIELDS} }} }}", path=path)
        return Item.parse(data) if data else None

    def create_item(self, part_number: str, path: str) -> None:
        new = {"partNumber": part_number, "path": path}
        self._mutate("($input: ItemCreateInput!)", "itemCreate(input: $input)", input=new)

    def changed_objects(self, from_id: str, to_id: str) -> set[str]:
        query = "query($old: ID!, $new: ID!) { versionDiff(fromId: $old, toId: $new) { objects { name } } }"
        difference = self._call(query, old=from_id, new=to_id)
        if difference is None:
            raise ServerError("NOT_FOUND", "That version is no longer stored.")
        return {change["name"] for change in difference["objects"]}

    def has_had_version(self, part_number: str, version_id: str) -> bool:
        query = "query($part: String!, $id: ID!) { item(partNumber: $part) { hasHadVersion(id: $id) } }"
        item = self._call(query, part=part_number, id=version_id)
        return bool(item and item["hasHadVersion"])

    def own_locks(self) -> list[Lock]:
        query = f"query($id: ID!) {{ node(id: $id) {{ ... on Workstation {{ editSessions {{ {Lock.FIELDS} }} }} }} }}"
        workstation = self._call(query, id=self.login.workstation_id)
        return [Lock.parse(data) for data in workstation["editSessions"]] if workstation else []

    def acquire(self, part_number: str, target: Target, base_id: str | None) -> Acquired:
        payload = self._call(
            f"""mutation($input: EditSessionAcquireInput!) {{ editSessionAcquire(input: $input) {{
                session {{ {Lock.FIELDS} }} holder {{ {Lock.FIELDS} }} {USER_ERRORS} }} }}""",
            input={
                "partNumber": part_number,
                "workstationId": self.login.workstation_id,
                "contextLevel": target.level.name,
                "objectId": target.name,
                "baseVersionId": base_id,
            },
        )
        if payload["holder"]:
            return Acquired(Lock.parse(payload["holder"]), refused=True)
        return Acquired(Lock.parse(accepted(payload)["session"]), refused=False)

    def release(self, lock_id: str) -> None:
        self._mutate("($id: ID!)", "editSessionRelease(id: $id)", id=lock_id)

    def heartbeat(self, lock_ids: list[str]) -> list[str]:
        """Renew the named locks, and return those that are lost."""
        payload = self._mutate(
            "($id: ID!, $locks: [ID!])",
            "workstationHeartbeat(id: $id, sessionIds: $locks)",
            "lostSessionIds",
            id=self.login.workstation_id,
            locks=lock_ids,
        )
        return list(payload["lostSessionIds"])

    def request_handoff(self, lock_id: str, base_id: str | None, message: str) -> None:
        self._mutate(
            "($lock: ID!, $desk: ID!, $base: ID, $message: String)",
            "handoffRequest(sessionId: $lock, workstationId: $desk, baseVersionId: $base, message: $message)",
            lock=lock_id,
            desk=self.login.workstation_id,
            base=base_id,
            message=message or None,
        )

    def answer_handoff(self, handoff_id: str, answer: str, message: str) -> None:
        self._mutate(
            "($id: ID!, $answer: HandoffAnswer!, $message: String)",
            "handoffAnswer(id: $id, answer: $answer, message: $message)",
            id=handoff_id,
            answer=answer,
            message=message or None,
        )

    def withdraw_handoff(self, handoff_id: str) -> None:
        self._mutate("($id: ID!)", "handoffWithdraw(id: $id)", id=handoff_id)

    def push(self, change: dict[str, Any]) -> Pushed:
        """Store an uploaded file as a checkpoint, merging it if the head has moved."""
        query = f"""mutation($input: CheckpointPushInput!) {{ checkpointPush(input: $input) {{
            checkpoint {{ {Version.FIELDS} merge {{ pushedId renamed {{ from to }} }} }}
            mergeConflicts {{ message }} {USER_ERRORS} }} }}"""
        change = {**change, "workstationId": self.login.workstation_id, "exactBase": True, "merge": True}
        payload = self.authorized(lambda transport: transport.graphql(query, {"input": change}, _PUSH_TIMEOUT))
        if not payload["checkpoint"]:
            raise user_error(payload) or LockstepError("The server no longer has the checkpoint. Publish again.")
        merge = payload["checkpoint"]["merge"] or {"pushedId": None, "renamed": []}
        return Pushed(
            version=Version.parse(payload["checkpoint"]),
            refusal=user_error(payload),
            merge_conflicts=tuple(conflict["message"] for conflict in payload["mergeConflicts"]),
            unmerged_id=merge["pushedId"],
            renamed={rename["from"]: rename["to"] for rename in merge["renamed"]},
        )

    def publish_copy(self, copy_id: str, head_id: str) -> None:
        field = "checkpointPublish(id: $id, expectedHeadId: $head)"
        self._mutate("($id: ID!, $head: ID!)", field, id=copy_id, head=head_id)

    def delete_copy(self, copy_id: str) -> None:
        self._mutate("($id: ID!)", "checkpointDelete(id: $id)", id=copy_id)

    def upload(self, source: Path, file_hash: str) -> None:
        def attempt(transport: Transport) -> None:
            # Asking first also finds an ended token before a large file is sent with it.
            try:
                with transport.request("HEAD", "/files/" + file_hash):
                    return
            except ServerError as error:
                if error.code != "NOT_FOUND":
                    raise
            headers = {"Content-Length": str(source.stat().st_size), "Content-Type": "application/octet-stream"}
            with source.open("rb") as body, transport.request("PUT", "/files/" + file_hash, body, headers):
                pass

        self.authorized(attempt)

    def download(self, file_hash: str, target: Path) -> None:
        def attempt(transport: Transport) -> None:
            with target.open("wb") as file:
                for chunk in transport.get("/files/" + file_hash):
                    file.write(chunk)
                disk.flush(file)

        self.authorized(attempt)
        if disk.sha256(target) != file_hash:
            raise ServerError(UNREACHABLE, "The download was cut off or damaged.")

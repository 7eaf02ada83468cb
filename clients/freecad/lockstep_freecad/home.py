"""The saved login, which the add-on shares with the command line."""

from __future__ import annotations

import os
import secrets
import socket
import sys
from dataclasses import dataclass
from pathlib import Path

from . import disk
from .errors import UNAUTHENTICATED, ServerError
from .transport import USER_ERRORS, Transport, accepted, parse_server, user_error

_TOKENS = "tokens { accessToken accessExpiresAt refreshToken }"


@dataclass(frozen=True)
class Login:
    """Who is signed in. The tokens stay in the file, where any client may renew them."""

    server: str
    account_id: str
    user_id: str
    email: str
    workstation_id: str


def default_folder() -> Path:
    if named := os.environ.get("LOCKSTEP_HOME"):
        return Path(named)
    if sys.platform == "win32":
        return Path(os.environ["APPDATA"], "lockstep")
    if sys.platform == "darwin":
        return Path.home() / "Library/Application Support/lockstep"
    return Path(os.environ.get("XDG_CONFIG_HOME") or Path.home() / ".config", "lockstep")


class Home:
    def __init__(self, folder: Path) -> None:
        self._folder = folder
        self._file = folder / "login.json"
        self._lock = folder / "login.lock"

    def login(self) -> Login | None:
        saved = disk.read_json(self._file)
        try:
            return Login(*(saved[key] for key in ("server", "accountId", "userId", "email", "workstationId")))
        except KeyError:
            return None

    def token(self, login: Login) -> str:
        saved = disk.read_json(self._file)
        if (saved.get("server"), saved.get("userId")) != (login.server, login.user_id):
            raise ServerError(UNAUTHENTICATED, "You are signed out.")
        return str(saved.get("accessToken", ""))

    def renew(self, login: Login, rejected: str) -> str:
        """Replace an access token that has ended. A refresh token works once, so another client may have."""
        with disk.locked(self._lock):
            if self.token(login) == rejected:
                saved = disk.read_json(self._file)
                payload = Transport(login.server).graphql(
                    f"""mutation($token: String!) {{
                        tokensRefresh(refreshToken: $token) {{ {_TOKENS} {USER_ERRORS} }} }}""",
                    {"token": saved.get("refreshToken", "")},
                )
                if error := user_error(payload):
                    raise ServerError(UNAUTHENTICATED, str(error))
                disk.write_json(self._file, {**saved, **payload["tokens"]}, 0o600)
            return self.token(login)

    def sign_in(self, address: str, email: str, password: str) -> None:
        server = parse_server(address)
        signed_in = accepted(
            Transport(server).graphql(
                f"""mutation($email: String!, $password: String!) {{ signIn(email: $email, password: $password) {{
                    user {{ id email account {{ id }} }} {_TOKENS} {USER_ERRORS} }} }}""",
                {"email": email.strip(), "password": password},
            )
        )
        user, tokens = signed_in["user"], signed_in["tokens"]
        registered = accepted(
            Transport(server, tokens["accessToken"]).graphql(
                f"""mutation($name: String!, $fingerprint: String!) {{
                    workstationRegister(name: $name, fingerprint: $fingerprint) {{
                        workstation {{ id }} {USER_ERRORS} }} }}""",
                {"name": socket.gethostname(), "fingerprint": self._fingerprint()},
            )
        )
        login = {
            "server": server,
            "accountId": user["account"]["id"],
            "userId": user["id"],
            "email": user["email"],
            "workstationId": registered["workstation"]["id"],
            **tokens,
        }
        with disk.locked(self._lock):
            previous = disk.read_json(self._file)
            # A running `lockstep sync` carries on with its own token.
            kept = previous if previous.get("workstationId") == login["workstationId"] else {}
            if "workstationToken" in kept and not _is_valid(server, kept["workstationToken"]):
                del kept["workstationToken"]
            disk.write_json(self._file, {**kept, **login}, 0o600)

    def revoke_workstation_token(self) -> None:
        saved = disk.read_json(self._file)
        if (token := saved.get("workstationToken")) and _is_valid(saved["server"], token):
            Transport(saved["server"], token).graphql(f"mutation {{ signOut {{ {USER_ERRORS} }} }}", {})

    def forget(self) -> None:
        with disk.locked(self._lock):
            self._file.unlink(missing_ok=True)

    def _fingerprint(self) -> str:
        self._folder.mkdir(0o700, parents=True, exist_ok=True)
        path = self._folder / "fingerprint"
        with disk.locked(self._lock):
            if not path.exists() or not path.read_text().strip():
                disk.write(path, secrets.token_hex(16) + "\n", 0o600)
            return path.read_text().strip()


def _is_valid(server: str, token: str) -> bool:
    try:
        return Transport(server, token).graphql("{ viewer { id } }", {}) is not None
    except ServerError as error:
        if error.code != UNAUTHENTICATED:
            raise
        return False

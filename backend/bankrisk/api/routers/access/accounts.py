"""Accounts, their tokens and the audit log. Only admins reach these."""

import datetime
from typing import Any

from fastapi import APIRouter
from pydantic import BaseModel, Field

from bankrisk.api.access.policy import needs
from bankrisk.api.context import Context, IdCursor, PageSize, RecordId, Reply
from bankrisk.operations import access
from bankrisk.store.access import accounts, audit, tokens

router = APIRouter(tags=["access"])


class Account(BaseModel):
    name: str
    role: accounts.Role
    has_password: bool
    single_sign_on: bool = Field(description="Made by a sign-in through the provider.")
    created_at: datetime.datetime


class Token(BaseModel):
    id: int
    account: str
    label: str
    created_at: datetime.datetime
    expires_at: datetime.datetime | None
    last_used_at: datetime.datetime | None = Field(description="To within five minutes.")


class IssuedToken(Token):
    token: str = Field(description="Shown this once; only its hash is stored.")


class AuditEntry(BaseModel):
    id: int
    at: datetime.datetime
    actor: str
    action: str = Field(description="A request's method and path, or a command line.")
    details: Any = Field(description="What was sent, without passwords.")
    status: int | None = Field(description="The reply's; null for a command or a cut-off request.")


@router.get("/accounts", response_model=Reply[list[Account]])
@needs("admin")
def list_accounts(context: Context) -> Any:
    return context.reply(accounts.listing(context.connection))


@router.post("/accounts", status_code=201, response_model=Reply[Account])
@needs("admin")
def add_account(context: Context, account: access.NewAccount) -> Any:
    """The first must be an admin. From then on every caller has to sign in or send a token."""
    return context.reply(access.add_account(context.connection, account))


@router.patch("/accounts/{name}", response_model=Reply[Account])
@needs("admin")
def edit_account(context: Context, name: str, edit: access.AccountEdit) -> Any:
    return context.reply(access.edit_account(context.connection, name, edit))


@router.delete("/accounts/{name}", status_code=204)
@needs("admin")
def remove_account(context: Context, name: str) -> None:
    """With its tokens and sessions. The last admin cannot be removed."""
    access.remove_account(context.connection, name)


@router.get("/tokens", response_model=Reply[list[Token]])
@needs("admin")
def list_tokens(context: Context) -> Any:
    return context.reply(tokens.listing(context.connection))


@router.post("/tokens", status_code=201, response_model=Reply[IssuedToken])
@needs("admin")
def issue_token(context: Context, token: access.NewToken) -> Any:
    return context.reply(access.issue_token(context.connection, token))


@router.delete("/tokens/{token_id}", status_code=204)
@needs("admin")
def revoke_token(context: Context, token_id: RecordId) -> None:
    tokens.revoke(context.connection, token_id)


@router.get("/audit", response_model=Reply[list[AuditEntry]])
@needs("admin")
def list_audit_entries(
    context: Context,
    limit: PageSize = 100,
    cursor: IdCursor = None,
    actor: str = "",
    action: str = "",
) -> Any:
    """Newest first; only those that contain `actor` and `action`, where they are given."""
    entries = audit.listing(context.connection, cursor, limit + 1, actor, action)
    return context.page_reply(entries, limit)

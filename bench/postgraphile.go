package main

import (
	"context"
	"crypto/rand"
	_ "embed"
	"errors"

	"github.com/golang-jwt/jwt/v5"
)

const postGraphile = "PostGraphile"

//go:embed peers/node/postgraphile.sql
var postGraphileSQL string

// postGraphileQuery is nestedQuery in PostGraphile's schema, with aliases that make the answers equal.
const postGraphileQuery = `query($first: Int!, $after: Cursor) { items: allItems(first: $first, after: $after, orderBy: PART_KEY_ASC) { nodes {
	id: rowId partNumber name head: itemVersionByHeadId { id: rowId createdAt }
	editSessions: editSessionsByItemIdList(condition: {endedAt: null}) {
		id: rowId contextLevel objectId: object user: userByUserId { id: rowId name } workstation: workstationByWorkstationId { id: rowId name } }
	revisions: itemVersionsByItemId(first: 5, condition: {context: null}, orderBy: NUMBER_DESC) {
		nodes { id: rowId number status comment author: userByAuthorId { id: rowId name } } } } } }`

const postGraphileCursorQuery = `query($after: Cursor) { allItems(first: 100, after: $after, orderBy: PART_KEY_ASC) { pageInfo { endCursor } } }`

// startPostGraphile serves Lockstep's own tables to a member of an account.
func (l *lab) startPostGraphile(ctx context.Context, accountID string) (*reader, error) {
	secret := rand.Text()
	token, tokenErr := jwt.NewWithClaims(jwt.SigningMethodHS256, jwt.MapClaims{"account": accountID}).SignedString([]byte(secret))
	peer, err := nodePeer(ctx, postGraphile, "postgraphile.js",
		"GRAPHILE_ENV=production", "JWT_SECRET="+secret, "DATABASE_URL="+l.postgres.URL("postgraphile", mainDatabase))
	if err := errors.Join(tokenErr, err, l.runSQL(ctx, mainDatabase, postGraphileSQL)); err != nil {
		return nil, err
	}
	s, err := l.start(ctx, peer)
	return &reader{server: s, tokens: []string{token}, query: postGraphileQuery, cursorQuery: postGraphileCursorQuery}, err
}

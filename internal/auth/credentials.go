package auth

import (
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"strings"
	"time"
	"unicode"

	"tocsin/internal/store"
)

const (
	// sessionLife runs from a session's last use, so a board on a wall stays logged in.
	sessionLife = 12 * time.Hour
	maxTokens   = 100 // for each user
	lookupLimit = 2 * time.Second
)

// ErrRefused means a wrong name, password, session or token.
var ErrRefused = errors.New("the credentials are not valid")

// Verify checks a password.
func (u *Users) Verify(ctx context.Context, name, password string) (store.Account, error) {
	account, err := u.Store.Account(ctx, Normalise(name))
	if err != nil && !errors.Is(err, store.ErrNotFound) {
		return store.Account{}, err
	}
	if !verifyPassword(password, account.PasswordHash) {
		return store.Account{}, ErrRefused
	}
	return account, nil
}

// NewSession returns the secret for a browser's cookie.
func (u *Users) NewSession(ctx context.Context, owner store.Account) (string, error) {
	session, secret := newCredential(owner, "")
	session.ExpiresAt = time.Now().Add(sessionLife)
	return secret, u.Store.Write(ctx, func(q store.Queries) error {
		if err := q.DeleteSessions(ctx, "", ""); err != nil {
			return err
		}
		return q.InsertCredential(ctx, session)
	})
}

// NewToken returns an API token, and its secret, which cannot be had again.
func (u *Users) NewToken(ctx context.Context, owner store.Account, name string) (store.Credential, string, error) {
	token, secret := newCredential(owner, strings.TrimSpace(name))
	if token.Name == "" || store.Clip(token.Name, 80) != token.Name || strings.ContainsFunc(name, unicode.IsControl) {
		return token, "", Invalid("a token needs a name of up to 80 characters, to say what it is for")
	}
	return token, secret, u.Store.Write(ctx, func(q store.Queries) error {
		if tokens, err := q.Tokens(ctx, owner.Name); err != nil {
			return err
		} else if len(tokens) >= maxTokens {
			return Invalid("a user can have at most 100 tokens; revoke one first")
		}
		return q.InsertCredential(ctx, token)
	})
}

func newCredential(owner store.Account, name string) (store.Credential, string) {
	secret := "tocsin_" + rand.Text()
	return store.Credential{ID: strings.ToLower(rand.Text()[:12]), Name: name, CreatedAt: time.Now().UTC(), Hash: hashSecret(secret), Owner: owner}, secret
}

// hashSecret needs no salt and no stretching: a secret is 128 random bits.
func hashSecret(secret string) string {
	sum := sha256.Sum256([]byte(secret))
	return hex.EncodeToString(sum[:])
}

// Revoke ends one of a user's sessions or tokens.
func (u *Users) Revoke(ctx context.Context, owner, id string) error {
	revoked := func(c store.Credential) bool { return c.Owner.Name == owner && c.ID == id }
	return u.change(ctx, revoked, func(q store.Queries) error { return q.DeleteCredential(ctx, owner, id) })
}

// Recognise returns what a secret stood for when last looked up, without the database.
func (u *Users) Recognise(secret string) (store.Credential, bool) {
	seen, _ := u.seen.Load(hashSecret(secret))
	credential, ok := seen.(store.Credential)
	return credential, ok && !expired(credential)
}

// Authenticate returns the credential of a secret. While the database is down
// it goes by what it last saw, so that the board can say that it is down.
func (u *Users) Authenticate(ctx context.Context, secret string) (store.Credential, error) {
	ctx, cancel := context.WithTimeout(ctx, lookupLimit)
	defer cancel()
	credential, err := u.Store.Credential(ctx, hashSecret(secret))
	if errors.Is(err, store.ErrNotFound) || err == nil && expired(credential) {
		u.seen.Delete(hashSecret(secret))
		return store.Credential{}, ErrRefused
	} else if err != nil {
		if remembered, ok := u.Recognise(secret); ok {
			return remembered, nil
		}
		return store.Credential{}, err
	}
	if !credential.ExpiresAt.IsZero() && time.Until(credential.ExpiresAt) < sessionLife-time.Hour {
		// Should it fail, there are eleven hours to try again.
		_ = u.Store.Write(ctx, func(q store.Queries) error { return q.ExtendSession(ctx, credential.ID, time.Now().Add(sessionLife)) })
	}
	if _, known := u.seen.Swap(credential.Hash, credential); !known {
		u.forget(expired)
	}
	return credential, nil
}

func expired(c store.Credential) bool { return !c.ExpiresAt.IsZero() && time.Now().After(c.ExpiresAt) }

func (u *Users) forget(outdated func(store.Credential) bool) {
	for hash, seen := range u.seen.Range {
		if outdated(seen.(store.Credential)) {
			u.seen.Delete(hash)
		}
	}
}

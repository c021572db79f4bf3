package auth

import (
	"crypto/rand"
	"crypto/subtle"
	"encoding/base64"
	"fmt"
	"strings"
	"sync"

	"golang.org/x/crypto/argon2"
	"golang.org/x/text/unicode/norm"
)

// Argon2id at the least that OWASP advises. They are stored with each hash, so they can be raised.
const (
	hashMemoryKiB, hashPasses = 19 << 10, 2
	hashFormat                = "$argon2id$v=19$m=%d,t=%d,p=1$%s"
)

// hashing admits one hash at a time, so that logins can never take more than
// one core from the alarms.
var hashing sync.Mutex

func derive(password string, salt []byte, memory, passes uint32) string {
	hashing.Lock()
	defer hashing.Unlock()
	// Keyboards differ in how they send an accent.
	key := argon2.IDKey([]byte(norm.NFC.String(password)), salt, passes, memory, 1, 32)
	return fmt.Sprintf(hashFormat, memory, passes, base64.RawStdEncoding.EncodeToString(salt)+"$"+base64.RawStdEncoding.EncodeToString(key))
}

func hashPassword(password string) string {
	return derive(password, []byte(rand.Text()), hashMemoryKiB, hashPasses)
}

// verifyPassword takes as long for an empty hash, which stands for no such user.
func verifyPassword(password, hash string) bool {
	memory, passes, rest := uint32(hashMemoryKiB), uint32(hashPasses), ""
	_, _ = fmt.Sscanf(hash, hashFormat, &memory, &passes, &rest) // what does not scan cannot match
	encodedSalt, _, _ := strings.Cut(rest, "$")
	salt, _ := base64.RawStdEncoding.DecodeString(encodedSalt)
	return subtle.ConstantTimeCompare([]byte(derive(password, salt, memory, max(passes, 1))), []byte(hash)) == 1
}

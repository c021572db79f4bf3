package dc09

import (
	"crypto/aes"
	"crypto/cipher"
	"crypto/rand"
	"encoding/hex"
	"fmt"
	"strings"
)

// decrypt returns the content of an encrypted frame, without its padding.
func decrypt(digits string, key []byte) (string, error) {
	if len(key) == 0 {
		return "", ErrNoKey
	}
	block, err := aes.NewCipher(key)
	if err != nil {
		return "", fmt.Errorf("%w: the key has %d bytes, and must have 16, 24 or 32", ErrDecrypt, len(key))
	}
	text, err := hex.DecodeString(digits)
	if err != nil || len(text) == 0 || len(text)%aes.BlockSize != 0 {
		return "", fmt.Errorf("%w: it is not whole AES blocks in hex", ErrDecrypt)
	}
	cipher.NewCBCDecrypter(block, make([]byte, aes.BlockSize)).CryptBlocks(text, text)

	// The time is compulsory, and is the only sign that the key was right.
	plain := strings.TrimRight(string(text), filler)
	if bracket := strings.IndexByte(plain, ']'); bracket >= 0 && timePattern.MatchString(plain) {
		if _, content, ok := strings.Cut(plain, "|"); ok {
			return content, nil
		}
		return plain[bracket:], nil // with no data, the bar may be left out
	}
	return "", fmt.Errorf("%w: the key is wrong, or the frame has no time", ErrDecrypt)
}

// encrypt pads content at the front and returns it as hex. The padding is random
// because the IV is not. It reports false if key is no AES key.
func encrypt(content string, key []byte) (string, bool) {
	block, err := aes.NewCipher(key)
	if err != nil {
		return "", false
	}
	content = "|" + content
	text := []byte(rand.Text()[:aes.BlockSize-len(content)%aes.BlockSize] + content)
	cipher.NewCBCEncrypter(block, make([]byte, aes.BlockSize)).CryptBlocks(text, text)
	return fmt.Sprintf("%X", text), true
}

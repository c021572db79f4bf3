// Package contactid reads and writes Contact ID messages.
//
// A message is 16 keys: account (4), format (2), qualifier, event (3),
// partition (2), zone (3) and a check key. A panel's digits are not the keys'
// names. The digits B, C, D, E and F that an installer programs go out as the
// keys *, #, A, B and C, and there is no digit A: its weight, ten, belongs to 0.
// Accounts here are always the panel's digits, as printed on its record card.
package contactid

import (
	"fmt"
	"strings"

	"tocsin/internal/protocol"
)

// Length is the number of keys in a message.
const Length = 16

// Keys and the digits they stand for, in order of weight from 1 to 15.
const (
	keysByWeight   = "1234567890*#ABC"
	digitsByWeight = "1234567890BCDEF"
	modulus        = len(keysByWeight)
)

// Decode reads a message of Length keys.
func Decode(keys string) (protocol.Message, error) {
	report, err := Parse(keys)
	if err != nil {
		return protocol.Message{}, err
	}
	return report.Message(), nil
}

// DecodeShort reads a message whose check key was A, B or C and was lost, as it
// is in adapters that pass only the twelve keys of a telephone. It also accepts
// one in five damaged messages, so believe it only once the panel has repeated it.
func DecodeShort(keys string) (protocol.Message, error) {
	if len(keys) != Length-1 {
		return protocol.Message{}, fmt.Errorf("wrong length: %d keys, where a message without its check key has %d", len(keys), Length-1)
	}
	check, err := checkKey(keys)
	if err != nil {
		return protocol.Message{}, err
	}
	if !strings.ContainsAny(check, "ABC") {
		return protocol.Message{}, fmt.Errorf("wrong checksum: the missing check key would be %s, which adapters do not lose", check)
	}
	return Decode(keys + check)
}

// Parse checks a message of Length keys and splits it into its fields.
func Parse(keys string) (Report, error) {
	if len(keys) != Length {
		return Report{}, fmt.Errorf("wrong length: %d keys, where a message has %d", len(keys), Length)
	}
	check, err := checkKey(keys[:Length-1])
	if err != nil {
		return Report{}, err
	}
	if got := keys[Length-1:]; got != check {
		return Report{}, fmt.Errorf("wrong checksum: the check key is %q, and the others call for %s", got, check)
	}
	digits := translate(keys, keysByWeight, digitsByWeight)
	if format := digits[4:6]; format != "18" && format != "98" {
		return Report{}, fmt.Errorf("wrong format: %s follows the account, where Contact ID has 18 or 98", format)
	}
	return NewReport(digits[:4], digits[6:Length-1])
}

// Encode returns the keys that a panel sends. A short account is padded with zeros.
func Encode(account string, qualifier, event, partition, zone int) (string, error) {
	account = strings.ToUpper(account)
	if account == "" || len(account) > 4 || strings.Trim(account, digitsByWeight) != "" {
		return "", fmt.Errorf("account %q is not 1 to 4 of the digits 0-9 and B-F", account)
	}
	if min(qualifier, event, partition, zone) < 0 || event > 999 || partition > 99 || zone > 999 {
		return "", fmt.Errorf("event %d, partition %d and zone %d do not fit in 3, 2 and 3 digits", event, partition, zone)
	}
	body := fmt.Sprintf("%d%03d%02d%03d", qualifier, event, partition, zone)
	if _, err := NewReport(account, body); err != nil {
		return "", err
	}
	keys := translate(fmt.Sprintf("%04s18%s", account, body), digitsByWeight, keysByWeight)
	check, err := checkKey(keys)
	return keys + check, err
}

// checkKey returns the key that brings the weights to a multiple of 15.
func checkKey(keys string) (string, error) {
	sum := 0
	for _, key := range keys {
		i := strings.IndexRune(keysByWeight, key)
		if i < 0 {
			return "", fmt.Errorf("wrong format: Contact ID has no key %q", key)
		}
		sum += i + 1
	}
	weight := modulus - sum%modulus
	return keysByWeight[weight-1 : weight], nil
}

// translate rewrites text, all of which must be in one alphabet, in the other.
func translate(text, from, to string) string {
	return strings.Map(func(r rune) rune { return rune(to[strings.IndexRune(from, r)]) }, text)
}

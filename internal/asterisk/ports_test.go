package asterisk

import "testing"

func TestFreeAddressNeverRepeats(t *testing.T) {
	seen := map[string]bool{}
	for range 500 { // by chance alone, all but certain to
		address, err := FreeAddress()
		if err != nil || seen[address] {
			t.Fatalf("got %s again, or %v", address, err)
		}
		seen[address] = true
	}
}

package checksum

import (
	"bytes"
	"hash/crc32"
	"testing"

	"pgregory.net/rapid"

	"tocsin/internal/protocol/hexkeys"
	"tocsin/internal/yamlfile"
)

// The tests of package fit check its whole catalogue against published values too.
func TestCheckValues(t *testing.T) {
	for algorithm, want := range map[Algorithm]uint32{
		CRC{Width: 1, Polynomial: 1}: 1, // parity: the digits have 33 bits set
		CRC{Width: 5, Polynomial: 5, Start: 0x1F, ReflectIn: true, ReflectOut: true, FinalXOR: 0x1F}: 0x19,
		CRC{Width: 12, Polynomial: 0x80F, ReflectOut: true}:                                          0xDAF,
		CRC{Width: 16, Polynomial: 0x1021, Start: 0xFFFF}:                                            0x29B1,
		Sum{Modulus: 256}:                           477 - 256,
		Sum{Modulus: 256, Negate: true}:             512 - 477,
		Sum{Modulus: 256, Start: 255, Negate: true}: 511 - 477,
		Sum{Modulus: 9, Negate: true}:               0,
		Sum{Modulus: 1 << 32, Negate: true}:         1<<32 - 477,
	} {
		if got := algorithm.Of([]byte("123456789")); got != want {
			t.Errorf("%+v gives %#x, want %#x", algorithm, got, want)
		}
	}
}

func TestAgreesWithTheStandardLibrary(t *testing.T) {
	ieee := CRC{32, 0x04C11DB7, 0xFFFFFFFF, true, true, 0xFFFFFFFF}
	rapid.Check(t, func(t *rapid.T) {
		data := rapid.SliceOf(rapid.Byte()).Draw(t, "data")
		if got, want := ieee.Of(data), crc32.ChecksumIEEE(data); got != want {
			t.Fatalf("got %#x, want %#x", got, want)
		}
	})
}

func TestFeeds(t *testing.T) {
	frame := hexkeys.Digits{1, 2, 0xA, 9, 0xF}
	for layout, want := range map[Layout][]byte{
		{Span: Span{0, 3}, Feed: Bytes}:                    {0x01, 0x2A},
		{Span: Span{1, 5}, Feed: Bytes}:                    {0x2A, 0x9F},
		{Span: Span{0, 5}, Field: Span{3, 4}, Feed: Bytes}: {0x12, 0xAF},
		{Span: Span{0, 3}, Feed: Nibbles}:                  {1, 2, 0xA},
		{Span: Span{2, 5}, Feed: ASCII}:                    []byte("A9F"),
	} {
		if got := layout.AppendInput(nil, frame); !bytes.Equal(got, want) {
			t.Errorf("%+v feeds %X, want %X", layout, got, want)
		}
	}
}

func TestByteOrder(t *testing.T) {
	for lowFirst, want := range map[bool]string{false: "123456789BB3D", true: "1234567893DBB"} {
		rule := Rule{Layout{Span{9, 13}, Span{0, 9}, ASCII, lowFirst}, CRC{Width: 16, Polynomial: 0x8005, ReflectIn: true, ReflectOut: true}}
		frame, _ := hexkeys.Parse("1234567890000")
		if rule.Holds(frame) {
			t.Error("a frame holds before it is sealed")
		}
		if rule.Seal(frame); frame.String() != want || !rule.Holds(frame) {
			t.Errorf("sealed as %s, want %s", frame, want)
		}
	}
}

func TestReadUndoesYAML(t *testing.T) {
	for _, rule := range []Rule{
		{Layout{Span{8, 12}, Span{1, 7}, ASCII, true}, CRC{13, 0x1CF5, 0x10, true, false, 0x1F}},
		{Layout{Span{0, 8}, Span{11, 12}, Nibbles, false}, Sum{1 << 32, 77, true}},
	} {
		file, err := yamlfile.Parse("f", []byte(rule.YAML()))
		if err != nil {
			t.Fatal(err)
		}
		if got := Read(file.Root().Map("checksum").Get("checksum"), rule.Field, 12); got != rule || file.Err() != nil {
			t.Errorf("%s gives %+v, %v", rule.YAML(), got, file.Err())
		}
	}
}

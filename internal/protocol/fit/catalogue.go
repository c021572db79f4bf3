package fit

import (
	"slices"

	"tocsin/internal/protocol/checksum"
)

type entry struct {
	name string
	checksum.CRC
}

func named(name string, width int, polynomial, start uint32, in, out bool, finalXOR uint32) entry {
	return entry{name, checksum.CRC{Width: width, Polynomial: polynomial, Start: start, ReflectIn: in, ReflectOut: out, FinalXOR: finalXOR}}
}

// A shelf is the part of the catalogue that has one width.
type shelf struct {
	entries     []entry
	polynomials []uint32
}

var catalogued = func() (shelves [checksum.MaxWidth + 1]shelf) {
	for _, e := range catalogue {
		s := &shelves[e.Width]
		if s.entries = append(s.entries, e); !slices.Contains(s.polynomials, e.Polynomial) {
			s.polynomials = append(s.polynomials, e.Polynomial)
		}
	}
	return shelves
}()

// The catalogue has the CRCs that a designer is likely to have picked. They take
// fewer frames to prove than others.
var catalogue = []entry{
	named("XOR of digits", 4, 0x1, 0, false, false, 0),
	named("CRC-3/GSM", 3, 0x3, 0, false, false, 0x7),
	named("CRC-3/ROHC", 3, 0x3, 0x7, true, true, 0),
	named("CRC-4/G-704", 4, 0x3, 0, true, true, 0),
	named("CRC-4/INTERLAKEN", 4, 0x3, 0xF, false, false, 0xF),
	named("CRC-5/EPC-C1G2", 5, 0x09, 0x09, false, false, 0),
	named("CRC-5/G-704", 5, 0x15, 0, true, true, 0),
	named("CRC-5/USB", 5, 0x05, 0x1F, true, true, 0x1F),
	named("CRC-6/G-704", 6, 0x03, 0, true, true, 0),
	named("CRC-7/MMC", 7, 0x09, 0, false, false, 0),
	named("CRC-7/ROHC", 7, 0x4F, 0x7F, true, true, 0),
	named("XOR of bytes", 8, 0x01, 0, false, false, 0),
	named("CRC-8/SMBUS", 8, 0x07, 0, false, false, 0),
	named("CRC-8/I-432-1", 8, 0x07, 0, false, false, 0x55),
	named("CRC-8/ROHC", 8, 0x07, 0xFF, true, true, 0),
	named("CRC-8/MAXIM-DOW", 8, 0x31, 0, true, true, 0),
	named("CRC-8/NRSC-5", 8, 0x31, 0xFF, false, false, 0),
	named("CRC-8/SAE-J1850", 8, 0x1D, 0xFF, false, false, 0xFF),
	named("CRC-8/AUTOSAR", 8, 0x2F, 0xFF, false, false, 0xFF),
	named("CRC-8/CDMA2000", 8, 0x9B, 0xFF, false, false, 0),
	named("CRC-8/WCDMA", 8, 0x9B, 0, true, true, 0),
	named("CRC-8/DARC", 8, 0x39, 0, true, true, 0),
	named("CRC-8/DVB-S2", 8, 0xD5, 0, false, false, 0),
	named("CRC-8/BLUETOOTH", 8, 0xA7, 0, true, true, 0),
	named("CRC-10/ATM", 10, 0x233, 0, false, false, 0),
	named("CRC-11/FLEXRAY", 11, 0x385, 0x01A, false, false, 0),
	named("CRC-12/DECT", 12, 0x80F, 0, false, false, 0),
	named("CRC-12/UMTS", 12, 0x80F, 0, false, true, 0),
	named("CRC-15/CAN", 15, 0x4599, 0, false, false, 0),
	named("CRC-16/ARC", 16, 0x8005, 0, true, true, 0),
	named("CRC-16/MODBUS", 16, 0x8005, 0xFFFF, true, true, 0),
	named("CRC-16/USB", 16, 0x8005, 0xFFFF, true, true, 0xFFFF),
	named("CRC-16/MAXIM-DOW", 16, 0x8005, 0, true, true, 0xFFFF),
	named("CRC-16/UMTS", 16, 0x8005, 0, false, false, 0),
	named("CRC-16/CMS", 16, 0x8005, 0xFFFF, false, false, 0),
	named("CRC-16/XMODEM", 16, 0x1021, 0, false, false, 0),
	named("CRC-16/IBM-3740", 16, 0x1021, 0xFFFF, false, false, 0),
	named("CRC-16/SPI-FUJITSU", 16, 0x1021, 0x1D0F, false, false, 0),
	named("CRC-16/GENIBUS", 16, 0x1021, 0xFFFF, false, false, 0xFFFF),
	named("CRC-16/GSM", 16, 0x1021, 0, false, false, 0xFFFF),
	named("CRC-16/KERMIT", 16, 0x1021, 0, true, true, 0),
	named("CRC-16/IBM-SDLC", 16, 0x1021, 0xFFFF, true, true, 0xFFFF),
	named("CRC-16/MCRF4XX", 16, 0x1021, 0xFFFF, true, true, 0),
	named("CRC-16/RIELLO", 16, 0x1021, 0xB2AA, true, true, 0),
	named("CRC-16/DNP", 16, 0x3D65, 0, true, true, 0xFFFF),
	named("CRC-16/EN-13757", 16, 0x3D65, 0, false, false, 0xFFFF),
	named("CRC-16/DECT-R", 16, 0x0589, 0, false, false, 0x0001),
	named("CRC-16/DECT-X", 16, 0x0589, 0, false, false, 0),
	named("CRC-16/T10-DIF", 16, 0x8BB7, 0, false, false, 0),
	named("CRC-16/CDMA2000", 16, 0xC867, 0xFFFF, false, false, 0),
	named("CRC-24/OPENPGP", 24, 0x864CFB, 0xB704CE, false, false, 0),
	named("CRC-24/BLE", 24, 0x00065B, 0x555555, true, true, 0),
	named("CRC-32/ISO-HDLC", 32, 0x04C11DB7, 0xFFFFFFFF, true, true, 0xFFFFFFFF),
	named("CRC-32/JAMCRC", 32, 0x04C11DB7, 0xFFFFFFFF, true, true, 0),
	named("CRC-32/BZIP2", 32, 0x04C11DB7, 0xFFFFFFFF, false, false, 0xFFFFFFFF),
	named("CRC-32/MPEG-2", 32, 0x04C11DB7, 0xFFFFFFFF, false, false, 0),
	named("CRC-32/CKSUM", 32, 0x04C11DB7, 0, false, false, 0xFFFFFFFF),
	named("CRC-32/ISCSI", 32, 0x1EDC6F41, 0xFFFFFFFF, true, true, 0xFFFFFFFF),
	named("CRC-32/AIXM", 32, 0x814141AB, 0, false, false, 0),
}

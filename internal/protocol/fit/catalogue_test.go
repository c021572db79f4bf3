package fit

import "testing"

func TestCatalogueGivesThePublishedCheckValues(t *testing.T) {
	published := map[string]uint32{
		"XOR of digits": 0x2, "CRC-3/GSM": 0x4, "CRC-3/ROHC": 0x6, "CRC-4/G-704": 0x7,
		"CRC-4/INTERLAKEN": 0xB, "CRC-5/EPC-C1G2": 0x00, "CRC-5/G-704": 0x07, "CRC-5/USB": 0x19,
		"CRC-6/G-704": 0x06, "CRC-7/MMC": 0x75, "CRC-7/ROHC": 0x53, "XOR of bytes": 0x31,
		"CRC-8/SMBUS": 0xF4, "CRC-8/I-432-1": 0xA1, "CRC-8/ROHC": 0xD0, "CRC-8/MAXIM-DOW": 0xA1,
		"CRC-8/NRSC-5": 0xF7, "CRC-8/SAE-J1850": 0x4B, "CRC-8/AUTOSAR": 0xDF, "CRC-8/CDMA2000": 0xDA,
		"CRC-8/WCDMA": 0x25, "CRC-8/DARC": 0x15, "CRC-8/DVB-S2": 0xBC, "CRC-8/BLUETOOTH": 0x26,
		"CRC-10/ATM": 0x199, "CRC-11/FLEXRAY": 0x5A3, "CRC-12/DECT": 0xF5B, "CRC-12/UMTS": 0xDAF,
		"CRC-15/CAN": 0x059E, "CRC-16/ARC": 0xBB3D, "CRC-16/MODBUS": 0x4B37, "CRC-16/USB": 0xB4C8,
		"CRC-16/MAXIM-DOW": 0x44C2, "CRC-16/UMTS": 0xFEE8, "CRC-16/CMS": 0xAEE7, "CRC-16/XMODEM": 0x31C3,
		"CRC-16/IBM-3740": 0x29B1, "CRC-16/SPI-FUJITSU": 0xE5CC, "CRC-16/GENIBUS": 0xD64E, "CRC-16/GSM": 0xCE3C,
		"CRC-16/KERMIT": 0x2189, "CRC-16/IBM-SDLC": 0x906E, "CRC-16/MCRF4XX": 0x6F91, "CRC-16/RIELLO": 0x63D0,
		"CRC-16/DNP": 0xEA82, "CRC-16/EN-13757": 0xC2B7, "CRC-16/DECT-R": 0x007E, "CRC-16/DECT-X": 0x007F,
		"CRC-16/T10-DIF": 0xD0DB, "CRC-16/CDMA2000": 0x4C06, "CRC-24/OPENPGP": 0x21CF02, "CRC-24/BLE": 0xC25A56,
		"CRC-32/ISO-HDLC": 0xCBF43926, "CRC-32/JAMCRC": 0x340BC6D9, "CRC-32/BZIP2": 0xFC891918, "CRC-32/MPEG-2": 0x0376E6E7,
		"CRC-32/CKSUM": 0x765E7680, "CRC-32/ISCSI": 0xE3069283, "CRC-32/AIXM": 0x3010BF7F,
	}
	for _, e := range catalogue {
		want, listed := published[e.name]
		if got := e.Of([]byte("123456789")); !listed || got != want {
			t.Errorf("%s of 123456789 is %#x, want %#x", e.name, got, want)
		}
	}
}

package site_test

import (
	"bytes"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"

	"tocsin/internal/site"
)

func siteWith(t testing.TB, terminals string) *site.Site {
	s, _, err := site.Parse("s.yaml", []byte("site: s\ntimezone: UTC\ntrunks: [{name: pbx, host: 127.0.0.1}]\nterminals: ["+terminals+"]"))
	if err != nil {
		t.Fatal(err)
	}
	return s
}

func TestImportReadsWhatSpreadsheetsSave(t *testing.T) {
	const clean = "account,origin,phone,heartbeat\n0012,\"Baño, 1\",0034600111222,24h\n1234,101,,\n"
	want := []site.Terminal{{Account: "0012", Origin: "Baño, 1", Phone: "0034600111222", Heartbeat: 24 * time.Hour}, {Account: "1234", Origin: "101"}}
	utf16, _ := unicode.UTF16(unicode.LittleEndian, unicode.UseBOM).NewEncoder().String(
		"Account\tOrigin\tPhone\tHeartbeat\r\n0012\tBaño, 1\t0034600111222\t24h\r\n1234\t101\r\n")
	for name, text := range map[string]string{
		"clean":            clean,
		"BOM and CRLF":     "\ufeff" + strings.ReplaceAll(clean, "\n", "\r\n"),
		"UTF-16 with tabs": utf16,
		"Spanish Excel": "sep=;\nTerminales de 19\";;;\n;;;\nHABITACI\xd3N;Cuenta;Tel\xe9fono;Latido (h);\n" +
			"Ba\xf1o, 1;0012;0034 600 111 222;24;\n;;;;\n101,00;1234,0;;;\n",
		"marked as text": "account, origin, phone, heartbeat\n=\"0012\", \"Baño, 1\" ,'0034600111222,24:00:00\n" +
			"account, origin, phone, heartbeat\n\"=\"\"1234\"\"\",101\n",
	} {
		got, done, err := siteWith(t, "").ImportTerminals("t.csv", strings.NewReader(text), false)
		if err != nil || !slices.Equal(got.Terminals, want) || done.Added != 2 || len(done.Warnings) > 0 {
			t.Errorf("%s: got %+v, %+v, %v", name, got, done, err)
		}
	}
}

func TestImportNamesWhatItCannotRead(t *testing.T) {
	for text, want := range map[string]string{
		"":                                              "no row has both the headings",
		"PK\x03\x04":                                    "save the sheet as CSV",
		"account,origin\n":                              "it has 0 terminals",
		"account,origin\n1,\n":                          "t.csv:2: origin is missing",
		"Title\n\naccount,origin\n1,a\n\n01,b\n":        "t.csv:6: account 01 is also on line 4",
		"account,origin\n1,Room 1, bed 2\n":             "t.csv:2: it has more values",
		"account,origin\n1,a\n2,\"b\n3,c\n":             "line 3: a quote",
		"account;origin;phone\n1;a;3,46E+10\n":          "t.csv:2: phone: the spreadsheet has made a number of 3,46E+10",
		"account;origin\n1;1.204\n":                     "t.csv:2: origin: the spreadsheet has made a number",
		"account,origin,heartbeat\n1,a,24\n":            "needs a unit",
		"account,origin,key\n1,a,hunter2\n":             "t.csv:2: key: an AES key is",
		"account,origin\n" + strings.Repeat("x", 5<<20): "larger than the limit",
	} {
		if _, _, err := siteWith(t, "").ImportTerminals("t.csv", strings.NewReader(text), false); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.60q: got %v, want %q", text, err, want)
		}
	}
}

func TestImportMergesByAccount(t *testing.T) {
	key := strings.Repeat("AB", 16)
	s := siteWith(t, "{account: 0012, origin: a, phone: 101, key: "+key+"}, {account: 5, origin: b}")
	const csv = "id,account,origin,resident\n1,7,c,x\n2,12,z,y\n"
	moved, added := site.Terminal{Account: "0012", Origin: "z", Phone: "101", Key: key}, site.Terminal{Account: "7", Origin: "c"}
	for replace, want := range map[bool][]site.Terminal{false: {moved, s.Terminals[1], added}, true: {moved, added}} {
		got, done, err := s.ImportTerminals("t.csv", strings.NewReader(csv), replace)
		if err != nil || !slices.Equal(got.Terminals, want) || done.Added != 1 || done.Changed != 1 || done.Removed != 3-len(want) || len(done.Warnings) != 2 {
			t.Errorf("replace %v: got %+v, %+v, %v", replace, got, done, err)
		}
	}
}

func TestExportKeepsFormulasAsTextAndReadsBack(t *testing.T) {
	s := siteWith(t, `{account: 0012, origin: "=cmd|' /C calc'!A0", phone: "+34600111222", heartbeat: 90m}, {account: 1E5, origin: "@x"}, {account: 3, origin: "'-1"}`)
	var csv bytes.Buffer
	if err := s.ExportTerminals(&csv); err != nil {
		t.Fatal(err)
	}
	if want := "\ufeffaccount,origin,phone,heartbeat\r\n'0012,'=cmd|' /C calc'!A0,'+34600111222,1h30m\r\n'1E5,'@x,,\r\n3,''-1,,\r\n"; csv.String() != want {
		t.Errorf("got  %q\nwant %q", csv.String(), want)
	}
	if again, _, err := s.ImportTerminals("t.csv", &csv, true); err != nil || !bytes.Equal(again.YAML(), s.YAML()) {
		t.Errorf("got %+v, %v", again, err)
	}
}

func FuzzImportTerminals(f *testing.F) {
	f.Add("Title\naccount;origin;phone;heartbeat (min)\n1;\"a\"\"\";=\"2\";5\n")
	s := siteWith(f, "{account: 1, origin: a}")
	f.Fuzz(func(t *testing.T, text string) {
		if got, done, err := s.ImportTerminals("t.csv", strings.NewReader(text), false); err == nil && len(got.Terminals) != 1+done.Added {
			t.Errorf("%+v after %+v", got.Terminals, done)
		}
	})
}

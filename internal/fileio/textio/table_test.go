package textio

import (
	"encoding/csv"
	"flag"
	"fmt"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
)

func tableOf(text string, lineBytes int64) (*Table, error) {
	return NewTable("t.csv", strings.NewReader(text), config.Limits{LineBytes: lineBytes}, func(names []string) bool { return Index(names, "id") >= 0 })
}

func fields(t *Table) []string {
	row := make([]string, len(t.Header))
	for i := range row {
		row[i] = string(t.Field(i))
	}
	return row
}

func TestTablesAsPeopleSaveThem(t *testing.T) {
	for name, c := range map[string]struct{ text, want string }{
		"plain":                 {"id,name,n\n1,a,5\n2,b,6", "2:1|a|5 3:2|b|6"},
		"semicolons":            {"id;name, in full;n\r\n1;a,b;5,5\r\n", "2:1|a,b|5,5"},
		"tabs":                  {"id\tname\tn\n1\t\t\"5\"\n", "2:1||5"},
		"bars and old Mac ends": {"id|name|n\r1|a|5\r2|b|6\r", "2:1|a|5 3:2|b|6"},
		"title":                 {"\nsep=;\nCounts, 2023, all, sites;;\n;;\n ID ;name;n\n1;a;5\n", "6:1|a|5"},
		"blank and short rows":  {"id,name,n\n\n,,\n1\n \n2,b\n\x1a", "4:1|| 6:2|b|"},
		"padding":               {"id,name,n\n 1\u00a0, \"a,b\" ,\t5\n", "2:1|a,b|5"},
		"two files joined":      {"\ufeffid,name,n\n1,a,5\n\ufeffid,name,n\n2,b,6\n", "2:1|a|5 4:2|b|6"},
		"escaped quotes":        {"id,name,n\n1,\"a \"\"b\"\", c\",\"\"\n", `2:1|a "b", c|`},
		"a field of lines":      {"id,name,n\n1,\"a\n\nb\",5\n2,c,6\n", "2:1|a\n\nb|5 5:2|c|6"},
		"a header of lines":     {"id,\"full\nname\",n\n1,a,5\n", "3:1|a|5"},
		"inches":                {"id,name,n\n1,5\" nail,5\n", `2:1|5" nail|5`},
		"quotes not doubled":    {"id,name,n\n1,\"a \"b\" c, d\",5\n2,\"a \"b\"\",6\n", `2:1|a "b" c, d|5 3:2|a "b"|6`},
		"a quoted first word":   {"id,name,n\n1,\"a\" b,\"5\"\n", `2:1|"a" b|5`},
		"a quote never closed":  {"id,name,n\n1,\"a,5\n2,b,6\n3,\"c\",7\n", "2:1|a|5 3:2|b|6 4:3|c|7"},
		"two stray quotes":      {"id,name,n\n1,\"a,5\n2,b,6\n3,c\",7\n", `2:1|a|5 3:2|b|6 4:3|c"|7`},
		"a NUL-padded end":      {"id,name,n\n1,a,5\n\x00\x00\x00", "2:1|a|5"},
		"one column":            {"id\n1\n2\n", "2:1 3:2"},
		"nothing":               {"", ""},
	} {
		table, err := tableOf(c.text, 1000)
		must(t, err)
		var rows []string
		for table.Next() {
			rows = append(rows, fmt.Sprintf("%d:%s", table.Line(), strings.Join(fields(table), "|")))
		}
		if got := strings.Join(rows, " "); got != c.want || table.Err() != nil {
			t.Errorf("%s: got %q, %v; want %q", name, got, table.Err(), c.want)
		}
	}
}

func TestTableReadsWhatEncodingCSVWrites(t *testing.T) {
	must(t, flag.Set("rapid.seed", "1"))
	// Lines within a field that have a row's worth of delimiters are taken for rows, so a row has one or the other.
	rowOf := func(letters string) *rapid.Generator[[]string] {
		return rapid.SliceOfN(rapid.StringOfN(rapid.RuneFrom([]rune(letters)), 0, 12, -1), 3, 3)
	}
	rapid.Check(t, func(t *rapid.T) {
		rows := rapid.SliceOf(rapid.OneOf(rowOf("a,;|\t\" é"), rowOf("a\"\n é"))).Draw(t, "rows")
		var text strings.Builder
		w := csv.NewWriter(&text)
		w.Comma = rapid.SampledFrom([]rune(delimiters)).Draw(t, "delimiter")
		for i := range rows {
			rows[i] = append([]string{fmt.Sprint(i)}, rows[i]...)
		}
		if err := w.WriteAll(append([][]string{{"id", "a", "b", "c"}}, rows...)); err != nil {
			t.Fatal(err)
		}
		table, err := tableOf(text.String(), 1000)
		for _, want := range rows {
			for i := range want {
				want[i] = strings.TrimSpace(want[i])
			}
			if err != nil || !table.Next() || !slices.Equal(fields(table), want) {
				t.Fatalf("in %q: got %q, %v; want %q", text.String(), fields(table), err, want)
			}
		}
	})
}

func TestRowsOutgrowTheBufferWithoutAllocating(t *testing.T) {
	long := strings.Repeat("x", 3*bufferSize)
	table, err := tableOf("id,name\n1,"+long+"\n"+strings.Repeat("2,\"short\"\n3,plain\n", 50_000), 1<<20)
	must(t, err)
	if !table.Next() || string(table.Field(1)) != long {
		t.Fatal("the long row was not read")
	}
	perRun := testing.AllocsPerRun(9, func() {
		for range 10_000 {
			if !table.Next() || len(table.Field(1)) != 5 {
				t.Fatalf("line %d is %q", table.Line(), fields(table))
			}
		}
	})
	if perRun > 0 || table.Next() {
		t.Errorf("%v allocations for 10,000 rows, or rows left over", perRun)
	}
}

func TestTableRefusals(t *testing.T) {
	table, err := tableOf("id,Stop Namr,n,N\n1,a,5,5,,\n2,b,6,6,7\n"+strings.Repeat("x", 200), 100)
	must(t, err)
	must(t, table.Require("id"))
	wantRefusal(t, table.Require("stop_name"), `rename "Stop Namr"`)
	wantRefusal(t, table.Require("n"), "two columns")
	if !table.Next() || table.Overlong() || !table.Next() || !table.Overlong() || table.Next() {
		t.Error("want a whole row, an overlong one and no more")
	}
	wantRefusal(t, table.Err(), "line 4: the line is longer than the limit of 100 bytes; if that is right, raise --limit-line-bytes")
	for text, cause := range map[string]string{"<!DOCTYPE html>": "web page", "<?xml version": "XML", "SQLite format 3\x00\x10\x00\x01": "binary"} {
		_, err := tableOf(text, 100)
		wantRefusal(t, err, cause)
	}
}

func TestNames(t *testing.T) {
	known := []string{"budget", "cost-static", "osm"}
	for typed, want := range map[string]string{"bugdet": "budget", "Cost_Statc": "cost-static", "oms": "osm", "weather": "", "x": ""} {
		if got := Nearest(typed, known); got != want {
			t.Errorf("Nearest(%q) = %q, want %q", typed, got, want)
		}
	}
	if got := List([]string{"a\x1b[2J", strings.Repeat("é", 100)}); got != "a [2J, "+strings.Repeat("é", shownRunes)+"…" {
		t.Errorf("got %q", got)
	}
}

func FuzzTable(f *testing.F) {
	f.Add("title\nid;name\r\n1;\"a\nb\"\"\";\n\"2;x\n")
	f.Add("\xff\xfei\x00d\x00\n\x001\x00")
	f.Fuzz(func(t *testing.T, text string) {
		table, err := tableOf(text, 4096)
		for line := 0; err == nil && table.Next(); line = table.Line() {
			if table.Line() <= line || !table.Overlong() && strings.Join(fields(table), "") == "" {
				t.Fatalf("line %d, after %d, is %q", table.Line(), line, fields(table))
			}
		}
		if err != nil && !fault.IsInput(err) {
			t.Fatal(err)
		}
	})
}

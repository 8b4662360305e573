package gis

import (
	"encoding/binary"
	"errors"
	"math"
	"slices"
	"strconv"
	"strings"
)

// This file reads the tables of an SQLite database, as https://www.sqlite.org/fileformat2.html lays
// them out. It runs no SQL, so nothing that a file holds is executed.

const (
	sqliteMagic  = "SQLite format 3\x00"
	sqliteHeader = 100
	// A page of a table's b-tree starts with one of these.
	interiorPage, leafPage = 5, 13
	treeDepth              = 32
)

var errDatabase = errors.New("the database is damaged")

type database struct {
	data []byte
	// usable is the page less what extensions reserve at its end.
	pageSize, usable int64
	tables           map[string]*table
	// unread is how many more bytes one scan may visit. It ends any loop among the pages.
	unread int64
}

type table struct {
	root    int64
	columns []string
	// rowID is the column whose value is the row's key, or -1.
	rowID int
}

// cell is one stored value. Numbers are given as text.
type cell struct {
	text string
	blob []byte
}

func openDatabase(data []byte) (*database, error) {
	const utf8 = 1
	if len(data) < sqliteHeader || binary.BigEndian.Uint32(data[56:]) != utf8 {
		return nil, errDatabase
	}
	db := &database{data: data, pageSize: int64(binary.BigEndian.Uint16(data[16:])), tables: map[string]*table{}}
	if db.pageSize == 1 {
		db.pageSize = 1 << 16
	}
	if db.usable = db.pageSize - int64(data[20]); db.usable < 480 {
		return nil, errDatabase
	}
	schema := &table{root: 1, columns: []string{"type", "name", "tbl_name", "rootpage", "sql"}, rowID: -1}
	return db, db.scan(schema, func(row []cell) error {
		if root, _ := strconv.ParseInt(row[3].text, 10, 64); row[0].text == "table" && root > 0 {
			db.tables[strings.ToLower(row[1].text)] = parseTable(root, row[4].text)
		}
		return nil
	})
}

// parseTable reads the columns out of a CREATE TABLE statement.
func parseTable(root int64, sql string) *table {
	t := &table{root: root, rowID: -1}
	for _, words := range definitions(sql) {
		upper := " " + strings.ToUpper(strings.Join(words, " ")) + " "
		name := words[0]
		switch {
		case slices.Contains([]string{"CONSTRAINT", "PRIMARY", "UNIQUE", "CHECK", "FOREIGN"}, strings.ToUpper(name)):
			continue
		case strings.Contains(upper, " AS ") && !strings.Contains(upper, " STORED "):
			continue // A computed column takes no room in the record.
		case strings.Contains(upper, " INTEGER ") && strings.Contains(upper, " PRIMARY KEY "):
			t.rowID = len(t.columns)
		}
		if quote := name[len(name)-1:]; len(name) > 1 && strings.ContainsAny(quote, "\"'`]") {
			name = strings.ReplaceAll(name[1:len(name)-1], quote+quote, quote)
		}
		t.columns = append(t.columns, name)
	}
	return t
}

// definitions returns the words of each item in a statement's outer brackets, without those in inner ones.
func definitions(sql string) (items [][]string) {
	var words []string
	for depth := 0; sql != ""; {
		size, isWord := sqlToken(sql)
		switch token := sql[:size]; {
		case token == "(":
			depth++
		case depth == 1 && (token == "," || token == ")") && len(words) > 0:
			if items, words = append(items, words), nil; token == ")" {
				return items
			}
		case token == ")":
			depth--
		case depth == 1 && isWord:
			words = append(words, token)
		}
		sql = sql[size:]
	}
	return items
}

// sqlToken measures the word, quoted name, comment or sign that sql starts with.
func sqlToken(sql string) (size int, isWord bool) {
	until := func(from int, end string) int {
		if i := strings.Index(sql[from:], end); i >= 0 {
			return from + i + len(end)
		}
		return len(sql)
	}
	switch first := sql[:1]; {
	case strings.HasPrefix(sql, "--"):
		return until(2, "\n"), false
	case strings.HasPrefix(sql, "/*"):
		return until(2, "*/"), false
	case first == "[":
		return until(1, "]"), true
	case strings.ContainsAny(first, "\"'`"):
		for size < len(sql) && sql[size] == sql[0] {
			size = until(size+1, first)
		}
		return size, true
	}
	if size = strings.IndexAny(sql, " \t\r\n(),"); size < 0 {
		size = len(sql)
	}
	return max(size, 1), size > 0
}

// scan visits a table's rows in the order of their keys, each with a cell for every column.
func (db *database) scan(t *table, visit func([]cell) error) error {
	db.unread = 2 * int64(len(db.data))
	row := make([]cell, len(t.columns))
	return db.walk(t.root, 0, func(key int64, record []byte) error {
		if !readRecord(row, record) {
			return errDatabase
		}
		if t.rowID >= 0 {
			row[t.rowID].text = strconv.FormatInt(key, 10)
		}
		return visit(row)
	})
}

// page returns nil for one that is not there.
func (db *database) page(number int64) []byte {
	if db.unread -= db.pageSize; number < 1 || number > int64(len(db.data))/db.pageSize || db.unread < 0 {
		return nil
	}
	return db.data[(number-1)*db.pageSize:][:db.usable]
}

func (db *database) walk(number int64, depth int, visit func(key int64, record []byte) error) error {
	page := db.page(number)
	if page == nil || depth > treeDepth {
		return errDatabase
	}
	c := &cursor{data: page, order: binary.BigEndian}
	if number == 1 {
		c.take(sqliteHeader)
	}
	header := c.take(8)
	var last uint32
	if header[0] == interiorPage {
		last = c.uint32()
	}
	pointers := c.take(2 * int64(binary.BigEndian.Uint16(header[3:])))
	if c.short || header[0] != interiorPage && header[0] != leafPage {
		return errDatabase
	}
	for pointer := range slices.Chunk(pointers, 2) {
		c.data = page
		c.take(int64(binary.BigEndian.Uint16(pointer)))
		err := errDatabase
		if header[0] == interiorPage {
			err = db.walk(int64(c.uint32()), depth+1, visit)
		} else if key, record, ok := db.payload(c); ok {
			err = visit(key, record)
		}
		if err != nil {
			return err
		}
	}
	if header[0] == interiorPage {
		return db.walk(int64(last), depth+1, visit)
	}
	return nil
}

// payload reads a leaf's cell, with the part of it that overflows onto a chain of pages.
func (db *database) payload(c *cursor) (key int64, record []byte, ok bool) {
	size, key := c.varint(), c.varint()
	most, least := db.usable-35, (db.usable-12)*32/255-23
	local := size
	if size > most {
		if local = least + (size-least)%(db.usable-4); local > most {
			local = least
		}
	}
	record = slices.Clip(c.take(local))
	db.unread -= int64(len(record))
	for int64(len(record)) < size && !c.short {
		c.data = db.page(int64(c.uint32()))
		if c.data == nil {
			return 0, nil, false
		}
		record = append(record, c.data[4:][:min(size-int64(len(record)), db.usable-4)]...)
	}
	return key, record, !c.short && db.unread >= 0
}

func (c *cursor) varint() (value int64) {
	for i := 0; ; i++ {
		b := c.take(1)
		switch {
		case b == nil:
			return 0
		case i == 8:
			return value<<8 | int64(b[0])
		case b[0] < 0x80:
			return value<<7 | int64(b[0])
		}
		value = value<<7 | int64(b[0]&0x7f)
	}
}

// readRecord fills row. A record from before a column was added lacks that column.
func readRecord(row []cell, record []byte) bool {
	clear(row)
	types, body := &cursor{data: record}, &cursor{data: record}
	types.data = body.take(types.varint())
	types.varint()
	for i := 0; i < len(row) && len(types.data) > 0; i++ {
		switch kind := types.varint(); {
		case kind >= 12 && kind%2 == 0:
			row[i].blob = body.take((kind - 12) / 2)
		case kind >= 12:
			row[i].text = strings.ToValidUTF8(string(body.take((kind-13)/2)), "?")
		case kind == 8 || kind == 9:
			row[i].text = strconv.FormatInt(kind-8, 10)
		case kind >= 1 && kind <= 7:
			data := body.take([...]int64{1, 2, 3, 4, 6, 8, 8}[kind-1])
			var bits int64
			for _, b := range data {
				bits = bits<<8 | int64(b)
			}
			if spare := 64 - 8*len(data); kind == 7 {
				row[i].text = numberText(math.Float64frombits(uint64(bits)))
			} else {
				row[i].text = strconv.FormatInt(bits<<spare>>spare, 10)
			}
		}
	}
	return !types.short && !body.short
}

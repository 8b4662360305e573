package osm

import (
	"bytes"
	"slices"
	"strings"
)

type tag struct{ key, value []byte }

// tags are one object's, in the file's order. They are few, so a search beats an index.
type tags []tag

// get returns a key's value, which is empty for an absent tag.
func (t tags) get(key string) []byte {
	for i := range t {
		if string(t[i].key) == key {
			return t[i].value
		}
	}
	return nil
}

// first returns the value of the first of keys that is set.
func (t tags) first(keys ...string) []byte {
	for _, key := range keys {
		if value := t.get(key); len(value) > 0 {
			return value
		}
	}
	return nil
}

// is reports whether a key has one of the values, in whatever case.
func (t tags) is(key string, values ...string) bool {
	have := t.get(key)
	return len(have) > 0 && slices.ContainsFunc(values, func(value string) bool { return bytes.EqualFold(have, []byte(value)) })
}

// hasFamily reports whether any key begins with one of the prefixes. It spares most ways many searches.
func (t tags) hasFamily(prefixes ...string) bool {
	for i := range t {
		key := t[i].key
		for _, prefix := range prefixes {
			if len(key) >= len(prefix) && key[0] == prefix[0] && string(key[:len(prefix)]) == prefix {
				return true
			}
		}
	}
	return false
}

// items splits a list such as "agricultural; Forestry" into lower-case values.
func items(list string) []string {
	values := strings.FieldsFunc(strings.ToLower(list), func(r rune) bool { return r == ';' || r == ',' || r == '|' })
	for i := range values {
		values[i] = strings.TrimSpace(values[i])
	}
	return values
}

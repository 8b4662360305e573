package settings

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"go.yaml.in/yaml/v3"
)

const (
	regionFormat  = "rsuplan-region/"
	regionVersion = 1
	// mostPairs stops a file whose anchors multiply, or refer to themselves.
	mostPairs    = 1_000_000
	deepestMerge = 16
)

// document is a region file's three parts, with the faults met in it. It is read with the YAML
// library itself, which keeps the lines and the case of names where viper would not.
type document struct {
	path              string
	defaults          Layer
	cities, scenarios []entry
	faults            []error
	pairsRead         int
}

// entry is one city or scenario.
type entry struct {
	name  string
	line  int
	layer Layer
}

type pair struct{ key, value *yaml.Node }

func (d *document) parse(text []byte) {
	const example = "a region lists its cities, as in: cities: [{name: porto, osm: porto.osm.pbf, budget: 330}]"
	root := d.decode(text)
	if root == nil {
		return
	}
	if root.Kind != yaml.MappingNode {
		line, cure := findSlip("YAML", text)
		if cure != spaceAfterKey {
			line, cure = 0, example+". A map is given with --osm"
		}
		d.fail(line, "is not a region file", cure)
		return
	}
	pairs := d.pairs(root, 0)
	if i := slices.IndexFunc(pairs, func(p pair) bool { return p.key.Value == "format" }); i >= 0 && !d.knownFormat(pairs[i].value) {
		return
	}
	for _, p := range pairs {
		switch key := p.key.Value; {
		case key == "format":
		case key == "defaults":
			d.defaults = d.layer(d.mapping(p.value, "defaults"), append(regionKeys(), sharedBudget))
		case key == "cities":
			d.cities = d.entries(p.value, "city", regionKeys())
		case key == "scenarios":
			d.scenarios = d.entries(p.value, "scenario", append(Names(GroupScenario), sharedBudget))
		case key == sharedBudget:
			d.fail(p.key.Line, fmt.Sprintf("key %q cannot stand at the top", key), sharedBudgetPlace)
		case slices.Contains(regionKeys(), key):
			d.fail(p.key.Line, fmt.Sprintf("key %q cannot stand at the top", key), "put it under defaults, or give this file with --config")
		default:
			d.add(unknownKey(d.path, p.key.Line, key, []string{"cities", "scenarios", "defaults", "format"}))
		}
	}
	if len(d.cities) == 0 && len(d.faults) == 0 {
		d.fail(0, "has no cities", example)
	}
}

// decode returns the root of the file's one YAML document, or nil after a fault.
func (d *document) decode(text []byte) *yaml.Node {
	root := &yaml.Node{Kind: yaml.MappingNode}
	decoder := yaml.NewDecoder(bytes.NewReader(text))
	for found := false; ; {
		var node yaml.Node
		switch err := decoder.Decode(&node); {
		case errors.Is(err, io.EOF):
			return root
		case err != nil:
			d.add(syntaxFault(d.path, "is not valid", "YAML", text, err))
			return nil
		case len(node.Content) == 0 || isNull(node.Content[0]):
		case found:
			d.fail(node.Line, "holds a second YAML document", "remove the --- and list all cities under one cities key")
			return nil
		default:
			root, found = node.Content[0], true
		}
	}
}

func (d *document) knownFormat(node *yaml.Node) bool {
	digits, ours := strings.CutPrefix(node.Value, regionFormat)
	version, _ := strconv.Atoi(digits)
	switch {
	case ours && version == regionVersion:
		return true
	case ours && version > regionVersion:
		d.fail(node.Line, fmt.Sprintf("has format %s, which is newer than this program knows", node.Value), "install a newer rsuplan")
	case strings.HasPrefix(node.Value, "rsuplan-instance/"):
		d.fail(0, "is an instance, not a region file", "give it with --instance")
	default:
		d.fail(node.Line, fmt.Sprintf("has format %q, so it is not a region file", shorten(node.Value)),
			fmt.Sprintf("a region's format is %s%d, or left out", regionFormat, regionVersion))
	}
	return false
}

func (d *document) entries(node *yaml.Node, kind string, keys []string) []entry {
	nodes := node.Content
	switch {
	case node.Kind == yaml.MappingNode && slices.ContainsFunc(node.Content, func(n *yaml.Node) bool { return n.Value == "name" }):
		nodes = []*yaml.Node{node}
	case node.Kind != yaml.SequenceNode && !isNull(node):
		d.fail(node.Line, "a list is expected here", fmt.Sprintf("begin each %s with a dash, as in: - name: first", kind))
		return nil
	}
	var entries []entry
	for _, item := range nodes {
		pairs := d.mapping(followed(item), "a "+kind)
		e := entry{line: item.Line}
		if i := slices.IndexFunc(pairs, func(p pair) bool { return p.key.Value == "name" }); i >= 0 {
			var err error
			e.name, err = parseName(pairs[i].value.Value)
			d.add(d.value(pairs[i]).blame("name", err))
		} else if followed(item).Kind == yaml.MappingNode || isNull(item) {
			d.fail(item.Line, "this "+kind+" has no name", "give it one with the key name")
		}
		e.layer = d.layer(pairs, append(slices.Clone(keys), "name"))
		entries = append(entries, e)
	}
	return entries
}

// layer checks every value, even one that a stronger layer will replace.
func (d *document) layer(pairs []pair, keys []string) Layer {
	layer := Layer{}
	for _, p := range pairs {
		if len(d.faults) == mostFaults {
			break
		}
		key := p.key.Value
		setting, known := Lookup(key)
		if key == sharedBudget {
			setting, known = sharedBudgetSetting(new(float64)), true
		}
		switch {
		case key == sharedBudget && !slices.Contains(keys, key):
			d.fail(p.key.Line, fmt.Sprintf("key %q is one sum for all the cities, and cannot stand under one", key), sharedBudgetPlace)
		case !known:
			d.add(unknownKey(d.path, p.key.Line, key, append(slices.Clone(keys), regionKeys()...)))
		case !slices.Contains(keys, key) && slices.Contains(regionKeys(), key):
			d.fail(p.key.Line, fmt.Sprintf("key %q describes a city, not a scenario", key),
				"put it under defaults or under a city; to compare values, list the city once for each")
		case !slices.Contains(keys, key):
			d.fail(p.key.Line, fmt.Sprintf("key %q has no place here", key), "give it as a flag, a variable or in a --config file")
		case key != "name":
			if value := d.value(p); len(value.Texts) > 0 {
				layer[key] = value
				d.add(setting.apply(&Settings{}, value))
			}
		}
	}
	return layer
}

// value returns no texts for a key that was left blank.
func (d *document) value(p pair) Value {
	value := Value{Origin: d.path, Line: p.key.Line, Dir: filepath.Dir(d.path)}
	nodes := []*yaml.Node{p.value}
	if p.value.Kind == yaml.SequenceNode {
		nodes = p.value.Content
	}
	for _, node := range nodes {
		switch node = followed(node); {
		case node.Kind != yaml.ScalarNode:
			d.fail(node.Line, p.key.Value+": holds keys or lists of its own", "give a value or a list of values")
		case !isNull(node):
			value.Texts = append(value.Texts, node.Value)
		}
	}
	return value
}

func (d *document) mapping(node *yaml.Node, what string) []pair {
	if node.Kind == yaml.MappingNode {
		return d.pairs(node, 0)
	}
	if !isNull(node) {
		d.fail(node.Line, what+" must be keys with values", "write each as in key: value, with a space after the colon")
	}
	return nil
}

// pairs returns a mapping's keys and values, then those that it merges in with "<<" and lacks itself.
func (d *document) pairs(node *yaml.Node, depth int) []pair {
	var own, merged []pair
	lines := map[string]int{}
	for i := 0; i+1 < len(node.Content); i += 2 {
		p := pair{followed(node.Content[i]), followed(node.Content[i+1])}
		if d.pairsRead++; d.pairsRead > mostPairs || depth > deepestMerge {
			d.fail(0, "its anchors repeat without end", "write the values out")
			return nil
		}
		switch first, twice := lines[p.key.Value]; {
		case p.key.Tag == "!!merge":
			merged = append(merged, d.mergedPairs(p.value, depth+1)...)
		case twice:
			d.fail(p.key.Line, fmt.Sprintf("key %q is given again, after line %d", shorten(p.key.Value), first),
				"give it once; several files go in a list, as in [a.zip, b.zip]")
		default:
			lines[p.key.Value] = p.key.Line
			own = append(own, p)
		}
	}
	for _, p := range merged {
		if _, given := lines[p.key.Value]; !given {
			lines[p.key.Value] = p.key.Line
			own = append(own, p)
		}
	}
	return own
}

func (d *document) mergedPairs(node *yaml.Node, depth int) []pair {
	nodes := []*yaml.Node{node}
	if node.Kind == yaml.SequenceNode {
		nodes = node.Content
	}
	var pairs []pair
	for _, node := range nodes {
		if node = followed(node); node.Kind != yaml.MappingNode {
			d.fail(node.Line, "<< merges only keys with values", "point it at an anchor on a city or a scenario")
			return nil
		}
		pairs = append(pairs, d.pairs(node, depth)...)
	}
	return pairs
}

func followed(node *yaml.Node) *yaml.Node {
	if node.Kind == yaml.AliasNode {
		return node.Alias
	}
	return node
}

func isNull(node *yaml.Node) bool { return node.Kind == yaml.ScalarNode && node.Tag == "!!null" }

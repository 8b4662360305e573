package gis

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"io"
	"path"
	"slices"
	"strings"

	"github.com/klauspost/compress/zip"

	"rsuplan/internal/config"
	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/source"
)

const (
	headBytes = 4096
	// maxNesting allows for a KMZ or a workbook inside a zip.
	maxNesting  = 2
	cureConvert = "convert it with `ogr2ogr out.gpkg FILE`"
)

// part is a file on disk or in an archive.
type part struct {
	name string
	open func() (io.ReadCloser, error)
}

// extension returns a name's ending in lower case, with its dot.
func extension(name string) string { return strings.ToLower(path.Ext(name)) }

func (p part) stem() string { return strings.TrimSuffix(p.name, path.Ext(p.name)) }

func (p part) bytes() ([]byte, error) {
	r, err := p.open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	return io.ReadAll(r)
}

// opener opens one of the user's files.
type opener struct {
	ctx    context.Context
	file   string
	limits config.Limits
	// unpacked is the size of the members of archives opened so far, which share the limit.
	unpacked uint64
}

// Open lists the layers of a file, whose format is known by its content. Any other files are its
// sidecars. The layers can be read until done is called.
func Open(ctx context.Context, files []source.File, limits config.Limits) (layers []*Layer, done func(), err error) {
	o := &opener{ctx: ctx, file: files[0].Name, limits: textio.Held(limits)}
	raw, size, err := textio.OpenRaw(files[0])
	if err != nil {
		return nil, nil, err
	}
	if textio.IsZip(raw) {
		layers, err = o.archive(raw, size, 1)
	} else {
		parts := make([]part, len(files))
		for i, file := range files {
			parts[i] = part{file.Name, func() (io.ReadCloser, error) { return textio.Open(file, o.limits) }}
		}
		layers, err = o.identify(parts[0], parts, 0)
	}
	if err != nil {
		raw.Close()
		return nil, nil, err
	}
	return layers, func() { raw.Close() }, nil
}

// foreign are formats that are not read, by what they start with.
var foreign = []struct{ magic, name string }{{"fgb\x03", "FlatGeobuf"}, {"PAR1", "Parquet"}, {"%PDF", "PDF"}, {"II*\x00", "TIFF"}}

func (o *opener) identify(p part, beside []part, depth int) ([]*Layer, error) {
	head, err := peek(p)
	if err != nil {
		return nil, err
	}
	starts := func(magic string) bool { return bytes.HasPrefix(head, []byte(magic)) }
	for _, format := range foreign {
		if starts(format.magic) {
			return nil, fault.New(o.file, "this is a "+format.name+" file, which is not read", "save the layer as a GeoPackage or CSV")
		}
	}
	layer := &Layer{Name: path.Base(p.stem()), Spatial: true}
	switch text := strings.TrimSpace(decoded(head)); {
	case starts(sqliteMagic):
		return o.geoPackage(p)
	case starts("PK\x03\x04"):
		content, err := p.bytes()
		if err != nil {
			return nil, err
		}
		return o.archive(bytes.NewReader(content), int64(len(content)), depth+1)
	case starts(shapeMagic):
		layer.Each = func(visit func(*Record)) error { return o.shapefile(layer, p, beside, visit) }
	case extension(p.name) == ".shp" && bytes.IndexByte(head, 0) >= 0:
		return nil, damaged(o.file, "Shapefile")
	case strings.HasPrefix(text, "<") && (strings.Contains(text, "<kml") || strings.Contains(text, "Placemark")):
		layer.Each = func(visit func(*Record)) error { return o.kml(layer, p, visit) }
	case strings.HasPrefix(text, "<") && strings.Contains(text, "opengis.net/gml"):
		return nil, fault.New(o.file, "this is GML, which is not read", cureConvert)
	case isPoly(text):
		layer.Each = func(visit func(*Record)) error { return o.poly(p, visit) }
	default:
		layer.Text, layer.Spatial = p.open, false
	}
	return []*Layer{layer}, nil
}

func peek(p part) ([]byte, error) {
	r, err := p.open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	head, err := bufio.NewReaderSize(r, headBytes).Peek(headBytes)
	if errors.Is(err, io.EOF) {
		err = nil
	}
	return head, err
}

// layerEndings pick the layers among the files of an archive.
var layerEndings = []string{".shp", ".gpkg", ".kml", ".kmz", ".poly", ".xlsx", ".xlsm", ".geojson", ".csv", ".tsv", ".zip"}

func (o *opener) archive(r io.ReaderAt, size int64, depth int) ([]*Layer, error) {
	if depth > maxNesting {
		return nil, fault.New(o.file, "the file is compressed many times over", "unpack it first")
	}
	members, err := textio.Members(o.file, r, size)
	if err != nil {
		return nil, err
	}
	parts, names := make([]part, len(members)), make([]string, len(members))
	for i, member := range members {
		parts[i], names[i] = o.member(member), member.Name
	}
	switch {
	case slices.Contains(names, workbookPart):
		return o.workbook(parts)
	case slices.Contains(names, "mimetype"), slices.Contains(names, "[Content_Types].xml"):
		return nil, fault.New(o.file, "this is an office document, but not an .xlsx workbook", "save it as .xlsx or CSV")
	case slices.ContainsFunc(names, func(name string) bool { return extension(name) == ".gdbtable" }):
		return nil, fault.New(o.file, "this is a file geodatabase, which is not read", cureConvert)
	}
	var layers []*Layer
	for _, p := range parts {
		if len(parts) == 1 || slices.Contains(layerEndings, extension(p.name)) {
			found, err := o.identify(p, parts, depth)
			if err != nil {
				return nil, err
			}
			layers = append(layers, found...)
		}
	}
	if len(layers) == 0 {
		return nil, fault.New(o.file, "this zip archive holds no layer that is known by its name ("+textio.List(names)+")", "unpack it and name the file to read")
	}
	return layers, nil
}

func (o *opener) member(member *zip.File) part {
	counted := false
	return part{member.Name, func() (io.ReadCloser, error) {
		limit := uint64(o.limits.UnpackedBytes)
		if !counted {
			o.unpacked, counted = o.unpacked+min(member.UncompressedSize64, limit+1), true
		}
		if o.unpacked > limit {
			return nil, textio.TooLarge(o.file, o.limits.UnpackedBytes)
		}
		r, err := textio.OpenMember(o.file, member, o.limits)
		if err != nil {
			return nil, err
		}
		return textio.Unpack(o.file, r, o.limits)
	}}
}

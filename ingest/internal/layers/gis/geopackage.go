package gis

import (
	"errors"
	"slices"
	"strings"

	"rsuplan/internal/fault"
	"rsuplan/internal/fileio/textio"
	"rsuplan/internal/geo"
)

func (o *opener) geoPackage(p part) ([]*Layer, error) {
	data, err := p.bytes()
	if err != nil {
		return nil, err
	}
	db, err := openDatabase(data)
	if err != nil {
		return nil, damaged(o.file, "GeoPackage")
	}
	if db.tables["gpkg_contents"] == nil {
		return nil, fault.New(o.file, "this is an SQLite database, but not a GeoPackage", cureConvert)
	}
	contents, err1 := db.selectFrom("gpkg_contents", "table_name", "data_type")
	geometries, err2 := db.selectFrom("gpkg_geometry_columns", "table_name", "column_name", "srs_id")
	systems, err3 := db.selectFrom("gpkg_spatial_ref_sys", "srs_id", "organization", "organization_coordsys_id", "definition")
	if errors.Join(err1, err2, err3) != nil {
		return nil, damaged(o.file, "GeoPackage")
	}
	var layers []*Layer
	for _, entry := range contents {
		name := entry[0]
		if entry[1] != "features" && entry[1] != "attributes" || name == "layer_styles" {
			continue
		}
		t, layer, column := db.tables[strings.ToLower(name)], &Layer{Name: name}, -1
		if t == nil {
			layer.Hidden, layer.Each = true, func(func(*Record)) error {
				return fault.New(o.file, "the layer "+textio.Show(name)+" is a view, which is not read", cureConvert)
			}
			layers = append(layers, layer)
			continue
		}
		if geometry := rowOf(geometries, name); geometry != nil {
			column, layer.CRS = t.column(geometry[1]), systemName(rowOf(systems, geometry[2]))
		}
		layer.Columns, layer.Spatial = t.columns, column >= 0
		layer.Each = func(visit func(*Record)) error { return o.features(db, t, column, visit) }
		layers = append(layers, layer)
	}
	if len(layers) == 0 {
		return nil, fault.New(o.file, "the GeoPackage holds no features or tables, though it may hold a raster", "export a vector layer")
	}
	return layers, nil
}

func (t *table) column(name string) int {
	return slices.IndexFunc(t.columns, func(column string) bool { return strings.EqualFold(column, name) })
}

// selectFrom returns some columns of a small table, and nothing of one that is not there.
func (db *database) selectFrom(name string, columns ...string) (rows [][]string, err error) {
	t := db.tables[name]
	if t == nil {
		return nil, nil
	}
	err = db.scan(t, func(row []cell) error {
		values := make([]string, len(columns))
		for i, column := range columns {
			if at := t.column(column); at >= 0 {
				values[i] = row[at].text
			}
		}
		rows = append(rows, values)
		return nil
	})
	return rows, err
}

func rowOf(rows [][]string, key string) []string {
	for _, row := range rows {
		if strings.EqualFold(row[0], key) {
			return row
		}
	}
	return nil
}

// systemName prefers a code that is built in to the definition beside it. The ids 0 and -1 stand for no system.
func systemName(system []string) string {
	if system == nil || system[0] == "0" || system[0] == "-1" {
		return ""
	}
	code := system[1] + ":" + system[2]
	if _, err := geo.Parse(code); err == nil || !strings.Contains(system[3], "[") {
		return code
	}
	return system[3]
}

func (o *opener) features(db *database, t *table, geometry int, visit func(*Record)) error {
	var r Record
	err := db.scan(t, func(row []cell) error {
		r = Record{Line: r.Line + 1, Values: r.Values[:0]}
		for column, value := range row {
			r.add(column, value.text)
		}
		if geometry >= 0 {
			r.Shape = packagedShape(row[geometry].blob)
		}
		visit(&r)
		return o.ctx.Err()
	})
	if errors.Is(err, errDatabase) {
		return damaged(o.file, "GeoPackage")
	}
	return err
}

// packagedShape reads the well-known binary behind a header, whose flags give the size of its envelope.
func packagedShape(blob []byte) Shape {
	c := &cursor{data: blob}
	if header := c.take(8); header != nil && string(header[:2]) == "GP" {
		c.take([...]int64{0, 32, 48, 48, 64, -1, -1, -1}[header[3]>>1&7])
		if shape, _, ok := ReadWKB(c.data); ok {
			return shape
		}
	}
	return Shape{}
}

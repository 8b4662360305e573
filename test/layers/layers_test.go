// Package layers holds the test that keeps imports flowing the way that data does.
package layers

import (
	"go/ast"
	"go/parser"
	"go/token"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"rsuplan/internal/testkit"
)

// layers lists every package of the product by its folder or a parent of it. A package may import
// from its own layer and from those before it.
var layers = [][]string{
	{"internal/fault", "internal/codec/wire", "internal/codec/jsonscan", "internal/city/purchase", "internal/config", "internal/fileio/atomicfile"},
	{"model", "internal/solver/kernel"},
	{"internal/streets"},
	{"internal/codec", "internal/geo", "internal/source", "internal/fileio", "internal/config/settings"},
	{"ingest"},
	{"internal/traffic", "internal/city", "gridder"},
	{"internal/solver", "pathworker"},
	{"coverworker"},
	{"aggregator"},
	{"internal/output", "internal/demo"},
	{"."},
	{"internal/telemetry", "internal/pipeline/store", "internal/pipeline/queue"},
	{"internal/pipeline"},
	{"internal/cli", "cmd"},
}

// outside are the folders that are no part of the program.
var outside = []string{
	"bench", "scripts", "test", "deploy", "internal/solver/kernel/_gen", "internal/testkit", "internal/solver/solvetest",
	"internal/codec/codectest", "internal/pipeline/queue/queuetest",
}

func within(folder, parent string) bool {
	return folder == parent || strings.HasPrefix(folder, parent+"/")
}

func isOutside(folder string) bool {
	return slices.ContainsFunc(outside, func(parent string) bool { return within(folder, parent) })
}

func layerOf(folder string) int {
	layer, longest := -1, 0
	for i, parents := range layers {
		for _, parent := range parents {
			if within(folder, parent) && len(parent) > longest {
				layer, longest = i, len(parent)
			}
		}
	}
	return layer
}

// eachFile visits the program's Go files, with their folders.
func eachFile(t *testing.T, visit func(folder string, file *ast.File)) {
	t.Helper()
	root, visited := testkit.Root(), 0
	err := filepath.WalkDir(root, func(path string, _ fs.DirEntry, err error) error {
		if err != nil || !strings.HasSuffix(path, ".go") || strings.HasSuffix(path, "_test.go") {
			return err
		}
		folder, err := filepath.Rel(root, filepath.Dir(path))
		if folder = filepath.ToSlash(folder); err != nil || isOutside(folder) {
			return err
		}
		file, err := parser.ParseFile(token.NewFileSet(), path, nil, parser.SkipObjectResolution)
		if visited++; err == nil {
			visit(folder, file)
		}
		return err
	})
	if err != nil || visited == 0 {
		t.Fatalf("read %d files: %v", visited, err)
	}
}

func TestImportsFlowOneWay(t *testing.T) {
	eachFile(t, func(folder string, file *ast.File) {
		if layerOf(folder) < 0 {
			t.Errorf("%s belongs to no layer", folder)
		}
		for _, spec := range file.Imports {
			path, _ := strconv.Unquote(spec.Path.Value)
			imported, ours := strings.CutPrefix(path, "rsuplan/")
			if path == "rsuplan" {
				imported, ours = ".", true
			}
			if ours && (layerOf(imported) > layerOf(folder) || isOutside(imported)) {
				t.Errorf("%s imports %s, which comes after it", folder, imported)
			}
			service := strings.Contains(path, "nats-io") || strings.Contains(path, "minio")
			if service && layerOf(folder) < layerOf("internal/pipeline/queue") {
				t.Errorf("%s imports %s; the stages know no queue and no store", folder, path)
			}
		}
	})
}

func TestInternalStaysEasyToSurvey(t *testing.T) {
	const most = 16
	entries, err := os.ReadDir(filepath.Join(testkit.Root(), "internal"))
	if folders := slices.DeleteFunc(entries, func(e fs.DirEntry) bool { return !e.IsDir() }); err != nil || len(folders) > most {
		t.Errorf("%d folders lie directly in internal (%v); group them, so that at most %d do", len(folders), err, most)
	}
}

// What is exported outside internal/ is promised to every later release. This list makes each new
// name deliberate; scripts/check-api sees that no released name, field or signature changes.
func TestExportedNames(t *testing.T) {
	want := strings.Fields(`
		aggregator.Options aggregator.Plan aggregator.Solve coverworker.Do gridder.Build gridder.Districts gridder.Params
		ingest.PlaceRequest ingest.Read ingest.Requests ingest.Trips model.AddedPoint model.Alternative model.Cells model.Check model.ControllableUnit
		model.District model.DistrictCoverage
		model.Instance model.Params model.Pass model.Passes model.Phase model.Plan model.ReadInstance model.ReadPlan model.Score model.Site
		model.StaticUnit model.Streets model.TransitUnit model.Vehicle model.Visit model.Visits model.Weights pathworker.Do
		rsuplan.BuildID rsuplan.City rsuplan.Delayed rsuplan.Evaluation rsuplan.Flags rsuplan.InputError rsuplan.Load
		rsuplan.Progress rsuplan.Result rsuplan.Trips`)
	var got []string
	eachFile(t, func(folder string, file *ast.File) {
		if strings.Contains(folder, "internal") {
			return
		}
		note := func(name *ast.Ident) {
			if name.IsExported() {
				got = append(got, file.Name.Name+"."+name.Name)
			}
		}
		for _, declaration := range file.Decls {
			ast.Inspect(declaration, func(node ast.Node) bool {
				switch node := node.(type) {
				case *ast.FuncDecl:
					if node.Recv == nil {
						note(node.Name)
					}
				case *ast.TypeSpec:
					note(node.Name)
				case *ast.ValueSpec:
					for _, name := range node.Names {
						note(name)
					}
				case *ast.GenDecl:
					return true
				}
				return false
			})
		}
	})
	if slices.Sort(got); !slices.Equal(got, want) {
		t.Errorf("the exported names are now\n%s", strings.Join(got, " "))
	}
}

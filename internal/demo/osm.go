package demo

import (
	"bufio"
	"cmp"
	"fmt"
	"io"
	"strconv"

	"github.com/paulmach/orb"
)

const generator = "rsuplan demo"

func (t *town) writeOSM(w io.Writer) error {
	out := bufio.NewWriter(w)
	fmt.Fprintf(out, "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<osm version=\"0.6\" generator=%q>\n", generator)
	ids, endings := map[orb.Point]int{}, map[orb.Point]string{}
	for _, p := range signals() {
		endings[lonLat(p)] = `><tag k="highway" v="traffic_signals"/></node>`
	}
	for _, way := range t.ways {
		for _, p := range way.line {
			if at := lonLat(p); ids[at] == 0 {
				ids[at] = len(ids) + 1
				fmt.Fprintf(out, "  <node id=\"%d\" version=\"1\" lat=\"%.6f\" lon=\"%.6f\"%s\n", ids[at], at[1], at[0], cmp.Or(endings[at], "/>"))
			}
		}
	}
	for i, way := range t.ways {
		fmt.Fprintf(out, "  <way id=\"%d\" version=\"1\">\n", i+1)
		for _, p := range way.line {
			fmt.Fprintf(out, "    <nd ref=\"%d\"/>\n", ids[lonLat(p)])
		}
		tags := append([][2]string{{way.key, way.value}, {"name", way.name}, {"lanes", strconv.Itoa(way.lanes)}}, way.more...)
		for _, tag := range tags {
			if tag[1] != "" && tag[1] != "0" {
				fmt.Fprintf(out, "    <tag k=%q v=%q/>\n", tag[0], tag[1])
			}
		}
		fmt.Fprintln(out, "  </way>")
	}
	fmt.Fprintln(out, "</osm>")
	return out.Flush()
}

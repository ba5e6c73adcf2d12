package main

import (
	"fmt"
	"html"
	"math"
	"os"
	"strings"
)

// writeChart draws each ratio as a bar from 1, on a logarithmic axis.
func writeChart(path string, races []race) error {
	const left, top, rowHeight, perDecade, width = 150, 44, 24, 150, 760
	x := func(value float64) float64 { return left + perDecade*math.Log10(min(max(value, 0.5), 2500)) }
	bottom := top + rowHeight*len(races)
	var svg strings.Builder
	fmt.Fprintf(&svg, `<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 %[1]d %[2]d" width="%[1]d" height="%[2]d" font-family="sans-serif" font-size="13" fill="#222">`+"\n", width, bottom+30)
	svg.WriteString(`<rect width="100%" height="100%" fill="#fff"/>` + "\n")
	svg.WriteString(`<text x="12" y="24" font-weight="bold">How many times faster bfx runs than the fastest peer, with tape checks on</text>` + "\n")
	for _, tick := range []float64{1, 2, 5, 10, 100, 1000} {
		fmt.Fprintf(&svg, `<path d="M%.1[1]f %[2]dV%[3]d" stroke="#ccc"/><text x="%.1[1]f" y="%[4]d" text-anchor="middle">%[5]g×</text>`+"\n", x(tick), top-4, bottom, bottom+18, tick)
	}
	for i, r := range races {
		y, from, to := top+rowHeight*i, min(x(1), x(r.ratio(0))), max(x(1), x(r.ratio(0)))
		fmt.Fprintf(&svg, `<text x="12" y="%[1]d">%[2]s</text><rect x="%.1[3]f" y="%[4]d" width="%.1[5]f" height="16" fill="#2467d1"/><text x="%.1[6]f" y="%[1]d">%.1[7]f</text>`+"\n",
			y+13, html.EscapeString(r.name), from, y, to-from, to+6, r.ratio(0))
	}
	return os.WriteFile(path, []byte(svg.String()+"</svg>\n"), 0o644)
}

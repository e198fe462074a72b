package bench

import (
	"fmt"
	"os"
	"slices"
	"strings"
	"time"
)

// panel is the delays of the contenders under one condition.
type panel struct {
	title  string
	names  []string
	delays [][]time.Duration
}

func newPanel(title string, contenders []contender, outcomes []outcome) panel {
	p := panel{title: title}
	for i, c := range contenders {
		p.names, p.delays = append(p.names, c.name), append(p.delays, slices.Sorted(slices.Values(outcomes[i].delays)))
	}
	return p
}

// The layout, in pixels.
const (
	plotLeft, plotWidth      = 60, 660
	panelHeight, panelStride = 110, 165
	panelTop                 = 55
	tickMS                   = 50
)

// strokes differ in dashes as well as colour.
var strokes = []string{`stroke="#0072b2"`, `stroke="#d55e00" stroke-dasharray="7 3"`, `stroke="#555" stroke-dasharray="2 3"`}

// writePlot draws the cumulative distributions of the panels on one scale.
func writePlot(path string, panels []panel) error {
	span := 0
	for _, p := range panels {
		for _, delays := range p.delays {
			span = max(span, (int(ms(slices.Max(delays)))/tickMS+1)*tickMS)
		}
	}
	x := func(ms float64) float64 { return plotLeft + plotWidth*ms/float64(span) }
	height := panelTop + len(panels)*panelStride
	var svg strings.Builder
	add := func(format string, args ...any) { fmt.Fprintf(&svg, format+"\n", args...) }
	add(`<svg xmlns="http://www.w3.org/2000/svg" width="750" height="%d" font-family="sans-serif" font-size="13">`, height)
	add(`<rect width="100%%" height="100%%" fill="white"/>`)
	add(`<text x="%d" y="%d" text-anchor="middle">Mouth-to-ear delay in ms, and the share of tone bursts heard within it</text>`, plotLeft+plotWidth/2, height-14)
	for n, p := range panels {
		top := panelTop + n*panelStride
		y := func(share float64) float64 { return float64(top) + panelHeight*(1-share) }
		add(`<text x="%d" y="%d" font-weight="bold">%s</text>`, plotLeft, top-10, p.title)
		for tick := 0; tick <= span; tick += tickMS {
			add(`<path d="M%.1f %dv%d" stroke="#ddd"/><text x="%[1]g" y="%[4]d" text-anchor="middle">%d</text>`, float64(int(x(float64(tick)))), top, panelHeight, top+panelHeight+16, tick)
		}
		for _, share := range []float64{0, 0.5, 1} {
			add(`<path d="M%d %gh%d" stroke="#ddd"/><text x="%d" y="%g" text-anchor="end">%g%%</text>`, plotLeft, y(share), plotWidth, plotLeft-6, y(share)+4, 100*share)
		}
		for i, delays := range p.delays {
			var steps strings.Builder
			for k, d := range delays {
				fmt.Fprintf(&steps, "H%.1fV%.1f", x(ms(d)), y(float64(k+1)/float64(len(delays))))
			}
			add(`<path d="M%.1f %g%s" fill="none" stroke-width="2" %s/>`, x(ms(delays[0])), y(0), steps.String(), strokes[i])
			if left := 360 + 125*i; n == 0 {
				add(`<path d="M%d 18h30" stroke-width="2" %s/><text x="%d" y="22">%s</text>`, left, strokes[i], left+36, p.names[i])
			}
		}
	}
	add(`</svg>`)
	return os.WriteFile(path, []byte(svg.String()), 0o644)
}

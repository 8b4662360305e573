package cli

import (
	"cmp"
	"fmt"
	"sync/atomic"

	"github.com/mattn/go-runewidth"
	"github.com/vbauerster/mpb/v8"
	"github.com/vbauerster/mpb/v8/decor"

	"rsuplan/internal/pipeline"
)

// progress shows a run's events: as a bar on a terminal, and as a few plain lines elsewhere.
type progress struct {
	*terminal
	// told has the phases that a plain line has named.
	told map[string]bool

	bars  *mpb.Progress
	bar   *mpb.Bar
	label atomic.Pointer[string]
}

func (t *terminal) showProgress() *progress { return &progress{terminal: t, told: map[string]bool{}} }

func (p *progress) hear(e pipeline.Event) {
	switch {
	case e.Warning != "":
		p.warn(e.Warning)
	case p.quiet:
	case p.errWidth > 0:
		p.draw(e)
	case e.Plans > 1 && e.State.Over():
		p.note(fmt.Sprintf("[%d/%d] %s, %s: %s", e.Over, e.Plans, e.City, e.Scenario, e.State))
	case e.Plans == 1 && !e.State.Over() && !p.told[e.Phase]:
		p.told[e.Phase] = true
		p.note(e.City + ": " + e.Phase)
	}
}

// draw moves the bar: through the steps of each phase for one plan, and through the plans for more.
func (p *progress) draw(e pipeline.Event) {
	label, done, total := e.City+": "+cmp.Or(e.Phase, string(e.State)), e.Step, e.Steps
	if e.Plans > 1 {
		label, done, total = fmt.Sprintf("%d/%d %s", e.Over, e.Plans, label), e.Over, e.Plans
	}
	width := p.errWidth / 2
	label = runewidth.FillRight(runewidth.Truncate(plain(label), width, "..."), width)
	p.label.Store(&label)
	if p.bar == nil {
		p.bars = mpb.New(mpb.WithOutput(p.stderr), mpb.WithAutoRefresh(), mpb.WithWidth(p.errWidth-width-8))
		p.bar = p.bars.AddBar(0,
			mpb.PrependDecorators(decor.Any(func(decor.Statistics) string { return *p.label.Load() })),
			mpb.AppendDecorators(decor.Elapsed(decor.ET_STYLE_GO)))
		p.tellThrough(p.bars)
	}
	p.bar.SetTotal(int64(max(total, 1)), false)
	p.bar.SetCurrent(int64(done))
}

// stop clears the bar away.
func (p *progress) stop() {
	if p.bar != nil {
		p.tellThrough(nil)
		p.bar.Abort(true)
		p.bars.Wait()
	}
}

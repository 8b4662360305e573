package scene

// ByKind is an amount split between the kinds of unit.
type ByKind [Kinds]float64

// Sum adds up the kinds.
func (b ByKind) Sum() float64 { return b[Existing] + b[Static] + b[Transit] + b[Controllable] }

// Window is the traffic of a stretch of time, and how much of it each kind is the first to cover.
type Window struct {
	Traffic float64
	Covered ByKind
}

// Windows splits the plan's score by time and by kind, for windows of the given length.
func (s *Scene) Windows(slots int) []Window { return s.windows(max(1, min(slots, s.Slots)), s.Units) }

// WindowsThrough is [Scene.Windows] for the units that are in place once a phase is done.
func (s *Scene) WindowsThrough(phase, slots int) []Window {
	return s.windows(max(1, min(slots, s.Slots)), s.Through(phase))
}

// Merged adds windows up.
func Merged(windows []Window) Window {
	var all Window
	for _, w := range windows {
		all.Traffic += w.Traffic
		for k, covered := range w.Covered {
			all.Covered[k] += covered
		}
	}
	return all
}

// Shares is what each kind covers, as a share of the traffic.
func (w Window) Shares() ByKind {
	var shares ByKind
	if w.Traffic > 0 {
		for k, covered := range w.Covered {
			shares[k] = covered / w.Traffic
		}
	}
	return shares
}

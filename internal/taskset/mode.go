package taskset

import "rtfit.dev/rtfit/api/v1alpha1"

// Mode says which verdicts are let through.
type Mode string

// The modes.
const (
	Strict  Mode = "strict"
	Lenient Mode = "lenient"
	Warn    Mode = "warn"
)

// ParseMode returns Strict and false for an unknown name.
func ParseMode(name string) (Mode, bool) {
	if mode := Mode(name); mode == Strict || mode == Lenient || mode == Warn {
		return mode, true
	}
	return Strict, false
}

// Admits reports whether a set with the verdict passes. An invalid one never does.
func (m Mode) Admits(verdict v1alpha1.Verdict) bool {
	switch verdict {
	case v1alpha1.VerdictFeasible:
		return true
	case v1alpha1.VerdictUndecided:
		return m == Lenient || m == Warn
	case v1alpha1.VerdictInfeasible:
		return m == Warn
	default:
		return false
	}
}

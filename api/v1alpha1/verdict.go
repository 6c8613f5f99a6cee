package v1alpha1

// Verdict is the answer for one generation of a spec.
type Verdict string

// The verdicts.
const (
	VerdictFeasible   Verdict = "Feasible"
	VerdictInfeasible Verdict = "Infeasible"
	VerdictUndecided  Verdict = "Undecided"
	VerdictInvalid    Verdict = "Invalid"
)

// Reason says in one word how a verdict or a condition came about.
type Reason string

// The reasons of a verdict.
const (
	ReasonScheduleRepeats Reason = "ScheduleRepeats"
	ReasonBoundHolds      Reason = "BoundHolds"
	ReasonDeadlineMiss    Reason = "DeadlineMiss"
	ReasonOverloaded      Reason = "Overloaded"
	ReasonBudgetExceeded  Reason = "BudgetExceeded"
	ReasonTimingAnomaly   Reason = "TimingAnomaly"
	ReasonInvalidSpec     Reason = "InvalidSpec"
)

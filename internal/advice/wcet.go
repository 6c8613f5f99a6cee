package advice

import (
	"cmp"
	"fmt"
	"slices"

	"rtfit.dev/rtfit/internal/model"
)

// How many tasks beside the missing one are tried for a shorter WCET, and how many are offered.
const (
	delayersTried   = 16
	delayersOffered = 2
)

// shorterTasks offers the largest WCET that fits for the task that misses, and for those that delay it most.
func (s *search) shorterTasks() {
	groups := failing(s.result)
	if len(groups) != 1 {
		return
	}
	if miss := s.result.Miss; miss != nil {
		s.shorterTask(miss.Task)
	}
	offered := 0
	for _, id := range s.delayers(groups[0].Tasks) {
		if offered < delayersOffered && s.shorterTask(id) {
			offered++
		}
	}
}

// delayers lists the tasks of a group that can take a processor from the one that misses, the heaviest first.
// If no miss is known, any task can.
func (s *search) delayers(group []model.TaskID) []model.TaskID {
	tasks := slices.Clone(group)
	if miss := s.result.Miss; miss != nil {
		ranks := s.set.ByPriority()
		below := ranks[slices.Index(ranks, miss.Task):]
		if s.set.Scheduler == model.EarliestDeadlineFirst {
			below = below[:1]
		}
		tasks = slices.DeleteFunc(tasks, func(id model.TaskID) bool { return slices.Contains(below, id) })
	}
	slices.SortStableFunc(tasks, func(a, b model.TaskID) int { return cmp.Compare(density(s.set, b), density(s.set, a)) })
	return tasks[:min(len(tasks), delayersTried)]
}

// shorterTask shrinks all WCETs of one task in proportion, and reports whether that makes a fix.
func (s *search) shorterTask(id model.TaskID) bool {
	task := &s.set.Tasks[id]
	longest := slices.MaxFunc(task.RunsOn, func(a, b model.Placement) int { return cmp.Compare(a.WCET, b.WCET) })
	variant := func(wcet model.Duration) *model.Set {
		set := s.set.Clone()
		scaleTask(&set.Tasks[id], wcet, longest.WCET)
		return set
	}
	// To cut a task to less than a hundredth is to remove it.
	least := model.CeilDiv(longest.WCET, 100)
	if least == longest.WCET || !s.feasible(variant(least)) {
		return false
	}
	wcet := bisect(s.prover, least, longest.WCET, variant)
	description := fmt.Sprintf("cut the wcet of %q from %s to %s", task.Name, longest.WCET, wcet)
	if slices.ContainsFunc(task.RunsOn, func(p model.Placement) bool { return p.WCET != longest.WCET }) {
		description += fmt.Sprintf(" on %q, and elsewhere in proportion", s.set.Pools[longest.Pool].Name)
	}
	s.offer(variant(wcet), description)
	return true
}

// shorterSet is the last resort. The margin has proved it already.
func (s *search) shorterSet(margin Margin) {
	if len(s.advice.Fixes) == 0 && margin.Percent > 0 {
		s.offer(scaleAll(s.set, margin.Percent), fmt.Sprintf("cut every wcet to %s of what it is", margin.Percent))
	}
}

package worker

import (
	"testing"
	"time"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/tasks"
)

// scene is a board and one pool's standing, on a clock that only the test moves.
type scene struct {
	*board
	standing
	t        *testing.T
	now      time.Time
	sequence uint64
}

func newScene(t *testing.T) *scene {
	now := time.Unix(1e9, 0)
	return &scene{
		t: t, now: now, board: newBoard(func(queue.Address) *queue.Consumer { return nil }),
		standing: standing{
			roles: tasks.Roles(), idle: now, memory: 100, informed: true, running: map[string]int{}, served: map[string]time.Time{},
			holds: map[tasks.CityOfRun]bool{}, inUse: map[tasks.CityOfRun]int64{},
		},
	}
}

func (s *scene) queue(role, run string, city int, cityBytes int64) queue.Address {
	task := tasks.Task{Role: role, Run: run, City: city}
	if role == tasks.Path || role == tasks.Cover {
		task.Job = &tasks.Job{}
	}
	s.sequence++
	s.hear(tasks.LaneNews{Lane: tasks.Lane(task.Address()), Sequence: s.sequence, CityBytes: cityBytes}, s.now)
	return tasks.Lane(task.Address())
}

var nothing queue.Address

func (s *scene) want(why string, want queue.Address) {
	s.t.Helper()
	var got queue.Address
	if l, _, _ := s.choose(s.standing, s.now); l != nil {
		got = l.address
	}
	if got != want {
		s.t.Errorf("%s: chose %+v, want %+v", why, got, want)
	}
}

func TestRunsTakeTurns(t *testing.T) {
	s := newScene(t)
	early, late := s.queue(tasks.Path, "early", 0, 1), s.queue(tasks.Ingest, "late", 0, 0)
	s.want("neither has had a turn", early)
	s.served["early"] = s.now
	s.want("one has", late)
	s.standing.running["late"] = 1
	s.want("the other has a slot already", early)
}

func TestACityStaysWithItsHolderUnlessOthersAreIdle(t *testing.T) {
	s := newScene(t)
	s.meet(tasks.Beacon{Worker: "holder", Roles: []string{tasks.Path}, Holds: []tasks.CityOfRun{{Run: "r", City: 0}}}, s.now)
	theirs := s.queue(tasks.Path, "r", 0, 1)
	s.want("the holder has had no time", nothing)
	s.now = s.now.Add(2 * gracePerHolder)
	s.want("the holder is busy, and this worker idle", theirs)
	s.idle = s.now
	s.want("this worker has only just come free", nothing)
	s.now = s.now.Add(2 * gracePerHolder)

	s.want("there is a file to read", s.queue(tasks.Ingest, "r", 5, 0))
	s.want("the holder does not serve the role", s.queue(tasks.Cover, "r", 0, 1))
	s.holds[tasks.CityOfRun{Run: "r", City: 7}] = true
	s.want("this worker holds a city", s.queue(tasks.Cover, "r", 7, 1))
}

func TestACityOfASilentWorkerIsAnybodys(t *testing.T) {
	s := newScene(t)
	s.meet(tasks.Beacon{Worker: "holder", Roles: tasks.Roles(), Holds: []tasks.CityOfRun{{Run: "r"}}}, s.now)
	lane := s.queue(tasks.Path, "r", 0, 1)
	s.dropSilent(s.now.Add(time.Second))
	s.want("its holder is gone", lane)
}

func TestATaskIsTakenOnlyIfItsCityFits(t *testing.T) {
	s := newScene(t)
	s.inUse[tasks.CityOfRun{Run: "r", City: 9}], s.occupied = 60, true
	second := s.queue(tasks.Path, "r", 1, 50)
	s.want("60 and 50 are over 100", nothing)
	s.want("the city is in use already", s.queue(tasks.Path, "r", 9, 60))
	s.want("60 and 40 fit", s.queue(tasks.Path, "r", 2, 40))
	s.occupied = false
	s.want("only coordinators hold cities, and may be waiting for this job", second)

	s = newScene(t)
	huge := s.queue(tasks.Path, "r", 0, 500)
	s.want("nobody has more room", huge)
	s.informed = false
	s.want("others may not have been heard yet", nothing)
	s.informed = true
	s.meet(tasks.Beacon{Worker: "large", Roles: tasks.Roles(), Memory: 1000}, s.now)
	s.want("another has room", nothing)
}

func TestNewsThatComesOutOfOrderLosesNoTask(t *testing.T) {
	s := newScene(t)
	lane := s.queue(tasks.Path, "r", 0, 1)
	s.queue(tasks.Path, "r", 0, 1)
	s.hear(tasks.LaneNews{Lane: lane, Sequence: 1, Drained: true}, s.now)
	s.want("a task came after the one that emptied the lane", lane)
	s.hear(tasks.LaneNews{Lane: lane, Sequence: 3, Drained: true}, s.now)
	s.queue(tasks.Path, "r", 0, 1)
	s.want("the task was taken before its news came", nothing)
	s.review(map[queue.Address]bool{lane: true}, s.now)
	s.want("the stream still has a task", lane)
	if gone := s.review(nil, s.now.Add(2*laneKept)); len(gone) != 1 || len(s.lanes) != 0 {
		t.Errorf("an empty lane is kept: %v", s.lanes)
	}
}

package tasks

import (
	"strconv"
	"strings"

	"rsuplan/internal/pipeline/queue"
	"rsuplan/internal/pipeline/store"
)

var (
	laneFormat   = store.Format{Name: "lane", Version: 1}
	beaconFormat = store.Format{Name: "beacon", Version: 1}
)

// Lane is the filter of the consumer through which a cluster's workers take a task. Each run has lanes
// of its own, so that workers can take turns between runs. So has each city, for the roles that need
// it in memory, so that workers can choose the cities that they hold.
func Lane(task queue.Address) queue.Address {
	if task.ID = ""; task.Role == Ingest || task.Role == Gridder {
		task.Group = ""
	}
	return task
}

// CityOfRun is one city of one run.
type CityOfRun struct {
	Run  string `json:"run"`
	City int    `json:"city"`
}

// CityOf returns the city that a lane's tasks need in memory, if they need one.
func CityOf(lane queue.Address) (city CityOfRun, needed bool) {
	index, err := strconv.Atoi(strings.TrimPrefix(strings.TrimPrefix(lane.Group, cityGroup), jobsGroup))
	return CityOfRun{lane.Run, index}, err == nil
}

// LaneNews tells workers when to look in a lane. It only saves time: they also list the stream.
type LaneNews struct {
	Lane queue.Address `json:"lane"`
	// Sequence is that of the task that has been queued or taken. It is 0 for one that is handed back.
	Sequence uint64 `json:"sequence,omitempty"`
	// Drained says that the task has been taken, and was the lane's last.
	Drained bool `json:"drained,omitempty"`
	// CityBytes is the task's.
	CityBytes int64 `json:"city_bytes,omitempty"`
}

func (f *Flow) laneTopic(role string) string { return "lanes." + f.Build + "." + role }

// TellLane sends news of a lane, unless the queue has only the worker in this process.
func (f *Flow) TellLane(news LaneNews) {
	if !f.Queue.Embedded() {
		announce(f, f.laneTopic(news.Lane.Role), laneFormat, news, nil)
	}
}

// OnLane hears the news of one role's lanes.
func (f *Flow) OnLane(role string, hear func(LaneNews)) (stop func(), err error) {
	return listen(f, f.laneTopic(role), laneFormat, func(news LaneNews, _ []byte) { hear(news) })
}

// Beacon is what a worker keeps telling the others of its build.
type Beacon struct {
	Worker string `json:"worker"`
	// Roles are empty while the worker takes no tasks.
	Roles []string `json:"roles,omitempty"`
	// Memory is its room for cities, and Holds the cities that are in it.
	Memory int64       `json:"memory,omitempty"`
	Holds  []CityOfRun `json:"holds,omitempty"`
	// Running counts its tasks by role.
	Running map[string]int `json:"running,omitempty"`
}

// Signal sends a worker's beacon.
func (f *Flow) Signal(b Beacon) { announce(f, "beacons."+f.Build, beaconFormat, b, nil) }

// OnBeacon hears every worker of this build.
func (f *Flow) OnBeacon(hear func(Beacon)) (stop func(), err error) {
	return listen(f, "beacons."+f.Build, beaconFormat, func(b Beacon, _ []byte) { hear(b) })
}

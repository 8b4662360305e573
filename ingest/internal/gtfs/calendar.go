package gtfs

import (
	"cmp"
	"context"
	"slices"
	"strings"
	"time"

	"rsuplan/internal/fileio/textio"
)

const (
	daySeconds = 24 * 60 * 60
	badDate    = " is not a date as YYYYMMDD"
)

// day counts days from 1 January 1970.
type day int

func dayOf(date time.Time) day { return day(date.Unix() / daySeconds) }

func (d day) time() time.Time { return time.Unix(int64(d)*daySeconds, 0).UTC() }

func (d day) weekday() time.Weekday { return time.Weekday((d%7 + 11) % 7) }

func (d day) String() string { return d.time().Format(time.DateOnly) }

// long gives the weekday too.
func (d day) long() string { return d.weekday().String() + " " + d.String() }

// period is a span of days, both ends included.
type period struct{ first, last day }

// service is a set of dates.
type service struct {
	// weekly holds, for each weekday, the periods in which it has service: in order, and apart.
	weekly [7][]period
	// exceptions say whether there is service on a date, whatever the week says.
	exceptions map[day]bool
	// all and chosen count the departures of one day: of every mode, and of the chosen ones.
	all, chosen int
}

func (s *service) runsWeekly(d day) bool {
	_, found := slices.BinarySearchFunc(s.weekly[d.weekday()], d, func(p period, d day) int {
		return cmp.Compare(max(p.first, min(d, p.last)), d)
	})
	return found
}

func (s *service) runs(d day) bool {
	if runs, excepted := s.exceptions[d]; excepted {
		return runs
	}
	return s.runsWeekly(d)
}

func (f *feed) service(id []byte) *service {
	s := f.services[string(id)]
	if s == nil {
		s = &service{}
		f.services[string(id)] = s
	}
	return s
}

func (f *feed) readCalendar(ctx context.Context) error {
	needed := []string{"service_id", "start_date", "end_date"}
	t, err := f.open(calendarTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, start, end := t.Column("service_id"), t.Column("start_date"), t.Column("end_date")
	var weekdays [7]int
	for weekday := range weekdays {
		name := strings.ToLower(time.Weekday(weekday).String())
		weekdays[weekday], needed = t.Column(name), append(needed, name)
	}
	_, err = t.each(ctx, needed, func() {
		s := f.service(t.Field(id))
		first, firstOK := textio.Date(t.Field(start))
		last, lastOK := textio.Date(t.Field(end))
		unclear := slices.IndexFunc(weekdays[:], func(column int) bool { _, ok := truth(t.Field(column)); return !ok })
		switch {
		case !firstOK:
			t.skip(start, "start_date"+badDate)
		case !lastOK:
			t.skip(end, "end_date"+badDate)
		case last.Before(first):
			t.skip(end, "end_date is before start_date")
		case unclear >= 0:
			t.skip(weekdays[unclear], "a weekday is neither 0 nor 1")
		default:
			for weekday, column := range weekdays {
				if on, _ := truth(t.Field(column)); on {
					s.weekly[weekday] = append(s.weekly[weekday], period{dayOf(first), dayOf(last)})
				}
			}
		}
	})
	for _, s := range f.services {
		for weekday, periods := range s.weekly {
			s.weekly[weekday] = union(periods)
		}
	}
	return err
}

func truth(text []byte) (on, ok bool) {
	if number, ok := textio.Whole(text); ok {
		return number == 1, number <= 1
	}
	word := strings.ToLower(string(text))
	return word == "true", word == "true" || word == "false" || word == ""
}

// union joins the periods of a service that is listed twice, so that no trip counts twice.
func union(periods []period) []period {
	slices.SortFunc(periods, func(a, b period) int { return cmp.Compare(a.first, b.first) })
	joined := periods[:0]
	for _, p := range periods {
		if n := len(joined); n > 0 && p.first <= joined[n-1].last {
			joined[n-1].last = max(joined[n-1].last, p.last)
		} else {
			joined = append(joined, p)
		}
	}
	return joined
}

func (f *feed) readExceptions(ctx context.Context) error {
	const added, removed = 1, 2
	needed := []string{"service_id", "date", "exception_type"}
	t, err := f.open(exceptionsTable, &f.notes, needed...)
	if err != nil {
		return err
	}
	defer t.Close()
	id, date, exception := t.Column("service_id"), t.Column("date"), t.Column("exception_type")
	_, err = t.each(ctx, needed, func() {
		s := f.service(t.Field(id))
		when, dateOK := textio.Date(t.Field(date))
		kind, _ := textio.Whole(t.Field(exception))
		switch {
		case !dateOK:
			t.skip(date, "date"+badDate)
		case kind != added && kind != removed:
			t.skip(exception, "exception_type is neither 1 nor 2")
		default:
			if s.exceptions == nil {
				s.exceptions = map[day]bool{}
			}
			runs := kind == added
			if before, listed := s.exceptions[dayOf(when)]; listed && before != runs {
				t.warn("a date is both added and removed; it is taken as removed")
				runs = false
			}
			s.exceptions[dayOf(when)] = runs
		}
	})
	return err
}

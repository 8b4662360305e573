package textio

import (
	"math"
	"strconv"
	"testing"
	"time"
)

func TestNumbers(t *testing.T) {
	for _, c := range []struct {
		text string
		// mark is what the text proves; point and comma are its values under each mark, or -1.
		mark         byte
		point, comma float64
	}{
		{"12", 0, 12, 12}, {"1,234", 0, 1234, 1.234}, {"1.234", 0, 1.234, 1234}, {"0,123", ',', -1, 0.123}, {"12,5", ',', -1, 12.5},
		{"1234.567", '.', 1234.567, -1}, {"1,234.5", '.', 1234.5, -1}, {"1.234.567", ',', -1, 1234567}, {"1\u202f234,5", ',', -1, 1234.5},
		{"1'234", 0, 1234, 1234}, {"1,23,456", '.', 123456, -1}, {"€ 17 600", 0, 17600, 17600}, {"−2.5e1", '.', -25, -1},
		{"NaN", 0, -1, -1}, {"0x10", 0, -1, -1}, {"1e999", 0, -1, -1}, {"12 5", 0, -1, -1}, {"", 0, -1, -1},
	} {
		if got := DecimalMark(c.text); got != c.mark {
			t.Errorf("DecimalMark(%q) = %q, want %q", c.text, got, c.mark)
		}
		for mark, want := range map[byte]float64{'.': c.point, ',': c.comma} {
			if got, ok := Number(c.text, mark); ok != (want != -1) || ok && got != want {
				t.Errorf("Number(%q, %q) = %v, %t; want %v", c.text, mark, got, ok, want)
			}
		}
	}
	for text, want := range map[string]float64{"41,150": 41.15, "-8.61": -8.61, ".5": 0.5, "+1.5E1": 15, "44.01027399944021234": 44.01027399944021234} {
		if got, ok := Float([]byte(text)); !ok || got != want {
			t.Errorf("Float(%q) = %v, %t", text, got, ok)
		}
	}
	for text, want := range map[string]int{"007": 7, "3.0": 3, "1.200": 1200, "１２": 12, "12345678901": 12345678901, "3.5": -1, "-1": -1, "": -1, "1e30": -1} {
		if got, ok := Whole([]byte(text)); ok != (want >= 0) || ok && got != want {
			t.Errorf("Whole(%q) = %v, %t", text, got, ok)
		}
	}
}

func TestClockAndDate(t *testing.T) {
	for text, want := range map[string]int{
		"7:05:00": 25500, "25:10:00": 90600, "07:05": 25500, "7:05:00.000": 25500, "12:30:00 AM": 1800, "12:30pm": 45000, "1:00 PM": 46800,
		"7": -1, "7:": -1, "7:60": -1, "13:00 PM": -1, "-1:00": -1, "999:00:00": -1, "1:2:3:4": -1, "7 pm": -1, "": -1,
	} {
		if got, ok := Clock([]byte(text)); ok != (want >= 0) || ok && got != want {
			t.Errorf("Clock(%q) = %v, %t", text, got, ok)
		}
	}
	for text, valid := range map[string]bool{
		"20230902": true, "2023-09-02": true, "2023/9/2": true, "2023.09.02": true, "20230902.0": true, "2.0230902E+07": true, "2023-09-02 00:00:00": true,
		"02/09/2023": false, "20230231": false, "230902": false,
	} {
		if got, ok := Date([]byte(text)); ok != valid || ok && got.Format(time.DateOnly) != "2023-09-02" {
			t.Errorf("Date(%q) = %v, %t", text, got, ok)
		}
	}
}

func FuzzValues(f *testing.F) {
	for _, seed := range []string{"-41.150", "1 234,5 €", "25:10:00.5 pm", "2023-09-12", "9007199254740993"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		got, ok := Float([]byte(text))
		if want, err := strconv.ParseFloat(text, 64); ok && (math.IsNaN(got) || math.IsInf(got, 0) || err == nil && got != want) {
			t.Errorf("Float gives %v, and strconv %v", got, want)
		}
		if whole, ok := Whole([]byte(text)); ok && whole < 0 {
			t.Errorf("Whole gives %d", whole)
		}
		if seconds, ok := Clock([]byte(text)); ok && (seconds < 0 || seconds > (maxHours+1)*3600) {
			t.Errorf("Clock gives %d", seconds)
		}
		if date, ok := Date([]byte(text)); ok && date.Unix()%86400 != 0 {
			t.Errorf("Date gives %v", date)
		}
	})
}

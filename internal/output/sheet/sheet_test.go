package sheet

import "testing"

func TestText(t *testing.T) {
	for _, formula := range []string{"=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r\n =1", "\u200b=1", "＝1"} {
		if got := Text(formula); got != "'"+formula {
			t.Errorf("%q became %q", formula, got)
		}
	}
	for _, plain := range []string{"", " ", "Rua 1+1", "</script><b>", "東京"} {
		if got := Text(plain); got != plain {
			t.Errorf("%q became %q", plain, got)
		}
	}
}

func TestEncodeMarksOnlyTextThatNeedsIt(t *testing.T) {
	for name, want := range map[string]string{"a,\"b\"": "\"a,\"\"b\"\"\",0.0000001\n", "São": "\ufeffSão,0.0000001\n"} {
		if got := string(Encode([][]string{{name, Number(1e-7)}})); got != want {
			t.Errorf("got %q, want %q", got, want)
		}
	}
}

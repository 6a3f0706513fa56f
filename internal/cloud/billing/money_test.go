package billing

import (
	"math"
	"testing"
)

func TestAmountsAreRoundedAsWrittenInDecimal(t *testing.T) {
	for amount, want := range map[float64]string{
		0: "0.00", 1.005: "1.01", -1.005: "-1.01", 0.004999: "0.00", -0.001: "0.00", -0.05: "-0.05", 1e-9: "0.00",
		999.995: "1,000.00", -100: "-100.00", -123456.7: "-123,456.70", 1234567.891: "1,234,567.89",
	} {
		if got, err := ToCents(amount); got.String() != want || err != nil {
			t.Errorf("%v gives %s, %v; want %s", amount, got, err, want)
		}
	}
	for _, amount := range []float64{1e300, -1e13, math.NaN(), math.Inf(1)} {
		if got, err := ToCents(amount); err == nil {
			t.Errorf("%v gives %s", amount, got)
		}
	}
}

func TestMonths(t *testing.T) {
	if month, err := ParseMonth(" 2027-1 "); month != "2027-01" || month.Before().Name() != "December 2026" || err != nil {
		t.Errorf("got %q, %v", month, err)
	}
	for _, text := range []string{"2026-13", "11/2026", "2026-11-01", "November"} {
		if month, err := ParseMonth(text); err == nil {
			t.Errorf("%q gives %q", text, month)
		}
	}
}

package billing

import (
	"encoding/json"
	"fmt"
	"maps"
	"math"
	"math/big"
	"slices"
	"strconv"
	"strings"
)

// Cents are hundredths of a currency's unit. Sums of them are exact, which sums
// of the service's floating-point amounts are not.
type Cents int64

// largestAmount leaves room to add up tens of thousands of them.
const largestAmount = 1e12

// ToCents rounds an amount as it is written in decimal, halves away from zero.
// Multiplying by 100 would not do: 1.005 is stored as a little less.
func ToCents(amount float64) (Cents, error) {
	exact, ok := new(big.Rat).SetString(strconv.FormatFloat(amount, 'f', -1, 64))
	if !ok || math.Abs(amount) > largestAmount {
		return 0, fmt.Errorf("%v is not a likely amount", amount)
	}
	cents, err := strconv.ParseInt(strings.Replace(exact.FloatString(2), ".", "", 1), 10, 64)
	return Cents(cents), err
}

// Decimal writes c for programs, as in "-1234.50".
func (c Cents) Decimal() string { return big.NewRat(int64(c), 100).FloatString(2) }

// String writes c for people, as in "-1,234.50".
func (c Cents) String() string {
	text := c.Decimal()
	for i := len(text) - len("000.00"); i > 0 && text[i-1] != '-'; i -= 3 {
		text = text[:i] + "," + text[i:]
	}
	return text
}

// MarshalJSON writes a number with two decimals.
func (c Cents) MarshalJSON() ([]byte, error) { return []byte(c.Decimal()), nil }

// Money is an amount in each of some currencies. There is no exchange rate, so
// they are never added to each other.
type Money map[string]Cents

// Plus returns the sum, and leaves m as it is.
func (m Money) Plus(other Money) Money {
	sum := Money{}
	maps.Copy(sum, m)
	for currency, amount := range other {
		sum[currency] += amount
	}
	return sum
}

// Currencies returns those of m, sorted.
func (m Money) Currencies() []string { return slices.Sorted(maps.Keys(m)) }

// String writes m as in "20.00 COCKROACH_CREDITS and 1,234.50 USD".
func (m Money) String() string {
	var parts []string
	for _, currency := range m.Currencies() {
		parts = append(parts, m[currency].String()+" "+currency)
	}
	return strings.Join(parts, " and ")
}

// MarshalJSON writes a list of amounts with their currencies.
func (m Money) MarshalJSON() ([]byte, error) {
	type total struct {
		Amount   Cents  `json:"amount"`
		Currency string `json:"currency"`
	}
	totals := []total{}
	for _, currency := range m.Currencies() {
		totals = append(totals, total{m[currency], currency})
	}
	return json.Marshal(totals)
}

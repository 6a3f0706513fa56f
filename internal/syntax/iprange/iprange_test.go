package iprange

import (
	"math/rand/v2"
	"net/netip"
	"slices"
	"testing"
)

func TestCoversAgreesWithTryingEveryAddress(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	address := func(n int) netip.Addr { return netip.AddrFrom4([4]byte{192, 0, 2, byte(n)}) }
	someRange := func() netip.Prefix { return netip.PrefixFrom(address(random.IntN(16)), 28+random.IntN(5)).Masked() }
	for range 2000 {
		r, ranges := someRange(), make([]netip.Prefix, random.IntN(7))
		for i := range ranges {
			ranges[i] = someRange()
		}
		want := true
		for n := range 16 {
			want = want && (!r.Contains(address(n)) || slices.ContainsFunc(ranges, func(o netip.Prefix) bool { return o.Contains(address(n)) }))
		}
		if got := Covers(ranges, r); got != want {
			t.Fatalf("Covers(%v, %v) = %v", ranges, r, got)
		}
	}
}

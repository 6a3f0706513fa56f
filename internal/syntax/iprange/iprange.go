// Package iprange reads, writes and compares the address ranges of an allowlist.
package iprange

import (
	"fmt"
	"net/netip"
	"slices"
	"strings"
)

// Parse reads an IPv4 range, or a bare address as a range of one. It refuses a
// range with host bits set, since either half of that may be the slip.
func Parse(typed string) (netip.Prefix, error) {
	text := typed
	if !strings.Contains(text, "/") {
		text += "/32"
	}
	r, err := netip.ParsePrefix(text)
	switch {
	case err != nil:
		return netip.Prefix{}, fmt.Errorf("%q is not an address or a range; write one such as 198.51.100.7 or 203.0.113.0/24", typed)
	case !r.Addr().Is4():
		return netip.Prefix{}, fmt.Errorf("%q is IPv6, and an allowlist takes only IPv4; remove it", typed)
	case r != r.Masked():
		return netip.Prefix{}, fmt.Errorf("%q has host bits set; write %s for the whole range, or %s for the one address", typed, r.Masked(), r.Addr())
	}
	return r, nil
}

// Text writes a range of one as a bare address.
func Text(r netip.Prefix) string {
	if r.IsSingleIP() {
		return r.Addr().String()
	}
	return r.String()
}

// Covers reports whether every address of r is in one of the ranges. It may
// take several together, as two /25s cover a /24.
func Covers(ranges []netip.Prefix, r netip.Prefix) bool {
	inside := slices.DeleteFunc(slices.Clone(ranges), func(other netip.Prefix) bool { return !other.Overlaps(r) })
	if slices.ContainsFunc(inside, func(other netip.Prefix) bool { return other.Bits() <= r.Bits() }) {
		return true
	}
	if len(inside) < 2 {
		return false
	}
	low, high := halves(r)
	return Covers(inside, low) && Covers(inside, high)
}

func halves(r netip.Prefix) (low, high netip.Prefix) {
	first, bit := r.Masked().Addr(), r.Bits()
	bytes := first.AsSlice()
	bytes[bit/8] |= 0x80 >> (bit % 8)
	middle, _ := netip.AddrFromSlice(bytes)
	return netip.PrefixFrom(first, bit+1), netip.PrefixFrom(middle, bit+1)
}

// Shared returns the addresses that are in both ranges. Two ranges that overlap
// are always nested, so that is the narrower one.
func Shared(a, b netip.Prefix) (shared netip.Prefix, ok bool) {
	if a.Bits() < b.Bits() {
		a, b = b, a
	}
	return a, a.Overlaps(b)
}

// IsWorldwide reports whether r is wider than the largest block that anyone was
// ever assigned. That takes in 0.0.0.0/0, and the halves that add up to it.
func IsWorldwide(r netip.Prefix) bool { return r.Bits() < 8 }

package sandbox

import (
	"cmp"
	"encoding/base64"
	"slices"
	"strconv"
)

const defaultPageSize = 100

type pagination struct {
	NextPage string `json:"next_page"`
}

// page returns the part of items that the call asks for. A token is the key of
// the last item served, so that other writes cannot shift the rest.
func page[T any](c *call, items []T, key func(T) string, maxSize, skip int) ([]T, *pagination, error) {
	size, err := c.number("pagination.limit", defaultPageSize)
	if err != nil {
		return nil, nil, err
	}
	size = capped(cmp.Or(size, defaultPageSize), maxSize)
	items = sortedBy(items, key)
	if c.URL.Query().Get("pagination.sort_order") == "DESC" {
		return nil, nil, invalid("the sandbox lists in ascending order only")
	}
	if token := c.URL.Query().Get("pagination.page"); token != "" {
		last, err := base64.RawURLEncoding.DecodeString(token)
		if err != nil {
			return nil, nil, invalid("invalid page token")
		}
		items = slices.DeleteFunc(items, func(item T) bool { return key(item) <= string(last) })
		items = items[min(skip, len(items)):]
	}
	if len(items) <= size {
		return items, nil, nil
	}
	return items[:size], &pagination{base64.RawURLEncoding.EncodeToString([]byte(key(items[size-1])))}, nil
}

func capped(size, maxSize int) int {
	if maxSize > 0 {
		return min(size, maxSize)
	}
	return size
}

func (c *call) number(parameter string, fallback int) (int, error) {
	text := c.URL.Query().Get(parameter)
	if text == "" {
		return fallback, nil
	}
	n, err := strconv.ParseUint(text, 10, 31)
	if err != nil {
		return 0, invalid("invalid %s", parameter)
	}
	return int(n), nil
}

func sortedBy[T any](items []T, key func(T) string) []T {
	return slices.SortedFunc(slices.Values(items), func(a, b T) int { return cmp.Compare(key(a), key(b)) })
}

// render never returns nil, which JSON would show as null.
func render[T, Reply any](items []T, one func(T) Reply) []Reply {
	replies := make([]Reply, len(items))
	for i, item := range items {
		replies[i] = one(item)
	}
	return replies
}

package yamlfile

import "gopkg.in/yaml.v3"

// Respell offers each scalar value in the file to respell, with the keys that
// lead to it, and writes the text that it returns. Unlike other edits, this one
// changes every use of an anchor.
func (f *File) Respell(respell func(keys []string, text string) string) {
	f.Root.value.respell(nil, respell)
}

func (v *Value) respell(keys []string, respell func(keys []string, text string) string) {
	for _, it := range v.items {
		if it.key == nil || it.merge {
			it.value.respell(keys, respell)
		} else {
			it.value.respell(append(keys, it.Key()), respell)
		}
	}
	if v.kind != yaml.ScalarNode {
		return
	}
	if text := respell(keys, v.text); text != v.text {
		fresh := NewValue(String(text))
		fresh.quoteLike(v)
		v.text, v.source = fresh.text, fresh.source
	}
}

package schema

import "strings"

// A Path is names joined with "/", in which a "/" or "\" inside a name is
// escaped with "\". The root's path is empty.
type Path string

var nameEscaper = strings.NewReplacer(`\`, `\\`, `/`, `\/`)

// Child returns the path of the object called name inside p.
func (p Path) Child(name string) Path {
	if p == "" {
		return Path(nameEscaper.Replace(name))
	}
	return p + "/" + Path(nameEscaper.Replace(name))
}

// Split is the reverse of [Path.Child].
func (p Path) Split() (parent Path, name string) {
	var last strings.Builder
	for i := 0; i < len(p); i++ {
		switch {
		case p[i] == '/':
			parent = p[:i]
			last.Reset()
			continue
		case p[i] == '\\' && i+1 < len(p):
			i++
		}
		last.WriteByte(p[i])
	}
	return parent, last.String()
}

// Package schema is the model of an organization, and the YAML file that
// describes one.
//
// A [Tree] is the desired state and a [Live] is the state of the service; both
// are made of [Node] values. [Load] reads a tree file and [Marshal] writes one.
//
// The package knows no service. Kinds of object, names, roles, principals,
// limits and settings are judged by the [Rules] that the caller supplies.
//
// Loading has three stages: each file is parsed, each entry is held to its
// part of the [JSONSchema] as it becomes a node, and the finished tree is
// checked as a whole. No stage stops at a mistake that it can read past, so the
// author gets them all at once, as [Diagnostics].
package schema

// Package report shows plans, drift and results to people and to programs: as
// terminal text, Markdown and JSON. Names come from users and from the service,
// so each format makes sure that they stay text.
package report

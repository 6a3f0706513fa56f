// Package report shows plans, drift, access, costs and results to people and to
// programs: as terminal text, Markdown, JSON, CSV and HTML. Names come from users and
// from the service, so each format makes sure that they stay text.
package report

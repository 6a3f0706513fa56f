// Package diff compares a desired tree with a live one.
//
// [Compare] decides which live object each desired one is, without a state
// file, and reports what must change and who gains and loses access by it. It
// is pure, knows a service only by its [schema.Rules], and says nothing of the
// order in which the changes can be made: that is the job of package reconcile.
package diff

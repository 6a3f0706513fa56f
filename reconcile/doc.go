// Package reconcile orders changes into steps that a service accepts, and
// carries the steps out.
//
// [Order] is pure. It keeps a model of the live state and takes any remaining
// change that is legal in the model, leaks no access and interrupts none.
// When there is no such change, each one that remains is waiting for another,
// so the waits form a cycle. Order breaks the cycle by parking one of its
// objects in an ancestor that has reached its place for good, or else by
// accepting an interruption, and goes on. Each step is applied to the model as
// it is chosen, and records which earlier steps it relied on.
//
// [ApplyPlan] runs the steps on a [Backend], as many at a time as their
// dependencies allow.
package reconcile

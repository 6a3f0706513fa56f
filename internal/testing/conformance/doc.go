// Package conformance holds the tests that every backend must pass: random
// reorganizations, applied whole, in random orders and with every write failing
// in turn. They are judged by code that shares nothing with the planner.
package conformance

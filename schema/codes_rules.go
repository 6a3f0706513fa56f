package schema

// The codes for rules and dates.
const (
	CodeRuleBroken     Code = "rule-broken"     // A rule of the tree is broken, or would be.
	CodeRuleInDoubt    Code = "rule-in-doubt"   // The service does not tell enough of a principal to judge a `never`.
	CodeRuleAdded      Code = "rule-added"      // The tree has a rule that its base revision lacks.
	CodeRuleChanged    Code = "rule-changed"    // A rule differs from that in the base revision, or the actor does.
	CodeRuleRemoved    Code = "rule-removed"    // The tree lacks a rule of its base revision.
	CodeRuleEscaped    Code = "rule-escaped"    // An object is no longer under a rule that bound it in the base revision.
	CodeGrantExtended  Code = "grant-extended"  // A grant ends later than in the base revision, or no longer ends.
	CodeGrantShortened Code = "grant-shortened" // A grant ends sooner than in the base revision.
	CodeNeverEnds      Code = "never-ends"      // A grant has an `until`, but is one that orgtree never revokes.
)

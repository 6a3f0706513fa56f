package schema

// A Code names a kind of [Finding]. Later releases add codes, and respell none.
type Code string

// The codes. The manual's table of findings is generated from their comments.
const (
	CodeTree             Code = "tree"               // The file is valid, but something in it is doubtful.
	CodeIncompleteRead   Code = "incomplete-read"    // The service did not tell all that was asked.
	CodeStaleID          Code = "stale-id"           // An entry's `id` is no longer live.
	CodeStaleMovedFrom   Code = "stale-moved-from"   // A `moved_from` finds nothing, so the object is created.
	CodeStaleDestroy     Code = "stale-destroy"      // A `destroy` line names nothing that is live.
	CodeNotMatched       Code = "not-matched"        // An entry is taken to be new, although a live object is like it.
	CodeGuessMovesAccess Code = "guess-moves-access" // An entry is matched by name or contents, and that changes who can reach it.
	CodeNotARename       Code = "not-a-rename"       // A new cluster stands beside an unlisted one, as if renamed.
	CodeUnlisted         Code = "unlisted"           // A live cluster is not in the tree.
	CodeUnlistedGrant    Code = "unlisted-grant"     // Someone holds a role on an object that is not in the tree and stays.
	CodeUnnamedAccount   Code = "unnamed-account"    // A grant stays because a pattern may cover its holder, whose name the service does not tell.
	CodeIgnoreMisses     Code = "ignore-misses"      // An entry under `ignore` matches nothing, while something very like it is removed.
	CodeKeptAlive        Code = "kept-alive"         // A folder that the tree lacks stays for what it holds.
	CodeNoLongerIgnored  Code = "no-longer-ignored"  // A move takes an ignored object out from under its pattern.
	CodeUnknownRole      Code = "unknown-role"       // A live grant is of a role that this release cannot manage.
	CodeUnknownCluster   Code = "unknown-cluster"    // A live cluster has a state or a shape that this release does not know.
	CodeFailedCluster    Code = "failed-cluster"     // The service failed to create a cluster, and still lists it.
	CodeDoubtfulSetting  Code = "doubtful-setting"   // The service may refuse a setting, or has overruled it.
	CodeAllowlistFull    Code = "allowlist-full"     // An allowlist has no room to add before it removes, so some addresses are cut off in between.
	CodeNoActor          Code = "no-actor"           // The tree names no actor.
	CodeAssumedToExist   Code = "assumed-to-exist"   // An offline plan takes an object to be live already.
	CodeNoBase           Code = "no-base"            // The base revision cannot tell change from drift.
	CodeNotPriced        Code = "not-priced"         // `plan --cost` could not read an invoice.
	CodeCannotAccept     Code = "cannot-accept"      // `import --update` cannot bring the drift into the files.

	CodeRuleBroken     Code = "rule-broken"     // A rule of the tree is broken, or would be.
	CodeRuleInDoubt    Code = "rule-in-doubt"   // The service does not tell enough of a principal to judge a `never`.
	CodeRuleAdded      Code = "rule-added"      // The tree has a rule that its base revision lacks.
	CodeRuleChanged    Code = "rule-changed"    // A rule differs from that in the base revision, or the actor does.
	CodeRuleRemoved    Code = "rule-removed"    // The tree lacks a rule of its base revision.
	CodeRuleEscaped    Code = "rule-escaped"    // An object is no longer under a rule that bound it in the base revision.
	CodeGrantExtended  Code = "grant-extended"  // Access ends later than it did, or no longer ends.
	CodeGrantShortened Code = "grant-shortened" // A grant ends sooner than in the base revision.
	CodeNeverEnds      Code = "never-ends"      // A grant has an `until`, but is one that orgtree never revokes.

	CodeImpossible       Code = "impossible"        // The service cannot make a change that the tree asks for.
	CodeUnknownPrincipal Code = "unknown-principal" // The tree grants to someone whom the service does not know.
	CodeAmbiguous        Code = "ambiguous"         // It is unclear which object or account the tree means.
	CodeTooManyRemovals  Code = "too-many-removals" // The plan passes `max_removals`.
	CodeProtected        Code = "protected"         // A cluster to destroy has delete protection on.
	CodeNotEmpty         Code = "not-empty"         // A team folder to destroy holds something that stays.
	CodeLastAdmin        Code = "last-admin"        // The plan removes the organization's last admin.
	CodeLockout          Code = "lockout"           // The plan takes from the actor a role that it needs.
	CodeMissingRole      Code = "missing-role"      // The actor lacks a role that a step needs.
	CodeIllegalEndState  Code = "illegal-end-state" // With unlisted objects counted, the end state breaks a rule of the service.
	CodeNoOrder          Code = "no-order"          // No legal order of steps was found.
	CodeMoveAtLimit      Code = "move-at-limit"     // A folder to move holds exactly as much as the service allows.
)

package schema

// A SettingsAdviser is an optional extension of [SettingsRules]. It gives a plan
// warnings and notes about settings that are valid.
type SettingsAdviser interface {
	// Advise is asked about every object to create or update. For one to
	// create, live is the zero Settings.
	Advise(kind Kind, live, desired Settings) SettingsAdvice
}

// SettingsAdvice is what the reader of a plan should know about one object's settings.
type SettingsAdvice struct {
	// Doubts are settings that the service may refuse, or that may be regretted. Each
	// becomes a warning.
	Doubts []SettingError
	// Overruled are written settings that the service has decided otherwise.
	// They are warned of, and not counted as changes.
	Overruled []SettingError
	// Notes are the effects of the change that its settings do not show.
	Notes []string
}

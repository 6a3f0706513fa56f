package schema

// A SettingsAdviser is [SettingsRules] that can also say what is worth knowing
// about settings that are not wrong.
type SettingsAdviser interface {
	// Advise is asked about every object to create or update. For one to
	// create, live is the zero Settings.
	Advise(kind Kind, live, desired Settings) SettingsAdvice
}

// SettingsAdvice is what the reader of a plan should know about one object's settings.
type SettingsAdvice struct {
	// Doubts are what the service may refuse, or the reader regret.
	Doubts []SettingError
	// Overruled are written settings that the service has decided otherwise.
	// They are warned of, and not counted as changes.
	Overruled []SettingError
	// Notes are the effects of the change that its settings do not show.
	Notes []string
}

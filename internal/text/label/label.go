// Package label holds the labels of solvers and problems, such as "hz sigma=0.1 c=2".
//
// A label is a name and the settings that tell it apart from others of that name.
// It is text in a file, in the database and on the wire. [Parse] reads it once,
// where it enters the program, and all other code works with its parts.
package label

import (
	"regexp"
	"slices"
	"strings"
)

// A Label is a name and its settings.
type Label struct {
	Name     string
	Settings Settings
}

// A Setting is one part of a label, such as sigma=0.1.
type Setting struct{ Key, Value string }

// Settings keep the order in which a label shows them.
type Settings []Setting

// SetupKey is the key of the setting that names a solver's setup.
const SetupKey = "setup"

// A value may hold spaces, as the formula "k>9 or k==2" does.
var settingStart = regexp.MustCompile(` ([\pL\d_.]+)=+`)

// Parse takes any text. The String of the result is that text again.
func Parse(text string) Label {
	var l Label
	end := len(text)
	for _, at := range slices.Backward(settingStart.FindAllStringSubmatchIndex(text, -1)) {
		if at[1]-at[3] > 1 {
			continue // a comparison within a formula
		}
		l.Settings = append(l.Settings, Setting{Key: text[at[2]:at[3]], Value: text[at[1]:end]})
		end = at[0]
	}
	slices.Reverse(l.Settings)
	l.Name = text[:end]
	return l
}

func (l Label) String() string {
	if len(l.Settings) == 0 {
		return l.Name
	}
	return l.Name + " " + l.Settings.String()
}

func (s Settings) String() string {
	parts := make([]string, len(s))
	for k, setting := range s {
		parts[k] = setting.Key + "=" + setting.Value
	}
	return strings.Join(parts, " ")
}

// Value returns the value of a key, or "" if there is no such setting.
func (s Settings) Value(key string) string {
	for _, setting := range s {
		if setting.Key == key {
			return setting.Value
		}
	}
	return ""
}

// Only returns the settings whose keys pass the test.
func (s Settings) Only(test func(key string) bool) Settings {
	return slices.DeleteFunc(slices.Clone(s), func(setting Setting) bool { return !test(setting.Key) })
}

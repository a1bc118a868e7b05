// Package wording puts the settings of a label, such as "lambda=0.01 initial_step=unit", into the
// words and symbols of a paper. Commands, CSV and JSON keep the label itself.
package wording

import (
	"cmp"
	"slices"
	"strconv"
	"strings"
	"unicode"

	"github.com/cgsweep/cgsweep/internal/reportspec/texlabel"
	"github.com/cgsweep/cgsweep/internal/task/setting"
	"github.com/cgsweep/cgsweep/internal/text/label"
)

var nouns = map[string]string{
	"line_search": "line search", "initial_step": "first trial", "restart": "restart rule", "decrease": "decrease test",
	"when": "stop rule", "stop_when": "stop rule", "max_iterations": "iteration limit", "max_evaluations": "evaluation limit", "timeout": "time limit",
}

// Key returns the symbol or the noun of a setting. A name of the user's own stays as it is.
func Key(key string) string {
	if letter := texlabel.Symbols[key]; unicode.Is(unicode.Greek, letter) {
		return string(letter)
	}
	return cmp.Or(nouns[key], key)
}

// IsNumber reports whether a setting is a constant, and not a choice by name or formula.
func IsNumber(s label.Setting) bool {
	_, err := strconv.ParseFloat(s.Value, 64)
	return err == nil && s.Key != label.SetupKey
}

var knownSettings = setting.All()

// isUsersText reports whether a part of a label only looks like a setting, as in "theirs mode=fast".
func isUsersText(s label.Setting) bool {
	isKnown := slices.ContainsFunc(knownSettings, func(known setting.Setting) bool { return known.Key == s.Key })
	return !isKnown && !IsNumber(s) && s.Key != label.SetupKey && nouns[s.Key] == ""
}

// Settings returns a text such as "λ = 0.01, bisection, first trial unit".
func Settings(settings label.Settings) string {
	var parts []string
	for _, s := range settings {
		switch {
		case IsNumber(s) && s.Value[0] == '-':
			parts = append(parts, Key(s.Key)+" = −"+s.Value[1:])
		case IsNumber(s):
			parts = append(parts, Key(s.Key)+" = "+s.Value)
		case s.Key == label.SetupKey || s.Key == "line_search":
			parts = append(parts, s.Value) // such a name says by itself what it is
		case isUsersText(s):
			parts = append(parts, s.Key+"="+s.Value)
		default:
			parts = append(parts, Key(s.Key)+" "+s.Value)
		}
	}
	return strings.Join(parts, ", ")
}

// Label returns a text such as "hz (σ = 0.1)", which can stand in a sentence or a list. It leaves
// a label of the user's own as it is.
func Label(l label.Label) string {
	if len(l.Settings) == 0 || slices.ContainsFunc(l.Settings, isUsersText) {
		return l.String()
	}
	return l.Name + " (" + Settings(l.Settings) + ")"
}

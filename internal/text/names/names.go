// Package names matches the names that people type against the ones we know.
package names

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"unicode"

	"github.com/agnivade/levenshtein"
)

var abbreviations = strings.NewReplacer("extended", "ext", "generalized", "gen", "generalised", "gen")

// Key reduces a name to what identifies it: lower-case letters, digits and
// "+", with Extended and Generalized abbreviated.
func Key(name string) string {
	return abbreviations.Replace(strings.Map(func(r rune) rune {
		if unicode.IsLetter(r) || unicode.IsDigit(r) || r == '+' {
			return unicode.ToLower(r)
		}
		return -1
	}, name))
}

// longestGuess bounds the quadratic cost of comparing a name with the known ones.
const longestGuess = 100

// Closest returns the known name that was most likely meant by name, or "". A
// wrong suggestion is worse than none, since the user may take it and run
// another problem than the one in the paper.
func Closest(name string, known []string) string {
	key := Key(name)
	if key == "" || len(key) > longestGuess {
		return ""
	}
	best, leastCost := "", math.MaxInt
	equallyNear := make(map[string]bool)
	for _, candidate := range known {
		cost, plausible := typingCost(key, candidate)
		if !plausible || cost > leastCost {
			continue
		}
		if cost < leastCost {
			best, leastCost = candidate, cost
			clear(equallyNear)
		}
		equallyNear[Key(candidate)] = true
	}
	// A name that is one letter away from many, as DIXMAANM is, is a further member of their family.
	if len(equallyNear) > 2 && leastCost < shortenedCost {
		return ""
	}
	return best
}

// shortenedCost is the cost of typing only a part of a name. One wrong letter costs 1.
const shortenedCost = 2

// typingCost says how far key is from a candidate, and whether it may be a mistake for it.
func typingCost(key, candidate string) (cost int, plausible bool) {
	other := Key(candidate)
	typed, meant := []rune(key), []rune(other)
	switch {
	case other == "" || len(other) > longestGuess:
		return 0, false
	case key == other:
		return 0, true
	case digits(key) != "" && digits(key) != digits(other) && withoutDigits(key) == withoutDigits(other):
		return 0, false // c1 is not c, and CURLY10 is not CURLY20
	case swapsTwoLetters(typed, meant):
		return 1, true
	}
	cost = levenshtein.ComputeDistance(key, other)
	if len(typed) >= 4 && beginsAWordOf(key, candidate) {
		return min(cost, shortenedCost), true
	}
	// People seldom get the first letter wrong: DQRTIC is not BDQRTIC, and d_prev is not f_prev.
	if typed[0] != meant[0] && len(typed) < 8 {
		return cost, false
	}
	return cost, cost <= 1+(len(typed)-1)/6 && cost < max(len(typed), len(meant))
}

func digits(key string) string { return keep(key, unicode.IsDigit) }

func withoutDigits(key string) string {
	return keep(key, func(r rune) bool { return !unicode.IsDigit(r) })
}

func keep(text string, test func(rune) bool) string {
	return strings.Join(strings.FieldsFunc(text, func(r rune) bool { return !test(r) }), "")
}

func swapsTwoLetters(a, b []rune) bool {
	for k := 0; k+1 < len(a) && len(a) == len(b); k++ {
		if a[k] != b[k] {
			return a[k] == b[k+1] && a[k+1] == b[k] && slices.Equal(a[k+2:], b[k+2:])
		}
	}
	return false
}

// beginsAWordOf reports whether name continues with key from the start of one of its words.
func beginsAWordOf(key, name string) bool {
	words := strings.FieldsFunc(name, func(r rune) bool { return !unicode.IsLetter(r) && !unicode.IsDigit(r) })
	for k := range words {
		if strings.HasPrefix(Key(strings.Join(words[k:], "")), key) {
			return true
		}
	}
	return false
}

// Hint returns `; did you mean "…"?` to end a message with, or "" if no known
// name is close.
func Hint(name string, known []string) string {
	if closest := Closest(name, known); closest != "" {
		return fmt.Sprintf("; did you mean %q?", closest)
	}
	return ""
}

package yamldoc

import (
	"fmt"
	"regexp"
	"strings"
)

var (
	superscripts = strings.NewReplacer("⁻", "-", "⁰", "0", "¹", "1", "²", "2", "³", "3", "⁴", "4", "⁵", "5", "⁶", "6", "⁷", "7", "⁸", "8", "⁹", "9")
	powerOfTen   = regexp.MustCompile(`^\$?(?:([\d.]+) ?(?:[*×x·]|\\times|\\cdot) ?)?10(?:(?:\^|\*\*)[({]?([-+]?\d+)[)}]?|([⁻⁰¹²³⁴-⁹]+))\$?$`)
	// MATLAB writes from:step:to, and others write from..to.
	shortRange = regexp.MustCompile(`^([\d.e]+?)(?: ?: ?([\d.e]+))? ?(?::|\.\.) ?(\d[\d.e]*)$`)
	fraction   = regexp.MustCompile(`^-?[\d.]+ ?/ ?[\d.]+$`)
	spacedList = regexp.MustCompile(`^[-\d.e]+(?:[ ;]+[-\d.e]+)+$`)
	spacedBy3  = regexp.MustCompile(`^\d{1,3}(?: \d{3})+$`)
)

// numberHint returns the end of the message about text that is not a number.
func numberHint(text string) string {
	if match := powerOfTen.FindStringSubmatch(text); match != nil {
		if match[1] == "" {
			match[1] = "1"
		}
		return "; write " + Shorten(match[1]+"e"+match[2]+superscripts.Replace(match[3]), 40)
	}
	if match := shortRange.FindStringSubmatch(text); match != nil && len(text) < 60 {
		if match[2] == "" {
			match[2] = "1"
		}
		return fmt.Sprintf("; write a range as {from: %s, to: %s, step: %s}", match[1], match[3], match[2])
	}
	switch {
	case strings.Contains(text, "...") || strings.Contains(text, "…"):
		return "; leave out the dots: the list of a start repeats by itself, and other lists can be a range such as {from: 100, to: 500, step: 100}"
	case fraction.MatchString(text):
		return "; write the fraction as a decimal number"
	case spacedBy3.MatchString(text):
		return "; write a number without spaces, and put commas between the numbers of a list"
	case spacedList.MatchString(text):
		return "; put commas between the numbers of a list, as in [1, 2]"
	}
	return ""
}

var beginsAsPoint = regexp.MustCompile(`^\([-+−]?[\d.]+$`)

// cutValueHint says what to do about a value that YAML has ended at a comma inside round brackets.
func cutValueHint(beginning string) string {
	if beginsAsPoint.MatchString(beginning) {
		return "write a point as a list in square brackets, such as [5, 5], and give each further start an entry of its own"
	}
	return quoteFormula
}
